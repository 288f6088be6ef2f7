"""A ring is a sum-integral over one momentum P, of bananas that P flows through."""

from typing import NamedTuple

from sirena.numerics.grid import Banana


class Link(NamedTuple):
    """Two lines or more, whose momenta add up to P, in d + 2 shift dimensions of space.

    For each loop and each unit of the shift, it has a factor of 4π.
    """

    lines: Banana
    shift: int = 0

    @property
    def numerators(self) -> int:
        return sum(line.numerator for line in self.lines)

    @property
    def fermionic(self) -> int:
        return sum(line.fermionic for line in self.lines) % 2

    @property
    def dimension(self) -> int:
        loops = len(self.lines) - 1
        return (4 + 2 * self.shift) * loops + sum(b - 2 * a for a, b, _ in self.lines)

    @property
    def has_static_term(self) -> bool:
        """Whether a term is left when no line has a frequency."""
        return not any(b or fermionic for _, b, fermionic in self.lines)


class Term(NamedTuple):
    """The links, times P0^numerator (p²)^spatial / (P²)^power, and a polynomial in d."""

    links: tuple[Link, ...]
    power: int
    numerator: int
    spatial: int
    polynomial: tuple[int, ...]
    """From the constant up."""


class Ring(NamedTuple):
    """A sum of terms over a denominator. Only a numerator makes more than one term."""

    terms: tuple[Term, ...]
    denominator: int
    loops: int

    @property
    def links(self) -> set[Link]:
        return {link for term in self.terms for link in term.links}
