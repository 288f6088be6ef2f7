"""Which integrals seed the IBP identities, and how large that makes the system."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

from sirena import _core
from sirena.errors import InputError, SirenaError
from sirena.model.family import NONPLANAR, Family, standard_family
from sirena.model.integral import Group, Integral
from sirena.model.options import Options, SigOrder
from sirena.model.ordering import Ordering, input_levels, orderings
from sirena.model.problem import Problem
from sirena.solver.costs import link_memory

ALL_LINES = 99
SOLVED_WHOLE = 20_000
"""With fewer seeds than this, all blocks are solved, so that a change of basis waits for none."""
_LEAN_FAMILIES = (standard_family(3), standard_family(4), NONPLANAR)
"""Those for which lean seeding has been compared with full seeding."""
_LEAST_LEAN_DIMENSION = 2
"""At four loops. From dimension -2 down, triangle rules are known to miss some relations."""
_has_triangle_rule = cache(_core.has_triangle_rule)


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
    lines: int
    levels: tuple[int, int, bool]
    """What `Seeding.arguments` takes for it."""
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
    """All seeds of a group up to a level or, with `limits`, just those that the limits allow.

    A lean seeding serves only the integrals below `level`. In place of the seeds at that level it
    takes their triangle rules, which say as much about those integrals: see docs/solver.md.
    """

    family: Family
    group: Group
    level: int
    sig_order: SigOrder
    max_r: int = 0
    limits: Limits | None = None
    lean: bool = False
    most_lines: int = ALL_LINES
    """Blocks with more denominators are not seeded."""

    def arguments(
        self, level: int, kept_level: int = 0, rules_above: bool = False
    ) -> dict[str, Any]:
        return {
            "lines": self.family.lines,
            "dimension": self.group.dimension,
            "level": level,
            "kept_level": kept_level or self._kept_level(level),
            "sig_order": self.sig_order,
            "limits": self.limits,
            "rules_above": rules_above,
        }

    def _kept_level(self, level: int) -> int:
        """Identities hold integrals one level above their seeds. Those are kept only where the
        `lines` order could choose one as a master."""
        return level + (self.group.loops <= 2 or level < self.max_r)

    @property
    def least_r(self) -> int:
        """The r of the integrals that have no temporal numerator."""
        return 2 * self.group.loops - self.group.dimension // 2

    def for_targets(self, targets: Collection[Integral], order: Ordering, reruns: bool) -> Seeding:
        """The seeds to start from. With `widened`, they give these targets the same rules."""
        highest = max(self.max_r, *(target.level for target in targets))
        if not reruns or self.family not in _LEAN_FAMILIES or self.level <= highest:
            return replace(self, lean=False, most_lines=ALL_LINES)
        lean = self.group.loops == 3 or self.group.dimension >= _LEAST_LEAN_DIMENSION
        whole = replace(self, lean=lean, most_lines=ALL_LINES)
        is_small = sum(block.seeds for block in whole._blocks) < SOLVED_WHOLE
        if is_small or self._lines_of_simpler(targets, order) == ALL_LINES:
            return whole
        return replace(whole, most_lines=max(len(target.sector) for target in targets))

    def widened(self, masters: Iterable[Integral], order: Ordering) -> Seeding:
        """With every block that holds an integral simpler than one of these masters."""
        lines = self._lines_of_simpler(masters, order)
        if any(self.most_lines < block.lines <= lines for block in self._blocks):
            return replace(self, most_lines=lines)
        return self

    def _lines_of_simpler(self, integrals: Iterable[Integral], order: Ordering) -> int:
        """The most denominators that an integral can have, if it is simpler than one of these."""
        lines = 0
        for integral in integrals:
            # Fewer lines decide only where nothing earlier in the order can.
            if order.basis == "powers" and integral.level > self.least_r:
                return ALL_LINES
            if order.basis == "lines" and self.least_r <= order.max_r < sum(integral.alpha):
                return ALL_LINES
            lines = max(lines, len(integral.alpha) - integral.alpha.count(0))
        return lines

    def _has_rules_above(self, sector: int) -> bool:
        if not self.lean or sector.bit_count() > self.level:
            return False
        # At three loops, the rules of five and six lines matter only where s stays small.
        if self.group.loops == 3 and sector.bit_count() > 4 and self.level > self.least_r + 2:
            return False
        return _has_triangle_rule(self.family.lines, sector)

    def _level_with(self, denominators: int) -> int:
        """Under limits, each line that can be a numerator lets the seeds' level rise."""
        if self.limits is None:
            return self.level - self.lean
        numerators = (len(self.family.lines) - denominators) * max(-self.limits.alpha_ini, 0)
        return max(self.level, _highest_r(self.group, self.limits) + numerators)

    @cached_property
    def _blocks(self) -> list[Block]:
        """Each comes after those below it."""

        @cache
        def listed(level: int) -> list[tuple[int, int, list[int], float, float]]:
            with _core_limits():
                return _core.list_blocks(self.arguments(level))

        size, loops = len(self.family.lines), self.group.loops
        graph = [(sector, below) for sector, _, below, _, _ in listed(self.level)]
        ruled = {x for x, (sector, _) in enumerate(graph) if self._has_rules_above(sector)}
        reached = ruled.union(*(graph[number][1] for number in ruled))
        blocks: dict[int, Block] = {}
        for number, (sector, below) in enumerate(graph):
            lines = sector.bit_count()
            level = self._level_with(lines)
            if lines <= level or number in ruled:
                _, sigma, _, seeds, integrals = listed(level)[number]
                kept_level = self.level if number in reached else self._kept_level(level)
                blocks[number] = Block(
                    number,
                    f"{_bits(sector, size)};{_bits(sigma, loops)}",
                    sigma != 0,
                    below,
                    lines,
                    (level, kept_level, number in ruled),
                    round(seeds),
                    round(integrals),
                    sum(blocks[lower].integrals for lower in below),
                )
        return list(blocks.values())

    def subsystem(self, fermionic: bool) -> list[Block]:
        """Decouples the system. No shift or identity turns a fermionic integral into a bosonic
        one, while all sectors on either side meet in the products of one-loop integrals."""
        return [x for x in self._blocks if x.fermionic == fermionic and x.lines <= self.most_lines]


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


def reruns(options: Options) -> bool:
    return options.rerun and options.level is None


@dataclass(frozen=True)
class Estimate:
    """Of the first round. Seeds are counted exactly; memory is rough, and for one core."""

    seeds: int
    equations: int
    memory_bytes: int


def estimate(problem: Problem, options: Options) -> Estimate:
    levels, orders = input_levels(problem), orderings(problem, options)
    seeds = equations = memory = 0
    for group, targets in by_group(problem, problem.integrals).items():
        seeding = first_seeding(problem.family_at(group.loops), group, levels[group], options)
        seeding = seeding.for_targets(targets, orders[group], reruns(options))
        for fermionic in {any(target.sigma) for target in targets}:
            for block in seeding.subsystem(fermionic):
                seeds += block.seeds
                equations += block.seeds * group.loops**2
                memory = max(memory, link_memory(block.integrals, block.integrals_below))
    return Estimate(seeds, equations, memory)


def by_group(problem: Problem, integrals: Iterable[Integral]) -> dict[Group, list[Integral]]:
    """Each of the integrals that is not plainly zero, once."""
    groups: dict[Group, list[Integral]] = {}
    for integral in dict.fromkeys(integrals):
        if integral.loops and not problem.family_at(integral.loops).is_zero(integral):
            groups.setdefault(integral.group, []).append(integral)
    return groups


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
