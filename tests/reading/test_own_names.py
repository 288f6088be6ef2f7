"""Whose a name is: the user's, FORM's or Mathematica's, or a mere label."""

import pytest
import sympy

from sirena.algebra.coefficient import atoms_in
from sirena.errors import InputError
from sirena.model.options import Options
from sirena.reading.expression import parse_expression
from sirena.reading.problem import parse_problem, problem_from_values
from sirena.reading.sympy_values import coefficient_from
from sirena.runs.job import is_stored_result
from support.reading import A, B, check_refusal, meaning, spelt, sums_of, warnings_of

DIMENSION = ["D=d+1"]


@pytest.mark.parametrize(
    ("declared", "text", "value", "usual", "usual_value"),
    [
        ("Symbol pi", "pi - pi_", 'Symbol("pi") - Pi', "pi=Pi", "0"),
        ("Symbol I", "I^2 + 1", 'Symbol("I")^2 + 1', "I=I", "0"),
        ("AutoDeclare Symbol E", "E*f(E,ee_)", 'Symbol("E")*f[E$, E]', "E=E", "E*f[E, E]"),
        ("CFunction fac", "fac(3)", "fac[3]", "fac=Factorial", "6"),
        ("CFunction Gamma", "Gamma(x + 1)", "Gamma$[x + 1]", "Gamma=Gamma", "Gamma[x + 1]"),
        ("CFunction zeta", "zeta(2)", "zeta[2]", "zeta=Zeta", "Pi^2/6"),
    ],
)
def test_a_declared_name_is_the_users_until_it_is_defined(
    declared, text, value, usual, usual_value
):
    program = f"{declared};\nCFunction f;\nLocal F = ({text})*@a + @b;"
    assert sums_of(program) == {"": meaning({A: value, B: "1"})}
    assert f"--define '{usual}'" in warnings_of(program)[0]
    chosen = sums_of(program, [usual])[""]
    assert (chosen.get(A, 0), warnings_of(program, [usual])) == (parse_expression(usual_value), ())


@pytest.mark.parametrize("name", ["I", "E", "Pi", "pi", "EulerGamma", "nan"])
def test_sympys_symbol_is_never_a_constant(name):
    value = coefficient_from(sympy.Symbol(name))
    assert value.symbols == {name}
    assert parse_expression(str(value**2 + 1)) == value**2 + 1


def test_sympys_undefined_function_and_dummies_are_the_users():
    gamma, x = sympy.Function("gamma"), sympy.Symbol("x")
    assert coefficient_from(gamma(3) - sympy.gamma(3)) == parse_expression("gamma[3] - 2")
    assert coefficient_from(sympy.Function("log")(x + 1)) == parse_expression("log$[x + 1]")
    first, second = sympy.Dummy("x"), sympy.Dummy("x")
    values = problem_from_values([A, B], [first - second, second + first]).coefficients
    assert len(values[0].symbols) == 2
    assert values[0] + values[1] in (parse_expression("2*_x"), parse_expression("2*_x_2"))
    with pytest.raises(InputError, match="cannot be carried"):
        coefficient_from(sympy.Function("Run")(x + 1))


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("Pair[Momentum[k, D], Momentum[k, D]]*@A", "Pair[Momentum[k, D], Momentum[k, D]]"),
        ("f[CartesianMomentum[k, d - 1], Dimension -> D]*@A", None),
        ("SUNF[a, b, d]*@A", None),
        ("FVD[p, a]*@A", None),
        ("Sum[f[d, a], {d, 1, n}, {a, 1, d}]*@A", None),
        ("Integrate[d^a, {d, 0, 1}, {a, 0, 1}]*@A", None),
        ("Indices a,d;\nCFunction f;\nLocal F = f(a,d)*@a;", "f[a, d$]"),
        ("AutoDeclare Index a;\nCFunction f;\nLocal F = f(a,x + 1)*@a;", "f[a, x + 1]"),
        ("   F =\n      f(N1_?,N2_?,x + 1)*@a;", "f[N1$, N2$, x + 1]"),
    ],
)
def test_a_label_is_not_the_dimension_and_is_never_defined(text, written):
    problem = parse_problem(spelt(text), options=Options(define=("D=d+1", "d=d+1", "a=2")))
    (atom,) = atoms_in(problem.coefficients)
    assert (atom, problem.warnings) == (written or text.removesuffix("*@A"), ())
    (again,) = atoms_in([parse_expression(atom)])
    assert "d" not in atom.inside | again.inside


@pytest.mark.parametrize(
    "text", ["Sum[f[n], {n, 1, D}]", "f[d, Sum[d, {d, 1, 2}]]", "Momentum[D*k, D]"]
)
def test_beside_a_label_the_dimension_is_still_seen(text):
    assert "depends on d" in warnings_of(f"{text}*@A", DIMENSION)[0]


