"""Sums of fractions: over one denominator while that is small, and otherwise kept apart.

The common denominator of 1/(m1² − M²) + … + 1/(mn² − M²) has 2^n terms. What counts is the
denominator that the sum really has, so a long sum that cancels down to little is still joined.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from math import lcm, prod
from random import Random
from typing import Any, TypeAlias

from sirena._core import RationalFunction, linear_combination
from sirena.algebra.atoms import Atom, Symbol
from sirena.algebra.dimension import (
    PRIME,
    Divisors,
    Parts,
    check_common_denominator,
    content_in_d,
    over_one_denominator,
    parts_of,
)
from sirena.algebra.factored import irreducible, is_worth_factoring
from sirena.algebra.limits import TooLarge, check_exponent, check_size
from sirena.algebra.polynomial import (
    ONE,
    Monomial,
    Polynomial,
    add_to,
    atoms_of,
    cancel,
    common_monomial,
    degrees,
    divided,
    multiply,
    product,
)
from sirena.algebra.roots import has_roots, in_lowest_terms

Pair: TypeAlias = tuple[Polynomial, Polynomial]
"""A numerator and a denominator."""
_Frozen: TypeAlias = frozenset[tuple[Monomial, int]]
_Poles: TypeAlias = Counter[_Frozen]
"""The sums that divide a fraction and hold a symbol of the user's, with their powers."""

_MOST_JOINED_TERMS = 500
"""Of a common denominator. Eight masses stay below it."""


