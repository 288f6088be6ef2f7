"""Sparse polynomials over the integers, in any atoms.

A term names only its own atoms, so a thousand couplings cost no more per term than two. FLINT's
polynomials store an exponent for every variable in every term, so we use them only where they
win: in large products, gcds and factorisation. Only `add_to` changes an argument.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from math import ceil, comb, gcd, lcm, log2, prod
from typing import Any, TypeAlias

from sirena.algebra.atoms import Atom
from sirena.algebra.limits import MAX_BITS, MAX_TERMS, TooLarge, check_exponent, check_size

Exponent: TypeAlias = int | Fraction
Monomial: TypeAlias = tuple[tuple[Atom, Exponent], ...]
"""Sorted by atom, with positive exponents."""
Polynomial: TypeAlias = dict[Monomial, int]
"""Without zero coefficients."""
_InFlint: TypeAlias = Any

ONE: Polynomial = {(): 1}

_MOST_PAIRS_IN_PYTHON = 400
_MOST_FLINT_VARIABLES = 64
_MOST_SHARED_ATOMS = 100
_MOST_PAIRS = 50_000_000
_MOST_DENSE_TERMS = 4_000_000


def simplest(exponent: Exponent) -> Exponent:
    return exponent.numerator if exponent.denominator == 1 else exponent


def monomial_product(left: Monomial, right: Monomial) -> Monomial:
    """Exponents may be negative, so this divides too."""
    if not left or not right:
        return left or right
    powers = dict(left)
    for atom, power in right:
        if atom not in powers:
            powers[atom] = power
        elif total := powers[atom] + power:
            powers[atom] = simplest(total)
        else:
            del powers[atom]
    return tuple(sorted(powers.items()))


def reciprocal(monomial: Monomial) -> Monomial:
    return tuple([(atom, -power) for atom, power in monomial])


def atoms_of(polynomial: Iterable[Monomial]) -> set[Atom]:
    return {atom for monomial in polynomial for atom, _ in monomial}


def degrees(polynomial: Iterable[Monomial]) -> dict[Atom, Exponent]:
    highest: dict[Atom, Exponent] = {}
    for monomial in polynomial:
        for atom, power in monomial:
            if power > highest.get(atom, 0):
                highest[atom] = power
    return highest


def common_monomial(monomials: Iterable[Monomial]) -> Monomial:
    remaining = iter(monomials)
    common = next(remaining)
    for monomial in remaining:
        if not common:
            break
        powers = dict(monomial)
        common = tuple((atom, min(power, powers[atom])) for atom, power in common if atom in powers)
    return common


def divided(polynomial: Polynomial, number: int, monomial: Monomial = ()) -> Polynomial:
    """Divides by number * monomial. The number must leave no remainder."""
    if number == 1 and not monomial:
        return polynomial
    inverse = reciprocal(monomial)
    return {monomial_product(key, inverse): value // number for key, value in polynomial.items()}


def add_to(total: Polynomial, addend: Polynomial, scale: int = 1) -> None:
    for monomial, value in addend.items():
        if value := total.get(monomial, 0) + scale * value:
            total[monomial] = value
        else:
            del total[monomial]


def _bits(polynomial: Polynomial) -> int:
    return (sum(map(abs, polynomial.values())) - 1).bit_length()


def multiply(left: Polynomial, right: Polynomial) -> Polynomial:
    if len(left) < len(right):
        left, right = right, left
    if not right:
        return {}
    if right == ONE:
        return left
    pairs, bits = len(left) * len(right), _bits(left) + _bits(right)
    if len(right) > 2 and pairs > _MOST_PAIRS_IN_PYTHON:
        ring = Ring(left, right)
        if len(ring.atoms) <= _MOST_FLINT_VARIABLES and pairs <= _MOST_PAIRS:
            x, y = ring.to_flint(left), ring.to_flint(right)
            highest = [int(a + b) for a, b in zip(x.degrees(), y.degrees(), strict=True)]
            total = int(x.total_degree() + y.total_degree())
            check_size(min(pairs, _most_terms(highest, total)), bits)
            return ring.from_flint(x * y)
    check_size(pairs if len(right) > 1 else pairs // 8, bits)
    result: Polynomial = {}
    for monomial, value in right.items():
        add_to(result, {monomial_product(key, monomial): x for key, x in left.items()}, value)
    return result


def product(factors: Iterable[Polynomial]) -> Polynomial:
    """Most factors are single terms. Those are merged first, with no partial products."""
    number, sums = 1, []
    powers: dict[Atom, Exponent] = {}
    for factor in factors:
        if len(factor) != 1:
            sums.append(factor)
            continue
        ((monomial, value),) = factor.items()
        if value != 1:
            number *= value
            check_size(1, number.bit_length())
        for atom, exponent in monomial:
            if atom in powers:
                exponent = simplest(powers[atom] + exponent)
                check_exponent(exponent)
            powers[atom] = exponent
    total = {tuple(sorted(powers.items())): number}
    if len(sums) > 1:
        _check_product(sums)
    for factor in sums:
        total = multiply(factor, total)
    return total


def _check_product(factors: Sequence[Polynomial]) -> None:
    highest: Counter[Atom] = Counter()
    total, terms = 0, 1
    for factor in factors:
        for atom, degree in degrees(factor).items():
            highest[atom] += ceil(degree)
            check_exponent(highest[atom])
        total += max((sum(ceil(n) for _, n in monomial) for monomial in factor), default=0)
        terms = min(terms * len(factor), MAX_TERMS + 1)
    if terms > MAX_TERMS and len(highest) <= _MOST_FLINT_VARIABLES:
        terms = _most_terms(highest.values(), total)
    check_size(terms, sum(map(_bits, factors)))


def _most_terms(highest: Collection[int], total: int) -> int:
    return min(prod(degree + 1 for degree in highest), comb(total + len(highest), total))


def power(base: Polynomial, exponent: int) -> Polynomial:
    if exponent == 0:
        return ONE
    if exponent == 1 or not base or base == ONE:
        return base
    check_exponent(max(degrees(base).values(), default=0) * exponent)
    bits = int(log2(sum(map(abs, base.values()))) * min(exponent, 2 * MAX_BITS))
    check_size(1, bits)
    if len(base) == 1:
        ((monomial, value),) = base.items()
        return {tuple((atom, simplest(n * exponent)) for atom, n in monomial): value**exponent}
    choices = comb(len(base) + exponent - 1, exponent)
    ring = Ring(base)
    if len(ring.atoms) > _MOST_FLINT_VARIABLES:
        check_size(choices, bits)
        return multiply(power(base, exponent - 1), base)
    x = ring.to_flint(base)
    highest = [int(degree) * exponent for degree in x.degrees()]
    check_size(min(choices, _most_terms(highest, int(x.total_degree()) * exponent)), bits)
    return ring.from_flint(x**exponent)


def collect(polynomial: Polynomial, atoms: Collection[Atom]) -> dict[Monomial, Polynomial]:
    """For each monomial in the other atoms, its coefficient: a polynomial in these."""
    parts: dict[Monomial, Polynomial] = {}
    for monomial, value in polynomial.items():
        inner = tuple([pair for pair in monomial if pair[0] in atoms])
        outer = tuple([pair for pair in monomial if pair[0] not in atoms])
        parts.setdefault(outer, {})[inner] = value
    return parts


def cancel(above: Polynomial, below: Polynomial) -> tuple[Polynomial, Polynomial]:
    """The fraction in lowest terms. The denominator's greatest monomial gets a positive sign."""
    if not above:
        return above, ONE
    if len(above) > 1 and len(below) > 1:
        above, below = _without_common_sum(above, below)
    if monomial := common_monomial([*below, *above]):
        above, below = divided(above, 1, monomial), divided(below, 1, monomial)
    # The sign comes last, since dividing by a monomial can change which one is the greatest.
    number = gcd(*below.values(), *above.values()) * (1 if below[max(below)] > 0 else -1)
    return divided(above, number), divided(below, number)


