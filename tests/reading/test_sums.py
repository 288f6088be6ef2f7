"""Named sums, products of integrals, terms with none, and definitions."""

import asyncio

import pytest
import sympy

from sirena.errors import InputError
from sirena.model.options import Options
from sirena.reading.expression import parse_expression
from sirena.reading.problem import parse_problem, problem_from_values, with_priority
from sirena.values.expansion import expand
from sirena.values.poles import pole_order
from support.reading import ONE, A, B, check_refusal, meaning, spelt, sums_of, warnings_of
from support.reductions import reduced

THREE = [meaning({A: "g^2"}), {}, meaning({B: "lam", ONE: "m"})]
X, Y, Z = "g^2*@A", "0", "lam*@B + m"


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (f"a = {X}\nb = {Y}\nc = {Z}", "a b c"),
        (f"a = {X}; b := {Y}; c =\n {Z};", "a b c"),
        (f"Tree level\na = {X};\nDiagram 2\nb = {Y};\n\nThe rest\nc = {Z}", "a b c"),
        (f'amp[1] = {X};\namp[1, -2] = {Y};\namp["u"][x] = {Z};', 'amp[1] amp[1,-2] amp["u"][x]'),
        (f"Subscript[a, 1] = {X}\nGlobal`b = {Y}\nM`λ = {Z}", "Subscript[a,1] b M`λ"),
        (f"{{a -> {X}, b :> {Y},\n c[1] -> {Z}}}", "a b c[1]"),
        (f"all = {{{{g -> {X}, lam → {Y}}}, {{m \\[Rule] {Z}}}}};", "g lam m"),
        (f'<|"a#1" -> {X}, 2 -> {Y}, "x²−(*" -> {Z}|>', "a#1 2 x²−(*"),
        (f'Out[3]//FullForm= Association[Rule["a", {X}], Rule[b, {Y}], Rule[c, {Z}]]', "a b c"),
        (f"List[Rule[a, {X}], Rule[b, {Y}], RuleDelayed[c, {Z}]]", "a b c"),
        (f"sums = {{'a': {X}, \"b\": {Y}, 'c': {Z},}}", "a b c"),
        (f"Out[1]= {X}\n\nOut[2]= {Y}\n\nOut[4]//InputForm= {Z}", "Out[1] Out[2] Out[4]"),
        (f'combined["a"] =\n{X}\n\ncombined["\\"\\\\"] =\n{Y}\ncombined["c"] = {Z}', 'a "\\ c'),
    ],
)
def test_several_sums_keep_their_names_and_order(text, names):
    expected = list(zip(names.split(), THREE, strict=True))
    assert list(sums_of(text).items()) == expected
    assert list(sums_of(with_priority(spelt(text), [A])).items()) == expected


@pytest.mark.parametrize("text", ["F = g*@A;", "{F -> g*@A}", "<|F -> g*@A|>", "g = g*@A"])
def test_one_sum_has_no_name(text):
    assert parse_problem(spelt(text)) == parse_problem(spelt("g*@A"))


T, F2 = "i[{1},{0},{0}]", "i[{2},{2},{1}]"


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        (f"{T}*{F2}", {((1, 2, 0), (0, 2), (0, 1)): "1"}),
        (f"{F2} {T} - {T} {F2} + m^2", {ONE: "m^2"}),
        (f"Power[{F2}, 3]", {((2, 2, 2, 0, 0, 0), (2, 2, 2), (1, 1, 1)): "1"}),
        (f"(g + {T})^2", {ONE: "g^2", ((1,), (0,), (0,)): "2*g", ((1, 1, 0), (0, 0), (0, 0)): "1"}),
        (f"{T}^0*@A", {A: "1"}),
        (
            f"{F2}*i[{{3,2,-1}},{{0,1,1}},{{1,0}}]",
            {((3, 2, 2, -1, 0, 0), (0, 1, 2, 1), (1, 0, 1)): "1"},
        ),
        ("@A*@B", {((2, 1, 3, 1, 1, 0, 0, 0, 0, 0), (0, 0, 0, 0), (0, 0, 0, 1)): "1"}),
        ("m^2\n + g*@A\n - 1", {ONE: "m^2 - 1", A: "g"}),
        (f"family = [P1 + P2, P2, P1]\n{T}*{F2}", {((0, 2, 1), (0, 2), (0, 1)): "1"}),
        # With P2 turned into -P2, the line P1 + P2 is the standard one, and N2 changes its sign.
        (
            f"family = [P1, P2, P1 + P2]\n{T}*i[{{2,1,1}},{{1,1}},{{0,1}}]",
            {((2, 1, 1, 1, 0, 0), (1, 1, 0), (0, 1, 0)): "-1"},
        ),
        (
            f"family = nonplanar\n{T}*i[{{1,2,3,4,5,6}},{{0}},{{1,0,0}}]",
            {((1, 2, 1, 3, 5, 6, 0, 4, 0, 0), (0, 0, 0, 0), (1, 0, 0, 0)): "1"},
        ),
    ],
)
def test_a_product_is_the_factorised_integral(text, terms):
    assert sums_of(text) == {"": meaning(terms)}


