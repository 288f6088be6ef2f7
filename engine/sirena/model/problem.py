"""What an input file asks for."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from sirena.model.family import Family, standard_family
from sirena.model.integral import Integral

if TYPE_CHECKING:
    from sirena.algebra.coefficient import Expression
    from sirena.model.value import Given

NO_INTEGRAL = Integral((), (), ())
"""The empty product, whose value is 1. A term with no integral is a multiple of it."""


class NamedSum(NamedTuple):
    name: str
    """As the input has it: `amp1`, `amp[1]`, or a string's content. It is text, never code."""
    size: int
    """Its number of terms, which is 0 if the sum is zero."""


class Product(NamedTuple):
    """Two or more integrals that a sum multiplies. They equal `sign` times `integral`."""

    factors: tuple[Integral, ...]
    integral: Integral
    sign: int


@dataclass(frozen=True)
class Problem:
    integrals: tuple[Integral, ...]
    """In the input's order and spelling, duplicates included. NO_INTEGRAL may be among them."""
    coefficients: tuple[Expression, ...] | None = None
    priority: tuple[Integral, ...] = ()
    family: Family | None = None
    """Replaces the standard family at its own loop order."""
    warnings: tuple[str, ...] = ()
    sums: tuple[NamedSum, ...] = ()
    """They take the terms in turn: the first `size`, and so on. A single sum is listed only if it
    was chosen by its name."""
    products: tuple[Product, ...] = ()
    """What some of `integrals` stand for. Exports need it to match the user's own sum."""
    cancelled: tuple[str, ...] = ()
    """The input's symbols that the algebra on its sums has removed from all of them."""
    given: tuple[tuple[Integral, Given], ...] = ()
    """The user's own series for masters."""

    def terms_by_sum(self) -> dict[str, list[tuple[Integral, Expression]]]:
        """A single sum has the name "". Without coefficients there is no sum."""
        if self.coefficients is None:
            return {}
        terms = zip(self.integrals, self.coefficients, strict=True)
        sums = self.sums or [NamedSum("", len(self.integrals))]
        return {name: list(islice(terms, size)) for name, size in sums}

    def family_at(self, loops: int) -> Family:
        return self.family if self.family and self.family.loops == loops else standard_family(loops)

    def is_product(self, integral: Integral) -> bool:
        return self.family_at(integral.loops).is_product(integral)