def _without_common_sum(above: Polynomial, below: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Cancels factors that are sums. FLINT sees only the atoms that stand on both sides."""
    shared = atoms_of(below) & atoms_of(above)
    sides = collect(above, shared), collect(below, shared)
    parts = sorted((part for side in sides for part in side.values()), key=len)
    if len(parts[0]) == 1:
        return above, below
    if len(shared) > _MOST_SHARED_ATOMS:
        raise TooLarge(f"more than {_MOST_SHARED_ATOMS} symbols stand on both sides of a fraction")
    ring = Ring(*parts)
    common = ring.to_flint({})
    for part in parts:
        common = common.gcd(_modest(ring.to_flint(part)))
        if len(common) == 1:
            return above, below
    above, below = (
        {
            monomial_product(outer, inner): value
            for outer, part in side.items()
            for inner, value in ring.from_flint(ring.to_flint(part) / common).items()
        }
        for side in sides
    )
    return above, below


def _modest(value: _InFlint) -> _InFlint:
    """Refuses what is sparse but may have a huge quotient, such as (x^n - 1)(y^n - 1)."""
    highest = [int(degree) for degree in value.degrees() if degree > 6]
    if prod(highest) > _MOST_DENSE_TERMS + len(value) ** 2:
        raise TooLarge("a fraction has too high powers of too many symbols to be cancelled")
    return value


class Ring:
    """Converts these polynomials to FLINT's and back, with fractional exponents made whole."""

    def __init__(self, *polynomials: Polynomial) -> None:
        from flint import fmpq_mpoly_ctx, fmpz_mpoly_ctx  # It is slow to load.

        self._scales: dict[Atom, int] = {}
        for atom, exponent in {pair for each in polynomials for key in each for pair in key}:
            self._scales[atom] = lcm(self._scales.get(atom, 1), exponent.denominator)
        check_exponent(max(self._scales.values(), default=1))
        self.atoms = sorted(self._scales)
        self._places = {atom: place for place, atom in enumerate(self.atoms)}
        self._context = fmpz_mpoly_ctx.get(("x", len(self.atoms)), "lex")
        self._rationals = fmpq_mpoly_ctx

    def factors(self, polynomial: Polynomial) -> tuple[int, list[tuple[Polynomial, int]]]:
        value = self.to_flint(polynomial)
        try:
            number, parts = value.factor()
        except OverflowError:
            # python-flint cannot sort factors with large integers. Over the rationals it can.
            context = self._rationals.get(("x", len(self.atoms)), "lex")
            number, found = context.from_dict(value.to_dict()).factor()
            terms = [({key: int(x) for key, x in part.terms()}, power) for part, power in found]
            parts = [(self._context.from_dict(part), power) for part, power in terms]
        return int(number), [(self.from_flint(part), int(power)) for part, power in parts]

    def to_flint(self, polynomial: Polynomial) -> _InFlint:
        terms = {}
        for monomial, value in polynomial.items():
            exponents = [0] * len(self.atoms)
            for atom, exponent in monomial:
                exponents[self._places[atom]] = int(exponent * self._scales[atom])
            terms[tuple(exponents)] = value
        return self._context.from_dict(terms)

    def from_flint(self, value: _InFlint) -> Polynomial:
        terms: Polynomial = {}
        scales = [self._scales[atom] for atom in self.atoms]
        for exponents, coefficient in value.terms():
            monomial = [
                (atom, int(n) if scale == 1 else simplest(Fraction(int(n), scale)))
                for atom, scale, n in zip(self.atoms, scales, exponents, strict=True)
                if n
            ]
            terms[tuple(monomial)] = int(coefficient)
        return terms