@pytest.mark.parametrize("family", ["standard", "[P1, P2, P1 + P2]", "[P1 + P2, P2, P1]"])
def test_the_value_of_a_product_is_the_product_of_the_values(family):
    sunset, tadpole = "i[{2,1,1},{1,1},{1,0}]", "i[{1},{0},{1}]"
    text = f"family = {family}\na = {sunset}; b = {tadpole}; c = {tadpole}*{sunset}"
    result = asyncio.run(reduced(parse_problem(text)))
    a, b, c = expand(result, 1).sums.values()
    assert a.items()
    assert (a * b).through(1) == c


def test_lists_may_hold_the_empty_product():
    problem = parse_problem(f"sints_in = [((), (), ()), {A}]\ncoeffs_in = [m, g]")
    assert problem == parse_problem(spelt("m + g*@A")) == problem_from_values([ONE, A], ["m", "g"])


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("a = @A\n§a = @B", "given twice"),
        ("{a -> @A, §a -> @B}", "given twice"),
        ("a = @A;\n§@B", "a name each"),
        ("@A;\n§b = @B", "a name each"),
        ("b = 2*§a;\na = @A;", "assigned on line 2"),
        ("a[1] = @A;\na[2] = §a[x] + @B;", "assigned on line 1"),
        ("Y = 0;\nb = §Tr[Y . Z]*@A;", "depends on Y in an unknown way"),
        ("§d = 3;\nb = d*@A;", "could change the sum"),
        ("§f[x_] := x^2;\nb = f[g]*@A;", "could change the sum"),
        ("b = @A;\n§@A = 0;", "could change the sum"),
        ("b = Nc*@A;\n§rules = {Nc -> 3};", "could change the sum"),
        ("b = Nc*@A;\n§Nc -> 3", "could change the sum"),
        ("# Colours\n§Nc -> 3\nb = Nc*@A", "could change the sum"),
        ("§Nc -> 3\n Nc @A", "could change the sum"),
        ("b = Nc*@A;\n§Nc: 3", "could change the sum"),
        ("b = Nc*@A;\n§b /. Nc -> 3", "could change the sum"),
        ("b = Nc*@A §/. Nc -> 3", "could change the sum"),
        ("b = Nc*@A\n§//. Nc -> 3", "could change the sum"),
        ("b = Nc*@A\n§% /. Nc -> 3", "could change the sum"),
        ("b = @A\n§%*2\n", "could change the sum"),
        ("b = {@A§, @B}", "a name each"),
        ("b = @A;\n§b++;", "could change the sum"),
        ("b = @A;\n§b *= 2", "could change the sum"),
        ('b = @A\n\n§Get["rules.m"]', "could change the sum"),
        ("b = @A\n\n§b.subs(Nc, 3)", "could change the sum"),
        ("sints_in = [@A, @B]\n§del sints_in[0]", "could change the sum"),
        ("a = @A;\n§**b[1] = @B;**", "a name each"),
        ("a = @A\n§level = 5", "belongs in the parameter file"),
        ("a = @A\n§weights = [1, 2]", "unknown key"),
        ("{a -> @A, §@B}", "expected a rule"),
        ("a = §m^2\nb = 0", "no integral"),
        ("@A\n§- see the notes", "ambiguous"),
        ("§Diagram one +\n@A", "ambiguous"),
        ("§@A\n------\n-2 + d", "fraction bar"),
        ("@A\n§--- the end", "dashes"),
        ("§@A^3", "6 loops"),
        ("§@A^1000000000", "6 loops"),
        ("§@A^-1", "denominator"),
        ("§@A^(1/2)", "not a whole number"),
        ("g/(§1 + @A)", "denominator"),
        ("2^§@A", "exponent"),
        ("Sqrt[§@A]", "function"),
        ("HoldForm[§@A]", "function"),
        ("§@A . x", "function"),
        ("priority = [(§(), (), ())]\n@A", "alpha has 0 powers"),
        ("family = [P1, P2, P1 + 2 P2]\n§@A*i[{1},{0},{0}]", "family lacks"),
        ("J[{1},{0},{0}] + §J[{1},{0}]", "three lists"),
        ("J[{1},{0},{0}] + §J[{n},{0},{0}]", "three lists"),
    ],
)
def test_what_could_change_a_sum_or_is_no_sum_is_refused(marked, cause):
    check_refusal(marked, cause)