def added(fractions: Iterable[Pair]) -> list[Pair]:
    """Their sum, as non-zero fractions in lowest terms. There is seldom more than one."""
    whole: Polynomial = {}
    groups = {frozenset(ONE.items()): whole}
    for above, below in fractions:
        add_to(whole if below == ONE else groups.setdefault(frozenset(below.items()), {}), above)
    distinct = [(above, dict(below)) for below, above in groups.items() if above]
    if len(distinct) < 2:
        return [in_lowest_terms(*each) for each in distinct] if len(groups) > 1 else distinct
    check_common_denominator(below for _, below in distinct)
    parts = linear_combination([(RationalFunction(1), parts_of(*each)) for each in distinct])
    total = fractions_of(parts or {})
    check_size(sum(len(above) for above, _ in total) // 8, 0)
    return total


def fractions_of(parts: Parts) -> list[Pair]:
    """As `added`."""
    groups: dict[Divisors, dict[Monomial, RationalFunction]] = {}
    for (monomial, divisors), value in parts.items():
        groups.setdefault(divisors, {})[monomial] = value
    fractions = []
    for divisors, terms in groups.items():
        above, below = over_one_denominator(terms)
        if divisors or has_roots(above):
            above, below = in_lowest_terms(above, product([below, *map(dict, divisors)]))
        fractions += [(above, below)] * bool(above)
    is_short = prod(len(below) for _, below in fractions) <= _MOST_JOINED_TERMS
    if is_short or len(fractions) < 2 or _is_small(_highest(fractions)):
        return _as_one(fractions)
    return _apart(fractions)


def plus(left: Pair, right: Pair) -> Pair:
    mine, theirs = cancel(left[1], right[1])
    total = dict(multiply(left[0], theirs))
    add_to(total, multiply(right[0], mine))
    below = multiply(left[1], theirs)
    check_exponent(max(degrees(below).values(), default=0))
    return in_lowest_terms(total, below)


def joined(fractions: Sequence[Pair]) -> Pair:
    """Adding in pairs keeps the operands small."""
    if len(fractions) < 2:
        return fractions[0] if fractions else ({}, ONE)
    pairs = zip(fractions[::2], fractions[1::2], strict=False)
    return joined([*(plus(*pair) for pair in pairs), *fractions[len(fractions) // 2 * 2 :]])


def _as_one(fractions: Sequence[Pair]) -> list[Pair]:
    total = joined(fractions)
    return [total] if total[0] else []


def _apart(fractions: list[Pair]) -> list[Pair]:
    """Only fractions that share a pole which cancels are joined, and all if few poles are left."""
    fractions = _by_denominator(fractions)
    highest = _highest(fractions)
    holders = Counter(x for each in fractions for x, n in _poles(each).items() if n == highest[x])
    # A pole that one fraction alone has cannot cancel, if its factor is known to be irreducible.
    is_sure = all(n == 1 and is_worth_factoring(dict(x)) for x, n in holders.items())
    real = highest if is_sure else _real_poles(fractions, highest)
    for factor in sorted(highest - real, key=lambda x: (holders[x], sorted(x))):
        holding = [each for each in fractions if _poles(each)[factor] > real[factor]]
        if _is_small(real) or _is_small(_highest(holding), 20 * _MOST_JOINED_TERMS):
            with suppress(TooLarge):
                others = [each for each in fractions if _poles(each)[factor] <= real[factor]]
                fractions = others + _as_one(holding)
    return _as_one(fractions) if _is_small(real) else _by_denominator(fractions)


def _by_denominator(fractions: list[Pair]) -> list[Pair]:
    """Joins those whose denominators differ only in d, in constants and in bare symbols."""
    while True:
        alike = defaultdict(list)
        for each in fractions:
            alike[frozenset(_poles(each).items())].append(each)
        if len(alike) == len(fractions):
            return fractions
        fractions = [total for group in alike.values() for total in _as_one(group)]


def _highest(fractions: Iterable[Pair]) -> _Poles:
    highest: _Poles = Counter()
    for each in fractions:
        for factor, power in _poles(each).items():
            highest[factor] = max(highest[factor], power)
    return highest


def _is_small(poles: _Poles, limit: int = _MOST_JOINED_TERMS) -> bool:
    return _has_few_terms(frozenset(poles.items()), limit)


@lru_cache(maxsize=1 << 10)
def _has_few_terms(powers: frozenset[tuple[_Frozen, int]], limit: int) -> bool:
    total = ONE
    for factor, power in sorted(powers, key=lambda pair: sorted(pair[0])):
        for _ in range(power):
            if len(total := multiply(total, dict(factor))) > limit:
                return False
    return True


def _poles(fraction: Pair) -> _Poles:
    return _poles_of(frozenset(fraction[1].items()))


@lru_cache(maxsize=1 << 14)
def _poles_of(denominator: _Frozen) -> _Poles:
    _, rest = content_in_d(dict(denominator))
    poles: _Poles = Counter()
    for factor, power in irreducible(divided(rest, 1, common_monomial(rest)))[1]:
        if any(isinstance(atom, Symbol) and atom != "d" for atom in atoms_of(factor)):
            poles[frozenset(divided(factor, 1 if factor[max(factor)] > 0 else -1).items())] = power
    return poles


def _real_poles(fractions: Sequence[Pair], highest: _Poles) -> _Poles:
    """Those that the sum keeps along one line through the space of atoms, modulo a prime.

    A pole that is seen there is certain. One that is missed only makes us add exactly.
    """
    from flint import nmod_poly  # It is slow to load.

    monomials = {key for each in fractions for side in each for key in side}
    scale: dict[Atom, int] = defaultdict(lambda: 1)
    for atom, power in {pair for key in monomials for pair in key}:
        scale[atom] = lcm(scale[atom], power.denominator)
    varying = atoms_of(key for factor in highest for key, _ in factor)

    @cache
    def line(atom: Atom) -> Any:
        random = Random(atom.encode(errors="replace"))
        return nmod_poly([random.randrange(PRIME) for _ in range(1 + (atom in varying))], PRIME)

    def along(polynomial: Mapping[Monomial, int]) -> Any:
        return sum(
            prod((line(x) ** int(n * scale[x]) for x, n in key), start=nmod_poly([number], PRIME))
            for key, number in polynomial.items()
        )

    sums = [(along(above), along(below)) for above, below in fractions]
    if not all(below for _, below in sums):
        return Counter()
    while len(sums) > 1:
        (a, b), (c, e), *sums = sums
        common = (above := a * e + b * c).gcd(below := b * e)
        sums.append((above // common, below // common))
    left, real = sums[0][1], Counter[_Frozen]()
    for factor, power in highest.items():
        rest, divisor = left, along(dict(factor))
        while real[factor] < power and not rest % divisor:
            rest //= divisor
            real[factor] += 1
    return real
