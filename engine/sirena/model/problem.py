"""What an input file asks for."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from sirena.model.family import Family, standard_family
from sirena.model.integral import Integral

if TYPE_CHECKING:
    from sirena.algebra.expression import Expression


@dataclass(frozen=True)
class Problem:
    integrals: tuple[Integral, ...]
    """In the input's order and spelling, duplicates included."""
    coefficients: tuple[Expression, ...] | None = None
    priority: tuple[Integral, ...] = ()
    family: Family | None = None
    """Replaces the standard family at its own loop order."""
    warnings: tuple[str, ...] = ()

    def family_at(self, loops: int) -> Family:
        return self.family if self.family and self.family.loops == loops else standard_family(loops)

    def is_product(self, integral: Integral) -> bool:
        return self.family_at(integral.loops).is_product(integral)
