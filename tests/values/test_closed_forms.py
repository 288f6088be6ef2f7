import mpmath
import pytest
import sympy

from sirena.algebra.sympy_bridge import to_sympy
from sirena.model.family import NONPLANAR, standard_family
from sirena.model.integral import Integral
from sirena.reading.expression import parse_expression
from sirena.reading.integrals import parse_integral
from sirena.values.laurent import laurent
from sirena.values.names import Names
from sirena.values.one_loop import closed_form
from support.numerical_values import TEMPERATURE, number, one_loop


def value(name):
    integral = parse_integral(name)
    return closed_form(integral, standard_family(integral.loops), Names())


def at(expression, d):
    return number(to_sympy(expression).subs("d", sympy.Rational(d)))


@pytest.mark.parametrize(("name", "text"), [("I_1", "T^2/12"), ("I_1;1", "-T^2/24")])
def test_the_tadpoles_have_their_textbook_values(name, text):
    assert laurent(value(name), 0).items() == [(0, parse_expression(text))]


def test_the_logarithmic_integrals_have_their_textbook_poles_and_constants():
    boson = "(Log[mubar/(4*Pi*T)] + EulerGamma)/(8*Pi^2)"
    for name, finite in (("I_2", boson), ("I_2;1", f"{boson} + Log[2]/(4*Pi^2)")):
        expected = [(-1, parse_expression("1/(16*Pi^2)")), (0, parse_expression(finite))]
        assert laurent(value(name), 0).items() == expected


@pytest.mark.parametrize(("a", "b", "fermionic"), [(3, 0, 0), (3, 0, 1), (4, 2, 0), (5, 4, 1)])
def test_a_convergent_integral_equals_its_sum_over_frequencies(a, b, fermionic):
    # At d = 3, p = |frequency| x leaves one integral over x, and no gamma or zeta function.
    spatial = mpmath.quad(lambda x: x**2 / (1 + x**2) ** a, [0, 1, mpmath.inf]) / (2 * mpmath.pi**2)
    first = 2 - fermionic
    frequencies = mpmath.nsum(
        lambda n: ((2 * n + first) * mpmath.pi * TEMPERATURE) ** (3 - 2 * a + b), [0, mpmath.inf]
    )
    form = closed_form(Integral((a,), (b,), (fermionic,)), standard_family(1), Names())
    assert mpmath.almosteq(at(form, 3), 2 * TEMPERATURE * frequencies * spatial, 1e-12)


@pytest.mark.parametrize(
    ("name", "factors"),
    [
        ("I_1^4", [(1, 4, 0)]),
        ("I_(12);1^2", [(12, 2, 1)]),
        ("I_210;01^20", [(2, 2, 0), (1, 0, 1)]),
        ("I_301;11^002", [(3, 0, 1), (1, 2, 0)]),
        ("I_010210;110", [(1, 0, 1), (2, 0, 0), (1, 0, 1)]),
    ],
)
def test_a_product_is_that_of_its_lines_with_their_own_statistics(name, factors):
    expected = mpmath.fprod(one_loop(*factor, mpmath.mpf(27) / 10) for factor in factors)
    assert mpmath.almosteq(at(value(name), "27/10"), expected, 1e-25)


def test_a_product_of_two_odd_sums_vanishes():
    assert value("I_220^11") == 0


@pytest.mark.parametrize("name", ["I_211", "I_2,2,-1", "I_201^02", "I_210011"])
def test_coupled_loops_have_no_closed_form(name):
    assert value(name) is None


def test_four_lines_with_determinant_two_are_no_product():
    def form(*lines):
        alpha = tuple(2 * (line in lines) for line in range(10))
        return closed_form(Integral(alpha, (0,) * 4, (0,) * 4), NONPLANAR, Names())

    assert form(0, 5, 6, 9) is None
    assert form(0, 1, 3, 9) == form(0, 1, 2, 3) is not None
