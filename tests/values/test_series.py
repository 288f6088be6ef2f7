import mpmath
import pytest
import sympy

from sirena.algebra.coefficient import Expression
from sirena.bases.epsilon_orders import orders_needed
from sirena.errors import InputError
from sirena.model.options import Options
from sirena.reading.expression import parse_expression
from sirena.reading.integrals import parse_integral
from sirena.reading.problem import parse_problem
from sirena.reduction import check_expandable
from sirena.values.expansion import expand
from sirena.values.laurent import laurent
from sirena.values.names import Names
from sirena.values.series import Series
from sirena.values.symbolic import series_to_sympy
from support.numerical_values import coefficients, number, one_loop
from support.reductions import reduced
from support.written_results import coefficient, mixed, result_of, weighted


def assert_expands(series, function, order):
    """Two orders below the first are compared too, so that no pole can be missing."""
    assert series.end == order + 1
    powers = range(series.lowest - 2, order + 1)
    exact = [number(series_to_sympy(Series.of(0, [series[k]]), Names())) for k in powers]
    size = max(map(abs, exact))
    for power, found, expected in zip(powers, exact, coefficients(function, powers), strict=True):
        assert abs(found - expected) <= 1e-11 * size, f"at order {power}"


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("(d^2 + 1)/((d - 3)^2*(d - 5))", lambda d: (d**2 + 1) / ((d - 3) ** 2 * (d - 5))),
        ("(d - 3)^2/(2*d - 7)", lambda d: (d - 3) ** 2 / (2 * d - 7)),
        ("(g*d + I*x)/(g*d - 1)", lambda d: (2 * d + 5j) / (2 * d - 1)),
        ("2^(2*d - 6)/(2^d - 8)^2", lambda d: 2 ** (2 * d - 6) / (2**d - 8) ** 2),
        ("1/(2^d - 8 - 8*Log[2]*(d - 3))", lambda d: 1 / (2**d - 8 - 8 * mpmath.ln2 * (d - 3))),
        ("x^(3 - d)/(4*Pi)^(d/2)", lambda d: 5 ** (3 - d) / (4 * mpmath.pi) ** (d / 2)),
        ("Gamma[2 - d]*Gamma[d/2]", lambda d: mpmath.gamma(2 - d) * mpmath.gamma(d / 2)),
        ("PolyLog[3, d - 3]/(d - 3)", lambda d: mpmath.polylog(3, d - 3) / (d - 3)),
        ("Zeta''[d - 2]", lambda d: mpmath.zeta(d - 2, derivative=2)),
        ("Gamma[1/d]", lambda d: mpmath.gamma(1 / d)),
        ("Zeta[d - 1] + Zeta[d - 3]", lambda d: mpmath.zeta(d - 1) + mpmath.zeta(d - 3)),
        ("Zeta[d - 2]/Zeta[1 - d]", lambda d: mpmath.zeta(d - 2) / mpmath.zeta(1 - d)),
        ("Sqrt[d]*Log[4*d]/Log[d - 2]", lambda d: d**0.5 * mpmath.ln(4 * d) / mpmath.ln(d - 2)),
    ],
)
def test_a_coefficient_has_the_series_that_mpmath_finds(text, function):
    assert_expands(laurent(coefficient(text), 2), function, 2)


def test_both_types_of_coefficient_expand_alike():
    value = coefficient("(d - 3)*(d^3 - 2)/(7*(d - 4)^3)")
    for order in (-2, 0, 1, 5):
        assert laurent(value, order) == laurent(Expression.of(value), order)


def test_a_high_pole_is_no_obstacle():
    assert laurent(parse_expression("g/(d - 3)^40"), 0).items() == [
        (-40, parse_expression("g/2^40"))
    ]


async def test_the_series_of_a_real_reduction_does_not_depend_on_the_even_odd_relations():
    text = "g*i[{3,2,1},{2,0},{0,1}] + i[{2,1,1},{0,0},{1,1}]/(d - 3) + i[{4,1,-1},{0,0},{1,0}]"
    problem = parse_problem(text, "sum")
    without, split = [await reduced(problem, even_odd=choice) for choice in (False, True)]
    assert len(split.masters) < len(without.masters)
    assert expand(split, 1).sums[""] == expand(without, 1).sums[""] != Series(2, ())