@pytest.mark.parametrize(
    "title", ["H -> gg", "Diagram(a)", "Higgs mass; 2-loop", "Self-energy, Nf = 3"]
)
def test_a_title_above_a_sum_may_hold_signs(title):
    assert sums_of(f"{title}\n\ng*@A") == {"": meaning({A: "g"})}


def test_a_label_or_another_index_is_no_use_of_a_sum():
    assert [*sums_of('combined["g"] = g*@A\nc[1] = c[2]*@B')] == ["g", "c[1]"]


def test_a_word_alone_on_a_line_of_the_sum_gets_a_warning():
    assert "'+ permutations' is taken for a term" in warnings_of("@A\n+ permutations")[0]


def test_pythons_imports_are_no_factor_of_the_sum():
    assert sums_of("from sympy import *\ng*@A\n\nprint(expr)") == {"": meaning({A: "g"})}


@pytest.mark.parametrize("term", ["I_211", "j[2,1,1,0,0,0,0]", "J[{2,1,1},{0,0}]"])
def test_a_constant_that_looks_like_an_integral_gets_a_warning(term):
    (warning,) = warnings_of(f"@A + g*{term}")
    assert warning.startswith(f"{term} stands in a term with no integral")


def test_integrals_with_different_heads_get_a_warning():
    (warning,) = warnings_of("Bose[{1},{0},{0}] + Fermi[{1},{0},{0}]")
    assert "Bose and Fermi" in warning


@pytest.mark.parametrize(
    ("define", "text", "value"),
    [
        (["Epsilon=(3-d)/2", "D=d+1"], "(D - 1)/Epsilon", "2*d/(3 - d)"),
        (["ep=(4-D)/2", "D=d+1"], "Gamma[ep]*2^D", "Gamma[(3 - d)/2]*2^(d + 1)"),
        (["d=d+1", "ep=(3-d)/2"], "(d + 2*ep)", "4"),
        (["\\[Epsilon]=(3-d)/2"], "Global`ϵ", "(3 - d)/2"),
        (
            ["FeynCalc`Epsilon=(3-d)/2", "c[1]=2", "Y[a, b]=3"],
            "FeynCalc`Epsilon*c[1]*Y[a,b]",
            "9 - 3*d",
        ),
        (["Nc=3"], "Tr[Nc*Y]*f[Nc, 1]*Nc[x]", "Tr[3*Y]*f[3,1]*Nc[x]"),
        (["D=D"], "D", "D"),
    ],
)
def test_definitions_are_substituted(define, text, value):
    assert sums_of(f"{text}*@A", define) == {"": meaning({A: value})}
    assert warnings_of(f"{text}*@A", define) == ()
    lists = parse_problem(f"sints_in = [{A}]\ncoeffs_in = [{text}]", options=Options(define=define))
    assert lists == problem_from_values([A], [text], define=define)
    assert lists.coefficients == (parse_expression(value),)


def test_definitions_reach_sympys_symbols():
    eps = sympy.Symbol("eps")
    assert "--define" in problem_from_values([A], [1 / eps]).warnings[0]
    problem = problem_from_values([A], [1 / eps], define=["eps=(3-d)/2"])
    assert (pole_order(problem.coefficients[0]), problem.warnings) == (1, ())


@pytest.mark.parametrize(
    ("name", "flag"),
    [
        *(
            (name, "(3-d)/2")
            for name in ("Epsilon", "ep", "eps", "ε", "ϵ", "EpsilonUV", "F`Epsilon")
        ),
        *((name, "d+1") for name in ("D", "Dim", "dim")),
    ],
)
def test_a_usual_name_for_the_dimension_gets_a_warning_with_the_flag(name, flag):
    for text in (f"@A/{name}", f"f[{name}]*@A"):
        (warning,) = warnings_of(text)
        assert f"--define '{name}={flag}'" in warning
    assert warnings_of("e*Eps[a, b]*deps*@A") == ()


@pytest.mark.parametrize(
    ("define", "cause"),
    [
        (["a=b", "b=a"], "defined by each other"),
        (["a=1", "a=2"], "two values"),
        (["2*a=1"], "not a name"),
        (["a=1/0"], "define a:1:3: division by zero"),
        (["a=i[{1},{0},{0}]"], "an integral cannot"),
        (["a=0"], "division by zero"),
    ],
)
def test_a_bad_definition_is_refused(define, cause):
    with pytest.raises(InputError, match=cause):
        sums_of("@A/a", define)
