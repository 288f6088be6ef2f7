"""A number becomes exact only where an integer relation predicts digits that it never saw."""

import random

import pytest
import sympy
from flint import arb

import sirena
from sirena.algebra.balls import precision
from sirena.algebra.coefficient import UNIT, Expression
from sirena.model.integral import Integral
from sirena.model.value import Unknown
from sirena.reading.expression import parse_expression
from sirena.values.precision import rounded
from sirena.values.recognition import Recogniser
from sirena.values.relations import ball_of
from sirena.values.series import Series

BASKETBALL = Integral((1, 1, 0, 0, 1, 1), (0, 0, 0), (1, 1, 0))
A, B = Expression.symbol("a"), Expression.symbol("b")
KNOWN = parse_expression("(173/30 - 42*Log[2]/5 - 96*Zeta'[-1] + 3*EulerGamma)/(96*16*Pi^2)")


def recognised(value, digits=110, **balls):
    """Each keyword is an unknown coefficient of a master, as a function that gives its ball."""
    with precision(600):
        numbers = {name: rounded(make(), -digits) for name, make in balls.items()}
    unknowns = {name: Unknown(number, BASKETBALL, True) for name, number in numbers.items()}
    recogniser = Recogniser(unknowns)
    series, terms = recogniser(Series(0, (value,)), True)
    return series[0], terms, recogniser.missing


def noise(seed):
    return arb(random.Random(seed).getrandbits(500)) / arb(2) ** 510


def test_a_combination_of_the_constants_is_recognised():
    value, (term,), missing = recognised(A * parse_expression("g^2"), 60, a=lambda: ball_of(KNOWN))
    assert value == KNOWN * parse_expression("g^2")
    assert (term.value, term.digits, missing) == (KNOWN, 50, 0)


def test_unknown_constants_cancel_in_a_sum():
    balls = {"a": lambda: ball_of(KNOWN) + 3 * noise(1), "b": lambda: noise(1)}
    assert recognised(A - 3 * B, **balls)[0] == KNOWN
    assert recognised(A - 2 * B, **balls)[0] == A - 2 * B


@pytest.mark.parametrize("seed", range(10))
def test_a_random_number_is_never_accepted(seed):
    assert recognised(A, a=lambda: noise(seed)) == (A, (), 0)


@pytest.mark.parametrize("place", [5, 15, 25, 29, 31, 35, 40, 45, 49])
def test_a_disturbed_value_is_never_accepted(place):
    found = recognised(A, a=lambda: ball_of(KNOWN) * (1 + arb(10) ** -place * (1 + noise(place))))
    assert found == (A, (), 0)


def test_a_term_too_small_to_be_seen_is_not_taken_for_zero():
    value = KNOWN + A / 10**120
    assert recognised(value, a=lambda: noise(2))[0] == value


def test_short_values_prove_nothing_and_ask_for_more():
    value, terms, missing = recognised(A, 40, a=lambda: ball_of(KNOWN))
    assert (value, terms) == (A, ())
    assert missing >= 10


def test_a_zero_is_recognised_only_to_its_digits():
    assert recognised(A + UNIT, 60, a=lambda: arb(0))[0] == 1
    assert recognised(A + UNIT, 20, a=lambda: arb(0))[0] == A + 1


def test_the_fermionic_basketball_has_arnold_and_zhais_value():
    sols = sirena.sirena("(4*Pi)^2*i[{1,1,0,0,1,1},{0,0,0},{1,1,0}]")
    found = sols.series(exact=True)
    zeta = sympy.Function("Z")
    names = {"Z": zeta, "eps": found.epsilon}
    value = found.combined.subs({found.temperature: 1, found.scale: 4 * sympy.pi})
    value = value.replace(lambda x: x.func.__name__ == "ZetaDerivative", lambda x: zeta(x.args[1]))
    expected = "(1/eps + 173/30 - 42*log(2)/5 + 8*(-12*Z(-1)) - 2*120*Z(-3))/96"
    assert sympy.expand(value - sympy.sympify(expected, names)) == 0
    assert {(power, digits) for power, _, _, digits in found.recognised["combined"]} == {
        (-1, 50),
        (0, 50),
    }
    for format in ("plain", "wolfram", "form", "json"):
        assert "recognised" in sols.render(format, exact=True)


def test_the_yang_mills_mass_is_renormalised_at_two_loops(shared):
    folder = shared / "formulas"
    keys = sirena.params_from_txt(folder / "ym_debye_mass.params") | {"truncate": "g^4"}
    sols = sirena.sirena((folder / "ym_debye_mass.txt").read_text(), **keys)
    formula = "mass = (g² Nc T²/3)[1 + (a/3)(22L + 5)] + O(ε)\nNo pole is left."
    assert sols.render("text", exact=True).startswith(formula)


def test_a_pole_is_recognised_where_the_finite_part_is_unknown():
    sols = sirena.sirena("(4*Pi)^4*(3 - d)/2*i[{1,1,1,1,1,0},{0,0,0},{1,0,0}]", sums="combined")
    assert sols.render("text", exact=True).startswith("sum = (T²/24)(1 − 4 ln(2)) + O(ε)")