@pytest.mark.parametrize(
    ("text", "is_hidden"),
    [
        ("MTD[mu, mu]*@A", True),
        ("MTD[mu, nu]^2*@A", True),
        ("(GAD[mu] . GAD[mu])*@A", True),
        (
            "DiracGamma[LorentzIndex[mu, D], D]*Pair[LorentzIndex[mu, D], LorentzIndex[nu, D]]*@A",
            True,
        ),
        ("(MTD[mu, nu] + FVD[p, mu]*FVD[p, nu])*@A", False),
        ("FVD[p, mu]*GAD[mu]*MT[nu, nu]*@A", False),
        ("   F =\n      g_(1,mu,mu)*@a;", True),
        ("   F =\n      g_(1,mu,nu)*f(a,a)*@a;", False),
        ("Symbol D;\nDimension D;\nIndex mu;\nTensor T;\nLocal F = T(mu,mu)*@a;", True),
        ("Symbol Nc;\nIndex a = Nc;\nTensor T;\nLocal F = T(a,a)*@a;", False),
    ],
)
def test_a_contracted_index_may_hide_the_dimension(text, is_hidden):
    assert ["contracted" in each for each in warnings_of(text, DIMENSION)] == [True] * is_hidden


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("@A + §DirectedInfinity[I]*@B", "not a finite value"),
        ("§ConditionalExpression[x, y]*@A", "not understood"),
        ("§True*@A", "has no value"),
        ("§GCD[a, b]*@A", "Mathematica's own"),
        ("SPD[p, q]*§FAD[p]*@A", "is a propagator"),
        ("sints_in = [@A]\ncoeffs_in = [§SFAD[{p, m^2}]]", "is a propagator"),
        ('§Model`Private`f["x"]*@A', "Mathematica's own"),
        ("F = §Z1_*@a;", "extra symbol"),
        ("F = §coeff_*@a;", "FORM's own"),
        ("   F =\n      §delta_(x)*@a;", "FORM's own"),
        ("   F =\n      y§#*@a + @b;", "complex conjugate"),
        ("Local F = §{7/2}*@a;", "calculator"),
        ("CFunction f;\nLocal F = f(§{7/2},x + 1)*@a;", "calculator"),
        ("Functions u,v;\nLocal F = (u + v)§^2*@a;", "do not commute"),
        ("Functions u,v;\nLocal F = u*(1 + v§)*@a;", "do not commute"),
        ("b -> §Nc*@B;\nNc -> @A;", "assigned on line 2"),
    ],
)
def test_a_name_of_the_system_is_never_a_symbol(marked, cause):
    check_refusal(marked, cause)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("180*Degree*(GoldenRatio^2 - GoldenRatio)*@A", "Pi"),
        ("Model`Private`xi*@A", "Model`Private`xi"),
        ("F = num(d - 3)*den(d - 2)*@a;", "(d - 3)/(d - 2)"),
        ("CFunction f,F2;\nPolyRatFun f,F2;\nLocal F = F2(x,d)*f(1,2)*@a;", "d/(2*x)"),
        ("Functions u,v;\nLocal F = (u^2 + v(x)*v(x))*@a;", "u^2 + v[x]^2"),
    ],
)
def test_what_is_understood_has_its_value(text, value):
    assert sums_of(text) == {"": meaning({A: value})}


@pytest.mark.parametrize(
    ("number", "is_rounded"),
    [
        *((text, True) for text in ("0.333", "0.166667", "1.4285e-1", "3.141592653589793")),
        *(
            (text, False)
            for text in ("0.5", "0.125", "0.33", "0.6535", "1.00000000000000", "2.5e3")
        ),
    ],
)
def test_a_decimal_that_looks_rounded_gets_a_warning(number, is_rounded):
    assert ["looks rounded" in x for x in warnings_of(f"@A/({number}*d - 1)")] == [
        True
    ] * is_rounded
    assert len(problem_from_values([A], [float(number)]).warnings) == is_rounded


def test_rules_need_no_list_around_them():
    found = sums_of("H -> gg\nres[1]-> g*@a;\n\nres[2] -> 0;\nres[3] ->\n  + x\n  + @b;")
    assert {name: len(terms) for name, terms in found.items()} == {
        "res[1]": 1,
        "res[2]": 0,
        "res[3]": 2,
    }


@pytest.mark.parametrize("text", ['{"a": g**2*@A, "b": 0}', '{"a" -> 0, "b" -> @A}', '{"a": "@A"}'])
def test_named_sums_in_braces_are_no_stored_result(text):
    assert not is_stored_result(spelt(text))
    assert is_stored_result('{"format": "sirena-result", "names": ["i[{1},{0},{0}]"]')
