"""Every export is read back as the sums that it was written from, whatever their names."""

import builtins
import keyword
import random
import re
from dataclasses import replace
from pathlib import Path

import pytest
import sympy

from sirena.algebra.coefficient import Expression
from sirena.algebra.sympy_bridge import ZetaDerivative, to_sympy
from sirena.errors import InputError
from sirena.model.family import NONPLANAR
from sirena.model.options import Options
from sirena.reading.expression import parse_expression
from sirena.reading.problem import parse_problem
from sirena.reading.sympy_values import coefficient_from
from sirena.values.expansion import expand
from sirena.values.symbolic import series_to_sympy
from sirena.writing.export import render
from sirena.writing.plain import sympy_names
from sirena.writing.stored.reader import result_from_json
from support.written_results import (
    AWKWARD_NAMES,
    CARRIED,
    result_of,
    result_of_sums,
    weighted,
    with_options,
)

NAMES = r"""
    g g1 g_1 g__1 _g g_ lam lambda λ Lambda Λ é я ϵ ε μ x m T eps ep mubar coef Temp s Nc CF
    N S O Q D C K E I Pi pi π pi_ i_ ee_ d_ i sint Sint I_211 i_1 i_12 Nsym Isym dsym N1
    beta gamma zeta Gamma Zeta Log log ln exp Exp sqrt Sqrt sin Sin fac rat den Rat num Abs re im
    Symbol Function Subs Derivative Integer Float Rational Plus Times List Rule Power Sum Tr Add
    EulerGamma Catalan Glaisher Degree GoldenRatio Infinity Null oo zoo nan True None if in print
    sintsIn sints_in SintsIn sintsOut sints_out coeffs_in masters combined combinedsym family
    epsOrders sumNames combinedSeries Local Symbols id sort end aCombined aIn The FORM Time In Out
    ImaginaryUnitTimesTwo FeynAmpDenominator priority g_{1} \alpha m^2 a+b a-b 2x
    y[1,2] y[1] y12 N[1] D[1,2] i[1] d[1] f[a,b] f[d] gc[d] fd f[x,d] Gamma$[x] g1[2] masters[1]
""".split()  # noqa: SIM905
CARRIED_TEXTS = [
    *(text for text in CARRIED if "Zeta" not in text),
    "f[combined, sintsOut, family + 1]",
    "f[sintsIn, x^2]",
    'f["a is written b.", "#"]',
    "h[d + 1]",
]
SHAPES = [
    "{}",
    "{}*{} - {}^2",
    "{}/({} + {}*d)",
    "Log[{}]*{}/{}",
    "Sqrt[{}]*Pi*I*2^d*{}",
    "{}/(Gamma[{}] + 2^d) + Derivative[2][Zeta][3]*E",
    "{}^(1/3)*EulerGamma*Zeta[3]/(d - 3)",
]


def random_result(seed):
    chance = random.Random(seed)
    atoms = [f'Symbol("{name}")' for name in NAMES] + CARRIED_TEXTS
    atoms = chance.sample(atoms, 6) + atoms[chance.randrange(len(atoms)) :][:4]

    def terms():
        integrals = chance.sample(["I_211", "I_220", "I_2;1^2", "1"], 2)
        return {x: chance.choice(SHAPES).format(*chance.sample(atoms, 3)) for x in integrals}

    names = chance.sample([*NAMES, *AWKWARD_NAMES, "a"], 2) if seed % 3 == 0 else [""]
    sums = {name: terms() for name in names}
    has_series = seed % 4 == 0 and not re.search(r"[\[,]d\b", str(sums))
    return result_of_sums(sums, expand=-1 if has_series else None)


def sums_in(text):
    return {name: dict(terms) for name, terms in parse_problem(text).terms_by_sum().items()}


def in_sympy(text):
    """With the derivatives of ζ as the API has them."""
    return sympy.sympify(text).replace(
        lambda x: isinstance(x, sympy.Subs),
        lambda x: ZetaDerivative(x.expr.derivative_count, *x.point),
    )


@pytest.mark.parametrize("seed", range(48))
def test_every_export_is_read_back_as_the_same_sums(seed):
    result = random_result(seed)
    for format in ("plain", "wolfram", "form"):
        assert sums_in(render(result, format)) == result.sums, format
    assert result_from_json(render(result, "json")) == result


