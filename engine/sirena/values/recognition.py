"""Turns the numbers of a series into exact constants, where an integer relation is convincing.

What is recognised is the whole coefficient of a power of ε and a product of symbols, since the
unknown constants of single masters cancel in it.
"""

from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from math import gcd, lcm

from flint import arb

from sirena.algebra.balls import precision
from sirena.algebra.coefficient import PI, UNIT, ZERO, Atom, Expression, by_factor, powers_of
from sirena.algebra.gathering import is_number
from sirena.model.value import Recognised, Unknown
from sirena.values.precision import ball, bits_for, magnitude
from sirena.values.relations import UNSEEN, ball_of, bases, combination, is_sharp
from sirena.values.series import Series

PRECISIONS = (50, 75, 100)
"""In digits. What one leaves a number is tried at the next."""


class Recogniser:
    def __init__(self, unknowns: Mapping[Atom, Unknown]) -> None:
        self._unknowns = unknowns
        self._bits = bits_for(
            max(PRECISIONS[-1], *(x.number.digits for x in unknowns.values())) + 30
        )
        self._is_symbolic = cache(lambda atom: atom not in unknowns and not is_number(atom, 1))
        self._alone = cache(self._of_one)
        self._whole = cache(self._of_many)
        self.missing = 0
        """The digits that the values lack for the next search that must be made."""

    def __call__(self, series: Series, insists: bool) -> tuple[Series, tuple[Recognised, ...]]:
        """Unless it `insists`, it makes only the searches for which the values suffice."""
        found, coefficients = [], []
        with precision(self._bits):
            for power, value in enumerate(series.coefficients, series.lowest):
                changes = []
                has_numbers = not self._unknowns.keys().isdisjoint(value.atoms)
                groups = by_factor(value, self._is_symbolic) if has_numbers else {}
                for factor, constant in groups.items():
                    exact, digits, missing = self._whole(constant)
                    self.missing = max(self.missing, missing * insists)
                    if exact is not None:
                        changes.append(factor * (exact - constant))
                        found.append(Recognised(power, factor, exact, digits))
                coefficients.append(Expression.sum([value, *changes]) if changes else value)
        return Series.of(series.lowest, coefficients), tuple(found)

    def _linear(self, constant: Expression) -> tuple[Expression, dict[Atom, Expression]]:
        """Its exact part, and the weight of each unknown."""
        terms = by_factor(constant, self._unknowns.__contains__)
        return terms.pop(UNIT, ZERO), {powers_of(x)[0][0]: weight for x, weight in terms.items()}

    def _of_many(self, constant: Expression) -> tuple[Expression | None, int, int]:
        """Its value and the digits to which that holds, or else the digits that are missing."""
        given, weights = self._linear(constant)
        for digits in PRECISIONS if weights else ():
            known = {x: value for x in weights if (value := self._alone(x, digits)) is not None}
            exact = Expression.sum([given, *(weights[x] * value for x, value in known.items())])
            rest = {x: weight for x, weight in weights.items() if x not in known}
            if not rest:
                return exact, digits, 0
            terms = [ball_of(w) * ball(self._unknowns[x].number) for x, w in rest.items()]
            sizes = [abs(ball_of(w)) * self._size(x) for x, w in rest.items()]
            part, largest = sum(terms, arb(0)), max(x.mid() for x in sizes)
            total = part + ball_of(exact)
            size = largest if total.contains(0) else total
            if not is_sharp(total, size, digits):
                can_go_on = all(self._unknowns[x].can_be_refined for x in rest)
                return None, 0, (magnitude(total.rad()) + 1 + digits - magnitude(size)) * can_go_on
            # A term that the search cannot see must not pass for zero.
            if not all(
                x * arb(10) ** (digits - UNSEEN) > max(abs(size).mid(), largest) for x in sizes
            ):
                continue
            if total.contains(0):
                return ZERO, digits, 0
            if len(rest) > 1 and part.contains(0) and is_sharp(part, largest, digits):
                return exact, digits, 0
            if (value := self._search(total, rest, exact, digits)) is not None:
                return value, digits, 0
            if exact and len(rest) > 1 and (value := self._search(part, rest, ZERO, digits)):
                return exact + value, digits, 0
        return None, 0, 0

    def _of_one(self, atom: Atom, digits: int) -> Expression | None:
        number = ball(self._unknowns[atom].number)
        if number.contains(0):
            return ZERO if is_sharp(number, self._size(atom), digits) else None
        return self._search(number, {atom: UNIT}, ZERO, digits)

    def _unit(self, atom: Atom) -> Expression:
        """At L loops and the dimension n, the constants come with (4π)^(n − 2L)."""
        master = self._unknowns[atom].master
        return (4 * PI) ** (master.dimension - 2 * master.loops)

    def _size(self, atom: Atom) -> arb:
        """Its own, or for a zero that of such a master."""
        number, master, _ = self._unknowns[atom]
        if number.value:
            return abs(ball(number))
        return ball_of(self._unit(atom)) / arb(2) ** master.dimension / 100

    def _search(
        self, number: arb, weights: Mapping[Atom, Expression], exact: Expression, digits: int
    ) -> Expression | None:
        # The weights may hold constants too, and so may the exact terms beside them.
        multiples: dict[Expression, list[Fraction]] = {}
        for atom, weight in weights.items():
            for constants, rational in _terms(weight * self._unit(atom)).items():
                multiples.setdefault(constants, []).append(rational)
        lead, *others = multiples
        natural = Fraction(4) ** (sum(n for x, n in powers_of(lead) if x == "Pi"))
        further = [x / lead for x in _terms(exact)]
        has_fermions = any(any(self._unknowns[x].master.sigma) for x in weights)
        for basis in bases(has_fermions, further):
            extended = [*dict.fromkeys([*basis, *(x / lead * y for x in others for y in basis)])]
            for unit in dict.fromkeys((lead * natural, lead * _common(multiples[lead]))):
                if (found := combination(number / ball_of(unit), extended, digits)) is not None:
                    return found * unit
        return None


def _terms(constant: Expression) -> dict[Expression, Fraction]:
    terms = by_factor(constant, lambda atom: True)
    return {x: rational.as_fraction() or Fraction(0) for x, rational in terms.items()}


def _common(numbers: list[Fraction]) -> Fraction:
    return Fraction(gcd(*(x.numerator for x in numbers)), lcm(*(x.denominator for x in numbers)))
