"""Puts the masters' values into exact series, and keeps the digits that hold."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import cache

from flint import arb

from sirena.algebra.balls import precision
from sirena.algebra.coefficient import Atom, Expression, Term
from sirena.algebra.gathering import Gatherer
from sirena.errors import SirenaError
from sirena.model.number import Number
from sirena.values.precision import ball, bits_for, magnitude, rounded
from sirena.values.series import Series

_SPARE_DIGITS = 2
"""A number's error is this many places below its last digit, so it is nearly always the nearest."""
_ZERO_DIGITS = 6
"""A sum counts as zero once its terms cancel to this many digits more than were asked for."""

_Inexact = tuple[tuple[Number, Expression], ...]


class Rounder:
    """Terms with one symbolic factor become one number if any holds a value. Others stay exact."""

    def __init__(self, values: Mapping[Atom, Number], digits: int, logarithm: Atom) -> None:
        self._logarithm = logarithm
        self._digits = digits
        self._bits = bits_for(max([digits, *(x.digits for x in values.values())]) + 20)
        with precision(self._bits):
            self._gatherer = Gatherer({atom: ball(number) for atom, number in values.items()})
        self._logarithms = cache(self._split_logarithms)
        self.missing = 0
        """The most digits that any number has lacked. Such a number is not to be shown."""
        self._least_value = min((x.value.adjusted() for x in values.values() if x.value), default=0)
        self._least_term: dict[Number, int] = {}
        """For each zero, the power of ten of the smallest term that went into it."""

    def __call__(self, series: Series) -> Series:
        with precision(self._bits):
            parts = [self._coefficient(value) for value in series.coefficients]
        numbers = {k: terms for k, (_, terms) in enumerate(parts, series.lowest)}
        zeros = {(k, factor) for k in numbers for number, factor in numbers[k] if not number.value}

        def is_shown(power: int, number: Number, factor: Expression) -> bool:
            """Each term comes back j orders later times j logarithms. A zero is shown only once."""
            count, rest = self._logarithms(factor)
            return bool(number.value) or not count or (power - count, rest) not in zeros

        shown = {k: tuple(term for term in numbers[k] if is_shown(k, *term)) for k in numbers}
        inexact = {power: terms for power, terms in shown.items() if terms}
        return Series(series.lowest, tuple(exact for exact, _ in parts), inexact)

    def margins(self, finished: Iterable[Series]) -> dict[Number, int]:
        """For each zero, the powers of ten from its error up to the smallest term of its series.

        A series of zeros alone is compared with the masters' values.
        """
        margins: dict[Number, int] = {}
        for series in finished:
            numbers = [number for terms in series.inexact.values() for number, _ in terms]
            if not (zeros := [number for number in numbers if not number.value]):
                continue
            with precision(self._bits):
                exact = [magnitude(self._gatherer.largest(x)) for x in series.coefficients if x]
            sizes = exact + [number.value.adjusted() for number in numbers if number.value]
            least = min(sizes, default=min(self._least_value, 0))
            for zero in zeros:
                margin = min(least, self._least_term.get(zero, least)) - zero.error.adjusted()
                margins[zero] = min(margin, margins.get(zero, margin))
        return margins

    def _split_logarithms(self, factor: Expression) -> tuple[int, Expression]:
        bare = Term(1, ((self._logarithm, 1),))
        count = sum(power for terms, power in factor.factors().numerator if terms == (bare,))
        return count, factor / Expression.from_atom(self._logarithm) ** count

    def _coefficient(self, value: Expression) -> tuple[Expression, _Inexact]:
        """Over a common denominator such as g + m, unrelated terms come to share a factor.

        So exact terms with another denominator stay apart, unless they cancel a number.
        """
        if len(value.parts) > 1:
            parts = [*map(self._coefficient, value.parts)]
            return Expression.sum(x for x, _ in parts), tuple(x for _, each in parts for x in each)
        joined = self._joined(value)
        if not joined[1] or (exact := self._gatherer.separable_part(value)) is None:
            return joined
        apart = exact, self._joined(value - exact)[1]
        return min(apart, joined, key=lambda form: sum(bool(x.value) for x, _ in form[1]))

    def _joined(self, value: Expression) -> tuple[Expression, _Inexact]:
        exact, groups = self._gatherer.groups(value)
        return exact, tuple((self._number(terms), factor) for terms, factor in groups)

    def _number(self, terms: list[arb]) -> Number:
        total = sum(terms, arb(0))
        if not total.is_finite():
            raise SirenaError("a coefficient has a constant denominator that is zero")
        error = magnitude(total.rad()) + 1
        if total.contains(0):
            size = sum((abs(term).mid() for term in terms), arb(0))
            if size > 100 * total.rad():
                self._lacks(error - magnitude(size) + self._digits + _ZERO_DIGITS)
            zero = Number(Decimal(0), Decimal(f"1e{magnitude(2 * total.rad()) + 1}"))
            for least in (magnitude(term) for term in terms if not term.contains(0)):
                self._least_term[zero] = min(least, self._least_term.get(zero, least))
            return zero
        last = magnitude(total) + 1 - self._digits
        self._lacks(error + _SPARE_DIGITS - last)
        number = rounded(total, last)
        # 9.96 to two digits is 10, not 10.0.
        return number if number.digits == self._digits else rounded(total, last + 1)

    def _lacks(self, digits: int) -> None:
        self.missing = max(self.missing, digits)


def trimmed(series: Series, lowest: int) -> Series:
    """Without the zeros before the highest pole that it can have."""
    while series.lowest < min(lowest, series.end) and not series[series.lowest]:
        if any(number.value for number, _ in series.inexact.get(series.lowest, ())):
            break
        rest = {power: terms for power, terms in series.inexact.items() if power > series.lowest}
        series = Series(series.lowest + 1, series.coefficients[1:], rest)
    return series


def check_constants(series: Series) -> None:
    """Raises TooLarge if a constant in it could not go into a number."""
    with precision(128):
        gatherer = Gatherer({})
        for value in series.coefficients:
            gatherer.check(value)
