"""Only confirmed digits are shown, and what is known exactly stays exact."""

import re
from dataclasses import replace
from decimal import Decimal

import mpmath
import pytest
import sympy

from sirena.algebra.balls import as_float
from sirena.algebra.coefficient import Expression
from sirena.errors import SirenaError
from sirena.events import Message
from sirena.model.number import Number
from sirena.model.problem import Problem
from sirena.model.value import Numerical
from sirena.numerics import bananas, stage
from sirena.numerics.grid import two_grids
from sirena.reading.expression import parse_expression
from sirena.values.expansion import expand, finite_part, is_complete, master_series
from sirena.values.symbolic import series_to_sympy
from sirena.writing.export import render
from support.reductions import sint
from support.valued_sums import assert_holds, at_unit_scale, numbered, series_of, unreduced

BASKETBALL = sint("110011")
TADPOLES = sint("111000")


def pole():
    return 1 / (384 * mpmath.pi**2)


def given(*values, terms="1", digits=4):
    """The basketball with a made-up value, from ε^-1, and known to 30 places."""
    numbers = tuple(Number(Decimal(value), Decimal("1e-30")) for value in values)
    terms = {BASKETBALL: terms} if isinstance(terms, str) else terms
    result = unreduced({x: parse_expression(y) for x, y in terms.items()}, digits=digits)
    return replace(result, values={BASKETBALL: Numerical(-1, numbers)})


def shown(result, power):
    terms = expand(result, 0).sums["0"].inexact[power]
    return {str(factor): str(number.value) for number, factor in terms}


def test_temperature_scale_and_symbols_stay_symbols():
    assert shown(given("2", "5", terms="g^2*Pi/(N + 1)"), 0) == {
        "T^4*g^2/(N + 1)": "15.71",
        "T^4*g^2*Log[mubar/(4*Pi*T)]/(N + 1)": "37.70",
    }


def test_a_carry_does_not_add_a_digit():
    assert shown(given("9.99996", "0"), -1) == {"T^4": "10.00"}


def test_terms_without_a_master_stay_exact():
    series = expand(given("2", "5", terms={BASKETBALL: "g", TADPOLES: "y + g/T^2"}), 0).sums["0"]
    assert series[0] == parse_expression("T^2*y*Temp^6/1728 + g*Temp^6/1728") / parse_expression(
        "T^2"
    )
    assert all("y" not in factor.symbols for _, factor in series.inexact[0])


@pytest.mark.parametrize(
    ("weight", "exact", "numbers"),
    [
        ("g/(g + m)", "1", {"T^4*g/(g + m)": "2.000"}),
        ("1", "g/(g + m)", {"T^4": "2.000"}),
    ],
)
def test_a_sum_in_a_denominator_draws_no_exact_term_into_a_number(weight, exact, numbers):
    result = given("2", "5", terms={BASKETBALL: weight, sint("211000"): f"2304*Pi^2*{exact}"})
    assert shown(result, -1) == numbers
    assert expand(result, 0).sums["0"][-1] == parse_expression(f"T^4*{exact}")


def test_a_pole_cancels_beside_a_term_with_another_denominator():
    other = sint("110011", sigma="110")
    terms = {BASKETBALL: "1", sint("211000"): "-4608*Pi^2", other: "1/(g + m)"}
    result = given("2", "5", terms=terms)
    result = replace(result, values={**result.numbers, other: result.numbers[BASKETBALL]})
    assert sorted(shown(result, -1).values()) == ["0", "0", "2.000"]
    assert not expand(result, 0).sums["0"][-1]


def test_a_product_joins_the_number_that_has_its_factor():
    result = given("2", "5", terms={BASKETBALL: "1", sint("211000"): "2304*Pi^2"})
    assert shown(result, -1) == {"T^4": "3.000"}
    assert not expand(result, 0).sums["0"][-1]


def test_a_cancellation_is_a_zero_with_its_error():
    result = given("2", "5", terms={BASKETBALL: "1", sint("211000"): "-4608*Pi^2"})
    series = expand(result, 0).sums["0"]
    assert at_unit_scale(series, -1) == (0, Decimal("1e-29"))
    assert series_to_sympy(series, expand(result, 0).names).coeff(sympy.Symbol("eps"), -1) == 0


@pytest.mark.parametrize(
    "result", [given("2", "5", digits=29), given("2", "5", terms="1/(d - 3)"), given("2e-25", "5")]
)
def test_values_that_are_too_short_are_refused(result):
    assert not is_complete(result)
    with pytest.raises(SirenaError, match="too short"):
        expand(result, 0)


