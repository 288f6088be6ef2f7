"""Takes a value apart by the powers of some of its atoms, and puts others in their place."""

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache, reduce
from typing import NamedTuple

from sirena.algebra.atoms import Atom
from sirena.algebra.expression import Expression, base_of, quotient, visible
from sirena.algebra.polynomial import ONE, Polynomial, atoms_of, cancel, collect


class Collected(NamedTuple):
    """A fraction. Each side maps monomials in the chosen atoms to coefficients free of them."""

    above: dict[Expression, Expression]
    below: dict[Expression, Expression]
    """Empty unless the chosen atoms stand in a sum there. Others go above, with negative powers."""


def collected(value: Expression, is_chosen: Callable[[Atom], bool]) -> list[Collected]:
    """The fractions that add up to the value. There is seldom more than one."""
    found = []
    for part in value.parts:
        others = {atom for atom in atoms_of([*part.above, *part.below]) if not is_chosen(atom)}
        above, below = collect(part.above, others), collect(part.below, others)
        if len(below) == 1:
            ((monomial, divisor),) = below.items()
            terms = {
                quotient({x: 1}, {monomial: 1}): quotient(y, divisor) for x, y in above.items()
            }
            found.append(Collected(terms, {}))
        else:
            sides = (
                {Expression({x: 1}): Expression(y) for x, y in s.items()} for s in (above, below)
            )
            found.append(Collected(*sides))
    return found


def by_factor(value: Expression, is_chosen: Callable[[Atom], bool]) -> dict[Expression, Expression]:
    """The value as a sum of factors in the chosen atoms, each times what is free of them.

    A factor is a monomial, over the value's denominator if that is a sum.
    """
    found: dict[Expression, Expression] = {}
    for above, below in collected(value, is_chosen):
        if below:
            first = below[min(below, key=str)]
            whole = Expression.sum(x * y for x, y in below.items()) / first
            above = {x / whole: y / first for x, y in above.items()}
        for factor, rest in above.items():
            found[factor] = found[factor] + rest if factor in found else rest
    return found


def powers_of(monomial: Expression) -> list[tuple[Atom, int]]:
    """A root counts as a whole power of a Power."""
    (above,), (below,) = monomial.above, monomial.below
    return [*visible(above), *((atom, -power) for atom, power in visible(below))]


@lru_cache(maxsize=1 << 14)
def symbols_in(atom: Atom) -> frozenset[str]:
    return base_of(atom).symbols


def replaced(value: Expression, images: Mapping[Atom, Expression]) -> Expression:
    """Atoms inside other atoms stay, and so does one that stands under a root."""
    if images.keys().isdisjoint(value.atoms):
        return value

    def image(monomial: Expression) -> Expression:
        pairs = [(atom, power) for atom, power in powers_of(monomial) if atom in images]
        return Expression.product([monomial, *((images[x] / base_of(x)) ** n for x, n in pairs)])

    def total(side: Mapping[Expression, Expression]) -> Expression:
        return Expression.sum(image(monomial) * rest for monomial, rest in side.items())

    fractions = collected(value, images.__contains__)
    return Expression.sum(total(x) / total(y) if y else total(x) for x, y in fractions)


def common_factor(values: Iterable[Expression]) -> Expression:
    """The greatest divisor of their numerators, over the least multiple of their denominators."""
    parts = [part for value in values for part in value.parts]

    def divisor(left: Polynomial, right: Polynomial) -> Polynomial:
        return left if left == ONE else quotient(left, cancel(left, right)[0]).above

    def multiple(left: Polynomial, right: Polynomial) -> Polynomial:
        return (Expression(left) * Expression(cancel(right, left)[0])).above

    above = reduce(divisor, sorted((x.above for x in parts), key=len))
    return quotient(above, reduce(multiple, (x.below for x in parts)))
