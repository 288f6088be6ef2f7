"""The user's own series for masters: in our convention, and compared with our values."""

from collections.abc import Collection, Iterator
from decimal import Decimal

from flint import arb

from sirena.algebra.balls import precision, value_of
from sirena.algebra.coefficient import UNIT, Atom, Expression, by_factor, is_zero, symbols_in
from sirena.errors import InputError
from sirena.model.integral import Integral, padded
from sirena.model.number import Number
from sirena.model.result import OWN_SERIES, Result, listed
from sirena.model.value import Given
from sirena.values.laurent import laurent
from sirena.values.logarithms import in_our_logarithm
from sirena.values.names import Names
from sirena.values.one_loop import closed_form, dimension_factor
from sirena.values.precision import ball, bits_for, magnitude, rounded

_BITS = bits_for(500)
_SPARE_PLACES = 3
_SHOWN_DIGITS = 12


def given_from(value: Expression, end: int, master: Integral, errors: Collection[str]) -> Given:
    """`value` is known below ε^end. Each symbol of `errors` stands for a number in [−1, 1].

    The series may hold all of T^n (μ̄/4πT)^(2Lε), only T^n, or neither.
    """
    names = Names()
    if names.scale in value.symbols:
        value /= dimension_factor(master, names)
    elif names.temperature in value.symbols:
        value /= Expression.symbol(names.temperature) ** master.dimension
    series = in_our_logarithm(laurent(value, end - 1), names)
    if series.coefficients and series.lowest < -2 * master.loops:
        raise InputError(f"it has a pole of order {-series.lowest}, which no such integral has")

    def is_foreign(atom: Atom) -> bool:
        return not symbols_in(atom) <= set(errors)

    found = []
    for power in range(series.lowest, end):
        terms = by_factor(series[power], is_foreign)
        found.append(_with_its_error(terms.pop(UNIT, Expression.of(0)), errors))
        for factor, constant in terms.items():
            rest = _with_its_error(constant, errors)
            if abs(rest.value) > rest.error if isinstance(rest, Number) else not is_zero(rest):
                form = f"T^{master.dimension} (mubar/(4 Pi T))^({2 * master.loops} eps)"
                cause = f"it must be {form} times numbers, but {factor} is left at eps^{power}"
                raise InputError(cause)
    return Given(min(series.lowest, end), tuple(found))


def _with_its_error(constant: Expression, errors: Collection[str]) -> Expression | Number:
    if constant.symbols.isdisjoint(errors):
        return constant
    terms = by_factor(constant, lambda atom: bool(symbols_in(atom)))
    with precision(_BITS):
        middle = value_of(terms.pop(UNIT, Expression.of(0)))
        error = sum((abs(value_of(x)) for x in terms.values()), arb(0))
        is_linear = all(x.factors().denominator == () and x.atoms <= set(errors) for x in terms)
        if not (is_linear and middle.is_finite() and error.is_finite()):
            raise InputError("a decimal may only be a real term or factor: write a fraction")
        place = magnitude(error) - _SPARE_PLACES
        return Number(
            rounded(middle, place).value, rounded(error, place).value + 2 * Decimal(f"1e{place}")
        )


def remarks(result: Result) -> Iterator[str]:
    """Which of the user's series go unused, and which differ from ours."""
    used = result.given
    for master, _ in result.problem.given:
        if not any(padded(master) == padded(x) for x in (*result.masters, *used)):
            yield f"{OWN_SERIES} {listed(master)} is no master, so it is unused: pin it."
    for master, given in used.items():
        with precision(_BITS):
            ours = _our_coefficients(result, master, given.order)
            theirs = dict(enumerate(map(_ball, given.coefficients), given.lowest))
            known = range(min([given.lowest, *ours]), min(given.order, max(ours, default=-99)) + 1)
            pairs = ((k, theirs.get(k, arb(0)), ours.get(k, arb(0))) for k in known)
            if clash := next((x for x in pairs if not x[1].overlaps(x[2])), None):
                power, their_value, our_value = clash
                gap = abs(their_value - our_value).mid().str(2, radius=False)
                shown = our_value.mid().str(_SHOWN_DIGITS, radius=False)
                yield (
                    f"{OWN_SERIES} {listed(master)} differs from ours at eps^{power}: by {gap}, "
                    f"where ours is {shown}. Yours is used."
                )


def _our_coefficients(result: Result, master: Integral, order: int) -> dict[int, arb]:
    if numbers := result.numbers.get(master):
        return dict(enumerate(map(ball, numbers.coefficients), numbers.lowest))
    value = closed_form(master, result.problem.family_at(master.loops), Names())
    if value is None:
        return {}
    series = laurent(value / dimension_factor(master, Names()), order)
    return {k: value_of(series[k]) for k in range(min(series.lowest, order), order + 1)}


def _ball(value: Expression | Number) -> arb:
    return ball(value) if isinstance(value, Number) else value_of(value)