def test_a_zero_is_not_repeated_with_logarithms():
    assert shown(given("0", "5"), -1) == {"T^4": "0"}
    assert shown(given("0", "5"), 0) == {"T^4": "5.000"}


def test_a_sum_has_no_zero_before_the_highest_pole_of_its_terms():
    """Its master stands behind a pole that the input does not have."""
    result = given("0", "0", "0", "5", "7", terms="1/(d - 3)^3")
    result = replace(
        result,
        problem=Problem((sint("111110"),), (Expression.of(1),)),
        sums={"": result.sums["0"]},
    )
    assert expand(result, 0).sums[""].lowest == -3


@pytest.mark.parametrize(
    "one",
    ["10^60*Log[1 + 10^-60]", "10^-60/Log[1 + 10^-60]", "10^90*(Log[10^90 + 1] - 90*Log[10])"],
)
def test_a_cancellation_among_exact_constants_costs_no_digit(one):
    assert shown(given("2", "5", terms=one), -1) == {"T^4": "2.000"}


def test_a_constant_without_a_real_value_stays_a_symbol():
    assert shown(given("2", "5", terms="I*Log[1 + I]*Sqrt[2]"), -1) == {"I*T^4*Log[I + 1]": "2.828"}


@pytest.mark.parametrize(
    ("constant", "value"),
    [
        (Expression.function("StieltjesGamma", 1), -0.07281584548367672),
        (Expression.function("StieltjesGamma", 2), -0.00969036319287232),
        (Expression.function("ZetaDerivative", 1, -1), -0.16542114370045093),
        (Expression.function("PolyGamma", 1, 1), 1.6449340668482264),
        (parse_expression("Gamma[1/2]/Sqrt[Pi] + Log[E^2]*Catalan"), 2.831931188354438),
    ],
)
def test_constants_have_their_values(constant, value):
    assert as_float(constant) == pytest.approx(value, rel=1e-14)


def test_the_finite_part_is_a_polynomial_in_the_logarithm():
    result = given("2", "5", terms={BASKETBALL: "1", sint("2"): "1", sint("210011"): "1"})
    assert finite_part(result, BASKETBALL) == (5, 12)
    assert finite_part(result, sint("2")) == pytest.approx(
        (0.5772156649 / 78.95683521, 1 / 78.95683521)
    )
    assert finite_part(result, sint("210011")) is None
    for master, series in expand(result, 0).masters.items():
        assert master_series(result, master, 0) == series


async def test_a_deep_cancellation_raises_the_precision():
    """The tadpoles take away all but 10^-11 of the pole."""
    weight = parse_expression("-6*(1 - 10^(-11))")
    result = unreduced({BASKETBALL: Expression.of(1), sint("211000"): weight}, digits=3, order=-1)
    with mpmath.workdps(30):
        assert_holds(at_unit_scale((await series_of(result)).sums["0"], -1), pole() / 10**11, 3)


def cancelling(size):
    """The tadpoles take away the pole, and leave one of order 1 beside terms of this size."""
    weights = {BASKETBALL: f"{size}", sint("211000"): f"-6*({size} - 1)"}
    return unreduced({x: parse_expression(y) for x, y in weights.items()}, digits=3, order=-1)


async def test_a_zero_with_a_large_error_gets_more_digits():
    result = await numbered(cancelling("10^25"))
    with mpmath.workdps(30):
        assert_holds(at_unit_scale(expand(result, -1).sums["0"], -1), pole(), 3)
    assert not result.warnings


async def test_a_zero_whose_error_stays_large_has_a_warning_and_is_no_zero_in_form(monkeypatch):
    monkeypatch.setattr(stage, "_MOST_DIGITS_FOR_ZEROS", 1)
    events = []
    result = await numbered(cancelling("10^25"), events.append)
    (warning,) = result.warnings
    assert "only known to be 0 +- 1e" in warning and Message("warning", warning) in events
    assert is_complete(replace(result)) and not is_complete(replace(result, notes=()))
    text = render(result, "form")
    (zero,) = set(re.findall(r"\[0\+-10\^\d+\]", text))
    assert warning in text and f", {zero}," in text and f"({zero}*T^4)" in text


async def test_grids_that_are_too_coarse_are_refined(monkeypatch):
    asked = []

    def coarse(digits, divergence):
        asked.append(digits)
        return two_grids(digits - 16, divergence)

    monkeypatch.setattr(bananas, "two_grids", coarse)
    result = await numbered(unreduced({BASKETBALL: Expression.of(1)}, digits=8, order=-1))
    assert len(asked) > 1
    ((value, error),) = result.numbers[BASKETBALL].coefficients
    with mpmath.workdps(40):
        assert abs(mpmath.mpf(str(value)) - pole()) <= float(error) / 2 < 1e-20