@pytest.mark.parametrize("fermionic", [0, 1])
@pytest.mark.parametrize(("a", "b"), [(1, 0), (2, 0), (3, 0), (1, 2), (3, 2), (6, 2)])
def test_one_loop_integrals_have_the_series_that_mpmath_finds(a, b, fermionic):
    name = f"i_{a};{b};{fermionic}"
    (series,) = expand(result_of({name: {name: "1"}}), 3).rules.values()
    assert_expands(series, lambda d: one_loop(a, b, fermionic, d), 3)


def test_poles_of_coefficients_and_of_factors_raise_the_order_of_the_other_factors():
    rules = {"I_111110": {"I_221000;011": "1/(d - 3)^2", "I_311000": "2^d/(2^d - 8)"}}
    expansion = expand(result_of(rules, ["g*(d - 1)"]), 1)

    def rule(d):
        first = one_loop(2, 0, 0, d) * one_loop(2, 0, 1, d) * one_loop(1, 0, 1, d) / (d - 3) ** 2
        return first + one_loop(3, 0, 0, d) * one_loop(1, 0, 0, d) ** 2 * 2**d / (2**d - 8)

    assert expansion.sums[""].lowest == -4
    assert_expands(expansion.rules[parse_integral("I_111110")], rule, 1)
    assert_expands(expansion.sums[""], lambda d: 2 * (d - 1) * rule(d), 1)


def test_an_ibp_relation_holds_order_by_order():
    rules = {"I_2^2": {"I_2^2": "1"}, "I_1": {"I_1": "1"}}
    assert expand(result_of(rules, ["1", "d/2 - 1"]), 4).sums[""] == Series(5, ())


def test_the_even_odd_relation_holds_order_by_order():
    rules = {"I_2;1": {"I_2;1": "1"}, "I_2": {"I_2": "1"}}
    assert expand(result_of(rules, ["1", "1 - 2^(4 - d)"]), 4).sums[""] == Series(5, ())


def test_other_masters_are_named_series_as_long_as_they_are_needed():
    result = mixed()
    expansion = expand(result, 1)
    ends = {master: series.end - 1 for master, series in expansion.masters.items()}
    assert ends == orders_needed(result, 1)
    assert list(expansion.closed_forms) == [parse_integral("I_220"), parse_integral("I_1;1")]
    coef, eps = sympy.Function("coef"), sympy.Symbol("eps")
    named = [sum(coef(n, k) * eps**k for k in range(-3, 4)) for n in (1, 2, 3)]
    over_d_minus_4 = -sum((-2 * eps) ** k for k in range(6))
    expected = sympy.expand(2 * named[0] / eps**2 + over_d_minus_4 * (named[1] + named[2]))
    found = sympy.expand(series_to_sympy(expansion.rules[result.problem.integrals[0]], Names()))
    assert found == sum(term for term in expected.args if term.as_coeff_exponent(eps)[1] <= 1)


@pytest.mark.parametrize("order", [-9, -3, -1])
def test_a_lower_order_only_cuts_the_series(order):
    longer, shorter = expand(mixed(), 0), expand(mixed(), order)
    assert shorter.sums[""] == longer.sums[""].through(order)
    assert shorter.rules == {each: series.through(order) for each, series in longer.rules.items()}


def test_the_users_symbols_are_never_taken_for_temperature_scale_or_epsilon():
    expansion = expand(weighted("T*Temp*mu*mu_bar*eps*coef[1]"), 0)
    assert expansion.names == Names("Temp2", "muMS", "ep", "mcoef")
    assert expansion.sums[""][0] == parse_expression("T*Temp*mu*mu_bar*eps*coef[1]*Temp2^2/12")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("g*Abs[d]", r"Abs\[d\] in ε: no series of this function"),
        ("Log[-1 + I*(d - 3)]", "crosses a branch cut"),
        ("1/(Sqrt[(d - 2)^2] - d + 2)", "a denominator vanishes"),
        ("f[d]", "depends on d in an unknown way"),
        ("ArcSin[d - 2]", "no series in whole powers"),
        ("Sin[1/(d - 3)]", "no series in whole powers"),
        ("1/(ArcTan[1/2] + ArcTan[1/d] - Pi/4)", r"cannot tell whether .*ArcTan\[1/3\].* is zero"),
        ("Sqrt[d - 3]", "no series in whole powers"),
        ("Log[d - 3]", "no series in whole powers"),
        ("2^(1/(d - 3))", "no series in whole powers"),
        ("1/(Gamma[d + 1] - d*Gamma[d])", "division by zero"),
    ],
)
def test_a_coefficient_without_a_series_is_refused_before_the_run(text, cause):
    with pytest.raises(InputError, match=cause):
        check_expandable(weighted(text).problem, Options(expand=0))
