"""Takes a value apart into balls and symbolic factors, once some of its atoms have numbers."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from math import gcd, prod

from flint import arb

from sirena.algebra.atoms import Atom
from sirena.algebra.balls import has_value, value_of
from sirena.algebra.expression import Expression, Function, Power, atoms_in, quotient
from sirena.algebra.limits import MAX_BITS, MAX_DIGITS, TooLarge
from sirena.algebra.polynomial import Exponent, Monomial, Polynomial, common_monomial
from sirena.algebra.vocabulary import ZETA_DERIVATIVE
from sirena.algebra.zeros import is_zero

_IN_NUMBERS = ("Log", "Gamma", "Zeta", "StieltjesGamma", "PolyGamma", ZETA_DERIVATIVE)
"""The functions that the masters' own series hold. Any other stays a factor beside the number."""
_MOST_CANCELLATION = 10_000


class Gatherer:
    def __init__(self, inexact: Mapping[Atom, arb]) -> None:
        """`inexact` holds the atoms that are known only as balls. Keep to one precision."""
        self._inexact = inexact
        self._is_number = cache(is_number)
        self._value = cache(_modest_value)
        self._split = cache(self._split_monomial)
        self._factor = cache(lambda above, below: quotient({above: 1}, dict(below)))

    def groups(self, value: Expression) -> tuple[Expression, list[tuple[list[arb], Expression]]]:
        """The exact part, and each symbolic factor that has an inexact term, with all its terms."""
        found: dict[Monomial, dict[Monomial, Polynomial]] = {
            symbolic: defaultdict(dict)
            for symbolic, inexact, _ in map(self._split, value.above)
            if inexact
        }
        if not found:
            return value, []
        exact: Polynomial = {}
        for monomial, count in value.above.items():
            symbolic, inexact, constants = self._split(monomial)
            if symbolic in found:
                found[symbolic][inexact][constants] = count
            else:
                exact[monomial] = count
        divisor, below = self._denominator(value.below)
        groups = []
        for symbolic in sorted(found):
            terms = [x / divisor for part in found[symbolic].items() for x in self._terms(*part)]
            if terms:
                groups.append((terms, self._factor(symbolic, below)))
        return quotient(exact, value.below), groups

    def largest(self, value: Expression) -> arb:
        """The largest number that multiplies a symbolic factor in an exact value."""
        sizes = []
        for part in value.parts:
            divisor, _ = self._denominator(part.below)
            for monomial, count in part.above.items():
                sizes.append(abs(value_of(Expression({self._split(monomial)[2]: count})) / divisor))
        return max(sizes, key=arb.mid)

    def check(self, value: Expression) -> None:
        """Raises TooLarge if one of its constants cannot go into a number."""
        for part in value.parts:
            for monomial in (*part.above, *part.below):
                self._value(self._split(monomial)[2])

    def _terms(self, inexact: Monomial, constant: Polynomial) -> list[arb]:
        """Exact terms that nearly cancel become one, so that they are not taken for a zero."""
        terms = [self._value(monomial) * count for monomial, count in constant.items()]
        if not abs(sum(terms, arb(0))) * _MOST_CANCELLATION > sum(map(abs, terms), arb(0)):
            terms = [] if is_zero(Expression(constant)) else [value_of(Expression(constant))]
        # Arb has no power of a ball that contains zero, so this multiplies.
        balls = [self._inexact[atom] for atom, power in inexact for _ in range(int(power))]
        return [prod(balls, start=term) for term in terms]

    def separable_part(self, value: Expression) -> Expression | None:
        """The terms with no inexact atom, if their denominator differs from the others'."""
        if len(value.below) == 1:
            return None
        plain = {key: count for key, count in value.above.items() if not self._split(key)[1]}
        exact = quotient(plain, value.below)
        mine, theirs = (self._denominator(part.below)[1] for part in (exact, value - exact))
        return None if mine == theirs else exact

    def _split_monomial(self, monomial: Monomial) -> tuple[Monomial, Monomial, Monomial]:
        """Its symbolic, its inexact and its exact constant part."""
        inexact = tuple(pair for pair in monomial if pair[0] in self._inexact)
        constants = tuple(pair for pair in monomial if self._is_number(*pair))
        return tuple(x for x in monomial if x not in inexact + constants), inexact, constants

    def _denominator(self, below: Polynomial) -> tuple[arb, frozenset[tuple[Monomial, int]]]:
        """As a number times a polynomial in the symbols."""
        self.check(Expression(below))
        if len(symbolic := {self._split(monomial)[0] for monomial in below}) == 1:
            constant = {self._split(monomial)[2]: count for monomial, count in below.items()}
            return value_of(Expression(constant)), frozenset({(symbolic.pop(), 1)})
        common = {self._split(common_monomial(below))[2]: gcd(*below.values())}
        return value_of(Expression(common)), frozenset(quotient(below, common).above.items())


def _modest_value(monomial: Monomial) -> arb:
    """A number's digits come from an exact fraction, which is as long as its exponent is large."""
    constant = Expression({monomial: 1})
    value = value_of(constant)
    if not abs(value.mid().man_exp()[1]) < MAX_BITS:
        raise TooLarge(
            f"{str(constant)[:80]} is too large or too small to go into a number: the limit is "
            f"10^±{MAX_DIGITS:,}. Write a symbol in its place, or leave out digits."
        )
    return value


def is_number(atom: Atom, power: Exponent) -> bool:
    """Whether it goes into a number: a real constant."""
    value = Expression({((atom, power),): 1})
    for inner in atoms_in([value]):
        is_other = isinstance(inner, Function) and inner.name not in _IN_NUMBERS
        if is_other or isinstance(inner, Power) or not has_value(inner):
            return False
    return value_of(value).is_finite()
