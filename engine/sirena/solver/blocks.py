"""A family's blocks, and what follows from the way in which they lie below one another."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from sirena import _core
from sirena.errors import SirenaError
from sirena.model.family import Family, determinant
from sirena.model.integral import Integral


class Listed(NamedTuple):
    """A block as the core lists it. Its lines and one of its signatures are bits."""

    sector: int
    sigma: int
    below: list[int]
    seeds: float
    integrals: float


class Block(NamedTuple):
    """A representative sector with one orbit of signatures: the unit of elimination."""

    number: int
    name: str
    fermionic: bool
    below: list[int]
    lines: int
    levels: tuple[int, int, bool]
    """What `Seeding.arguments` takes for it."""
    seeds: int
    integrals: int
    integrals_below: int
    is_hard: bool
    """It has no triangle rule, and is no product of one-loop integrals."""


def list_blocks(seeding: dict[str, Any]) -> list[Listed]:
    try:
        return [Listed(*block) for block in _core.list_blocks(seeding)]
    except (ValueError, OverflowError) as error:
        raise SirenaError(str(error)) from None


def block_holding(family: Family, integral: Integral) -> int:
    return _block_holding(family, integral.sector, integral.sigma)


@lru_cache(maxsize=1 << 14)
def _block_holding(family: Family, sector: tuple[int, ...], sigma: tuple[int, ...]) -> int:
    signature = sum(bit << loop for loop, bit in enumerate(sigma))
    return _core.block_holding(family.lines, sum(1 << line for line in sector), signature)


def no_graphs(family: Family, blocks: Sequence[Listed]) -> set[int]:
    """The blocks in which some L lines have a determinant beyond 1. No diagram has such a sector,
    and none lies below a diagram."""
    found: set[int] = set()
    for number, block in enumerate(blocks):
        lines = [line for j, line in enumerate(family.lines) if block.sector >> j & 1]
        if found.intersection(block.below) or (not block.below and abs(determinant(lines)) > 1):
            found.add(number)
    return found


def block_levels(
    family: Family, blocks: Sequence[Listed], targets: Iterable[Integral], least: int, top: int
) -> tuple[int, ...]:
    """Each block is one level above the targets in it and above it, within these bounds."""
    levels = [least] * len(blocks)
    for level, number in {(x.level, block_holding(family, x)) for x in targets}:
        block = blocks[number]
        for reached in number, *block.below:
            levels[reached] = max(levels[reached], min(level + 1, top))
    return tuple(levels)
