"""The arithmetic of integrands: sums of products of propagators, scalar products and couplings."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from math import comb
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from sirena.algebra.coefficient import Expression
from sirena.algebra.limits import TooLarge
from sirena.diagrams.limits import MAX_POWER, MAX_PRODUCT_TERMS
from sirena.diagrams.momenta import ONE, Momenta, Slot
from sirena.model.family import Momentum
from sirena.model.integral import Integral

_MOST_IN_A_POWER = MAX_PRODUCT_TERMS // 10
_Item = TypeVar("_Item", bound=Hashable)


class Table(Generic[_Item]):
    """Numbers things as they come, since numbers are faster to compare and can go to the core."""

    def __init__(self) -> None:
        self.items: list[_Item] = []
        self._places: dict[_Item, int] = {}

    def place(self, item: _Item) -> int:
        place = self._places.setdefault(item, len(self.items))
        if place == len(self.items):
            self.items.append(item)
        return place


class Dot(NamedTuple):
    """A product that holds a loop momentum or an index. The lower slot is first."""

    first: Slot
    second: Slot


class SoftTerm(NamedTuple):
    weight: int
    dots: tuple[Dot, ...]
    """At most one."""
    number: Fraction
    symbol: Expression


class Propagator(NamedTuple):
    """1/(line² + Δ). Every term of Δ is soft."""

    line: Momentum
    soft: tuple[SoftTerm, ...]


Number: TypeAlias = int | Fraction
Factors: TypeAlias = tuple[int, ...]
"""In order, and repeated for a power. The n-th propagator is ~n, so that propagators are first."""
Term: TypeAlias = tuple[Number, Factors, int]
"""The last is its place in the text."""
Vector: TypeAlias = dict[Slot, Expression]


class Bracket(NamedTuple):
    """A term times a sum. FORM prints its sums so, and they are never multiplied out."""

    outside: Term
    terms: list[Term]


@dataclass(slots=True)
class Integrand:
    brackets: list[Bracket]
    is_coefficient: bool = False
    """It is known to hold couplings alone."""

    @property
    def size(self) -> int:
        brackets = self.brackets
        return len(brackets[0].terms) if len(brackets) == 1 else sum(len(x.terms) for x in brackets)

    def terms(self) -> Iterator[Term]:
        for (scale, common, start), terms in self.brackets:
            for number, factors, at in terms:
                place = start if _has_line(common) else at
                yield scale * number, tuple(sorted(common + factors)), place


def _has_line(factors: Factors) -> bool:
    """A fault in a term is shown where its propagators stand."""
    return bool(factors) and factors[0] < 0


def sum_of(terms: Iterable[Term]) -> Integrand:
    listed = list(terms)
    return Integrand([Bracket((1, (), listed[0][2]), listed)] if listed else [])


def added(parts: Iterable[Integrand]) -> Integrand:
    return Integrand([bracket for part in parts for bracket in part.brackets])


class Algebra:
    """Holds the factors of one input's integrands. Its work is bounded by the input's length."""

    def __init__(self, momenta: Momenta, length: int) -> None:
        self.momenta = momenta
        self.propagators: Table[Propagator] = Table()
        self.factors: Table[Dot | Integral | Expression] = Table()
        self._budget = 3 * MAX_PRODUCT_TERMS + 8 * length

    def term(self, value: Expression, at: int, *others: Dot | Integral) -> Term:
        number = value.as_fraction()
        factors = [*others] if number is not None else [*others, value]
        if number is not None and number.denominator == 1:
            return number.numerator, tuple(sorted(map(self.factors.place, factors))), at
        return number or 1, tuple(sorted(map(self.factors.place, factors))), at

    def coefficient(self, number: Number, factors: Factors) -> Expression:
        """The product of those factors that are couplings."""
        found = (self.factors.items[place] for place in factors if place >= 0)
        values = [value for value in found if isinstance(value, Expression)]
        return Expression.product([Expression.of(number), *values])

    def dot(self, left: Vector, right: Vector, at: int) -> Integrand | Expression:
        momenta, terms, rest = self.momenta, [], []
        for first, x in left.items():
            for second, y in right.items():
                dot = Dot(*sorted((first, second)))
                if dot.first < momenta.loops or dot.second >= momenta.first_index:
                    terms.append(self.term(x * y, at, dot))
                else:
                    rest.append(x * y * momenta.product(*dot))
        if not terms:
            return Expression.sum(rest)
        return sum_of(merged([*terms, *(self.term(value, at) for value in rest)]))

    def line_product(self, line: Momentum, other: Slot | None, at: int) -> Integrand:
        """That of a sum of loop momenta with another vector, or else with itself."""
        vector = {slot: Expression.of(x) for slot, x in enumerate(line) if x}
        found = self.dot(vector, vector if other is None else {other: ONE}, at)
        assert isinstance(found, Integrand)
        return found

    def holds_loop_momentum(self, value: Integrand) -> bool:
        items, loops = self.factors.items, self.momenta.loops
        found = (
            items[x] if x >= 0 else Dot(0, 0) for _, factors, _ in value.terms() for x in factors
        )
        return any(isinstance(each, Dot) and each.first < loops for each in found)

    def holds_couplings(self, factors: Factors) -> bool:
        """And nothing else."""
        return all(x >= 0 and isinstance(self.factors.items[x], Expression) for x in factors)

    def product_of(self, values: Iterable[Integrand], at: int) -> Integrand:
        number: Number = 1
        common: Factors = ()
        sums = []
        for value in values:
            if value.size == 1:
                (((scale, outside, _), ((inner, factors, _),)),) = value.brackets
                number, common = number * scale * inner, common + outside + factors
            else:
                sums.append(value)
        found = sum_of([(number, _joined(common, ()), at)])
        return reduce(self.product, sorted(sums, key=lambda each: each.size), found)

    def product(self, left: Integrand, right: Integrand) -> Integrand:
        left, right = sorted((left, right), key=lambda each: each.size)
        if left.size == 1:
            ((scale, common, start),) = left.terms()
            self._spend(len(right.brackets))
            return Integrand(
                [
                    Bracket(
                        (scale * x, _joined(common, y), start if _has_line(common) else at), terms
                    )
                    for (x, y, at), terms in right.brackets
                ]
            )
        if left.size * right.size > MAX_PRODUCT_TERMS:
            raise TooLarge(f"a product of sums has over {MAX_PRODUCT_TERMS:,} terms when expanded")
        self._spend(left.size * right.size)
        others = merged(right.terms())
        return sum_of(
            merged(
                (x * y, _joined(mine, theirs), start if _has_line(mine) else at)
                for x, mine, start in merged(left.terms())
                for y, theirs, at in others
            )
        )

    def power(self, base: Integrand, count: int, at: int) -> Integrand:
        if count > MAX_POWER:
            raise TooLarge(f"a power of momenta is too large: the limit is {MAX_POWER}")
        if count > 1 and comb(len(merged(base.terms())) + count - 1, count) > _MOST_IN_A_POWER:
            raise TooLarge(f"a power is too large: the limit is {_MOST_IN_A_POWER:,} terms")
        value = base if count else sum_of([(1, (), at)])
        for _ in range(count - 1):
            value = self.product(value, base)
        return value

    def _spend(self, terms: int) -> None:
        self._budget -= terms
        if self._budget < 0:
            raise TooLarge("the diagrams are too large when their products are expanded")


def _joined(left: Factors, right: Factors) -> Factors:
    if len(left) + len(right) > 4 * MAX_POWER:
        raise TooLarge(f"a term has over {4 * MAX_POWER} factors")
    return tuple(sorted(left + right))


def merged(terms: Iterable[Term]) -> list[Term]:
    numbers: dict[Factors, Number] = defaultdict(int)
    places: dict[Factors, int] = {}
    for number, factors, at in terms:
        numbers[factors] += number
        places.setdefault(factors, at)
    return [(number, factors, places[factors]) for factors, number in numbers.items() if number]