@pytest.mark.parametrize("format", ["plain", "wolfram", "form"])
def test_all_names_at_once_stay_different_and_come_back(format):
    atoms = [f'Symbol("{name}")' for name in NAMES] + CARRIED_TEXTS
    result = weighted(" + ".join(f"{n}*{atom}" for n, atom in enumerate(atoms, 1)))
    assert sums_in(render(result, format)) == result.sums


@pytest.mark.parametrize("rules", [True, False])
def test_names_from_sympy_that_a_text_would_respell_stay_different(rules):
    names = ["µ", "μ", "ﬁ", "fi", "x²", "g₁", "g1", "N"]
    value = coefficient_from(sum(n * sympy.Symbol(x) for n, x in enumerate(names, 1)))
    result = weighted("1")
    result = replace(
        with_options(result, rules=rules),
        problem=replace(result.problem, coefficients=(value,)),
        rules=result.rules if rules else {},
        sums={"": {result.masters[0]: value}},
    )
    assert result_from_json(render(result, "json")) == result
    for format in ("plain", "wolfram", "form"):
        assert sums_in(render(result, format)) == result.sums


def test_sympify_loads_a_plain_coefficient_with_any_names():
    names = NAMES
    value = Expression.sum(parse_expression(f'{n}*Symbol("{x}")') for n, x in enumerate(names, 1))
    text = render(weighted(str(value)), "plain")
    new = dict(re.findall(r"The symbol (.+) is written (\w+)", text))
    loaded = sympy.sympify(text.partition("\ncombined =\n")[2].rpartition(" * ")[0])
    for term, number in loaded.as_coefficients_dict().items():
        name = names[number - 1]
        spelt = new.get(name, name)
        assert term == (sympy.Function(spelt)("d") if "d]" in name else sympy.Symbol(spelt))
    assert len(loaded.args) == len(names)


def test_sympify_loads_series_with_derivatives_of_zeta():
    result = weighted("N*S*Q*beta*Derivative[3][Zeta][s + 1]", expand=2)
    text = render(result, "plain")
    found = expand(result, 2)
    series = in_sympy(text.partition("combined_series =\n")[2].rpartition("+\nO(")[0])
    assert sympy.expand(series - series_to_sympy(found.sums[""], found.names)) == 0
    total = text.partition("\ncombined =\n")[2].partition(" * ")[0]
    assert in_sympy(total) == to_sympy(*result.combined.values())


def test_the_list_of_sympys_names_is_whole():
    names = {*sympy.__all__, *dir(builtins)} - {*keyword.kwlist, *sympy_names()}
    assert [name for name in names if sympy.sympify(name) != sympy.Symbol(name)] == []


def test_form_gives_back_its_family_and_is_refused_with_a_program_after_it():
    rules = {"I_2211000000": {"I_2211000000": "1"}}
    text = render(result_of(rules, ["g"], NONPLANAR), "form")
    assert parse_problem(text).family == NONPLANAR
    with pytest.raises(InputError, match="a result for FORM with more in it"):
        parse_problem(f"{text}Local F = i(1,0,0);\n.end\n")


@pytest.mark.parametrize("define", ["N=3", "Nsym=3"])
def test_a_renamed_symbol_is_defined_by_either_name(define):
    assert parse_problem(
        render(weighted("N*g"), "wolfram"), None, Options(define=(define,))
    ).coefficients == (parse_expression("3*g"),)


@pytest.mark.parametrize("name", ["undecided_divisors", "own_functions"])
def test_a_stored_result_is_not_judged_again(name):
    """Release 53b63aa wrote these."""
    path = Path(__file__).with_name(f"{name}.json")
    result = result_from_json(path.read_text())
    assert render(result, "json") == path.read_text()
    assert render(result, "wolfram") == path.with_suffix(".m").read_text()


def test_a_stored_result_opens_with_its_constants_in_normal_form():
    result = result_from_json(Path(__file__).with_name("merging_constants.json").read_text())
    assert [*map(str, result.combined.values())] == ["2*g*Sqrt[Pi]"] and not result.warnings
    assert render(result, "wolfram")


def test_a_divisor_that_only_mathematica_can_evaluate_gets_a_warning():
    (warning,) = parse_problem("i[{1},{0},{0}]/(BernoulliB[2] - 1/6)").warnings
    assert "unknown whether the divisor" in warning
    assert not parse_problem("i[{1},{0},{0}]/(BernoulliB[2] - g)/Subscript[N, 1]").warnings
