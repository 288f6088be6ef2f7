"""Which integrals seed the IBP identities, and how large that makes the system."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from sirena import _core
from sirena.errors import InputError, SirenaError
from sirena.model.family import Family
from sirena.model.integral import Group, Integral
from sirena.model.options import Options, SigOrder
from sirena.model.ordering import input_levels
from sirena.model.problem import Problem
from sirena.solver.costs import link_memory


class Limits(NamedTuple):
    max_r: int
    max_s: int
    alpha_ini: int


class Block(NamedTuple):
    """A representative sector with one orbit of signatures: the unit of elimination."""

    number: int
    name: str
    fermionic: bool
    below: list[int]
    level: int
    seeds: int
    integrals: int
    integrals_below: int


@contextmanager
def _core_limits() -> Iterator[None]:
    try:
        yield
    except (ValueError, OverflowError) as error:
        raise SirenaError(str(error)) from None


def _bits(word: int, count: int) -> str:
    return f"{word:0{count}b}"[::-1]


@dataclass(frozen=True)
class Seeding:
    """All seeds of a group up to a level or, with `limits`, just those that the limits allow."""

    family: Family
    group: Group
    level: int
    sig_order: SigOrder
    max_r: int = 0
    limits: Limits | None = None

    def arguments(self, level: int) -> dict[str, Any]:
        # Identities hold integrals one level above their seeds. Those are kept only where the
        # `lines` order could choose one as a master.
        keeps_top = self.group.loops <= 2 or level < self.max_r
        return {
            "lines": self.family.lines,
            "dimension": self.group.dimension,
            "level": level,
            "kept_level": level + keeps_top,
            "sig_order": self.sig_order,
            "limits": self.limits,
        }

    def _level_with(self, denominators: int) -> int:
        """Under limits, each line that can be a numerator lets the seeds' level rise."""
        if self.limits is None:
            return self.level
        numerators = (len(self.family.lines) - denominators) * max(-self.limits.alpha_ini, 0)
        return max(self.level, _highest_r(self.group, self.limits) + numerators)

    @cached_property
    def blocks(self) -> list[Block]:
        """Each comes after those below it."""
        size, loops = len(self.family.lines), self.group.loops
        levels = [self._level_with(denominators) for denominators in range(size + 1)]
        with _core_limits():
            listed = {
                level: _core.list_blocks(self.arguments(level)) for level in set(levels[loops:])
            }
        blocks: dict[int, Block] = {}
        for number, (lines, sigma, below, _, _) in enumerate(listed[levels[size]]):
            level = levels[lines.bit_count()]
            if lines.bit_count() <= level:
                name = f"{_bits(lines, size)};{_bits(sigma, loops)}"
                seeds, integrals = map(round, listed[level][number][3:])
                lower = sum(blocks[other].integrals for other in below)
                blocks[number] = Block(
                    number, name, sigma != 0, below, level, seeds, integrals, lower
                )
        return list(blocks.values())

    def subsystem(self, fermionic: bool) -> list[Block]:
        """Decouples the system. No shift or identity turns a fermionic integral into a bosonic
        one, while all sectors on either side meet in the products of one-loop integrals."""
        return [block for block in self.blocks if block.fermionic == fermionic]


def _highest_r(group: Group, limits: Limits) -> int:
    return min(limits.max_r, (limits.max_s + 4 * group.loops - group.dimension) // 2)


def first_seeding(family: Family, group: Group, input_level: int, options: Options) -> Seeding:
    seeding = Seeding(family, group, input_level + 1, options.sig_order, options.max_r)
    if options.level is not None:
        if options.level < input_level:
            raise InputError(
                f"level = {options.level} is below the level of the input and its priority, "
                f"{input_level}: give at least that, or leave it out"
            )
        return replace(seeding, level=options.level)
    if not options.rerun:
        limits = Limits(options.max_r, options.max_s, options.alpha_ini)
        return replace(seeding, level=max(input_level, _highest_r(group, limits)), limits=limits)
    return seeding


@dataclass(frozen=True)
class Estimate:
    """Of the first round. Seeds are counted exactly; memory is rough, and for one core."""

    seeds: int
    equations: int
    memory_bytes: int


def estimate(problem: Problem, options: Options) -> Estimate:
    statistics = {(integral.group, any(integral.sigma)) for integral in problem.integrals}
    seeds = equations = memory = 0
    for group, level in input_levels(problem).items():
        seeding = first_seeding(problem.family_at(group.loops), group, level, options)
        for block in seeding.blocks:
            if (group, block.fermionic) in statistics:
                seeds += block.seeds
                equations += block.seeds * group.loops**2
                memory = max(memory, link_memory(block.integrals, block.integrals_below))
    return Estimate(seeds, equations, memory)


def canonical_integrals(
    family: Family, group: Group, level: int, fermionic: bool, sig_order: SigOrder
) -> list[Integral]:
    """Every numerator on each orbit's representative, up to the level."""
    seeding = Seeding(family, group, level, sig_order)
    return [
        Integral(*map(tuple, indices))
        for block in seeding.subsystem(fermionic)
        for indices in _core.list_integrals(seeding.arguments(level), block.number)
    ]
