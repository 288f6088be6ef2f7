"""Which integrals seed the IBP identities, and how large that makes the system."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

from sirena import _core
from sirena.errors import InputError
from sirena.graphs.factors import split
from sirena.model.family import NONPLANAR, Family, standard_family
from sirena.model.integral import Group, Integral
from sirena.model.options import Options, SigOrder
from sirena.model.ordering import Ordering, input_levels, orderings
from sirena.model.problem import Problem
from sirena.solver.blocks import Block, Listed, block_holding, block_levels, list_blocks, no_graphs
from sirena.solver.costs import link_memory

SOLVED_WHOLE = 20_000
"""With fewer seeds than this, all blocks are solved, so that a change of basis waits for none."""
PYRAMID_FROM = 600_000
"""With more seeds than this in all sectors, the level above the input's takes hours. The highest
integrals then do not set the level of every block."""
_LEAN_FAMILIES = (standard_family(3), standard_family(4), NONPLANAR)
"""Those for which lean seeding has been compared with full seeding."""
_LEAST_LEAN_DIMENSION = 2
"""At four loops. From dimension -2 down, triangle rules are known to miss some relations."""
_LEAST_RELATED_LEVEL = 9
"""From here on, five-line sectors are known to relate three-loop bananas."""
_has_triangle_rule = cache(_core.has_triangle_rule)


class Limits(NamedTuple):
    max_r: int
    max_s: int
    alpha_ini: int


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
    left_out: frozenset[int] = frozenset()
    """The blocks that are not seeded."""
    given: tuple[Integral, ...] = ()
    """The group's input and pins. They decide how blocks are seeded, whatever is asked later."""
    graphs_only: bool = False
    pyramid: tuple[int, ...] = ()
    """Each block's own level, if they differ."""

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

    @property
    def _s_stays_small(self) -> bool:
        """Below the top level, s is 2 at most."""
        return self.level <= self.least_r + 2

    def for_targets(self, targets: Collection[Integral], order: Ordering, reruns: bool) -> Seeding:
        """The seeds to start from. With `widened`, they give these targets the same rules."""
        highest = max(self.max_r, *(target.level for target in targets))
        plain = replace(self, lean=False, left_out=frozenset(), graphs_only=False, pyramid=())
        if self.group.loops > 3 and not self.limits:
            holding = {block_holding(self.family, x) for x in (*self.given, *targets)}
            plain = replace(plain, graphs_only=holding.isdisjoint(plain._no_graphs))
        if not reruns or self.level <= highest:
            return plain
        if self.group.loops == 4 and (levels := plain._pyramid_levels(targets)):
            return replace(plain, pyramid=levels)
        if self.family not in _LEAN_FAMILIES:
            return plain
        lean = self.group.loops == 3 or self.group.dimension >= _LEAST_LEAN_DIMENSION
        whole = replace(plain, lean=lean)
        is_small = whole._seeds < SOLVED_WHOLE
        # The masters decide. Other targets than products seldom have much simpler ones.
        if is_small or (
            not self._are_products(targets) and self._needs_every_block(targets, order)
        ):
            return whole
        below = {block.number: block.below for block in whole._blocks}
        holding = {block_holding(self.family, target) for target in targets}
        needed = holding.union(*(below[number] for number in holding))
        return replace(whole, left_out=frozenset(below.keys() - needed))

    def _pyramid_levels(self, targets: Collection[Integral]) -> tuple[int, ...]:
        """Empty unless the level above the input's is out of reach. Products need few blocks."""
        top = self.level - 1
        whole = replace(self, level=top, graphs_only=False)
        sides = {any(x.sigma) for x in self.given}
        seeds = sum(block.seeds for side in sides for block in whole.subsystem(side))
        if seeds < PYRAMID_FROM or self._are_products(self.given):
            return ()
        least = max((x.level for x in self.given if x.level < top), default=top - 1)
        return block_levels(self.family, self._listed(top), [*self.given, *targets], least, top)

    @cached_property
    def _seeds(self) -> int:
        return sum(block.seeds for block in self._blocks)

    @property
    def keeps_vectors(self) -> bool:
        """Whether links write each integral's vector. That pays where many are asked for: by the
        thousands of relations that four-loop triangle rules give, and by changes of basis."""
        return (self.lean and self.group.loops > 3) or self._seeds < SOLVED_WHOLE

    def widened(self, masters: Mapping[Integral, bool], order: Ordering) -> Seeding:
        """With every block whose integrals could replace one of these masters.

        `masters` says which are new on their cut. Only a block with more lines could replace one of
        those, and it holds no simpler integral unless the master has a spatial numerator.
        """
        if not self.left_out or self._needs_every_block(masters, order):
            return replace(self, left_out=frozenset())
        doubtful = (x for x, new_on_cut in masters.items() if not new_on_cut or min(x.alpha) < 0)
        lines = max((len(x.alpha) - x.alpha.count(0) for x in doubtful), default=0)
        wanted = {block.number for block in self._blocks if block.lines <= lines}
        return replace(self, left_out=self.left_out - wanted)

    def _needs_every_block(self, integrals: Collection[Integral], order: Ordering) -> bool:
        """Whether blocks with any number of lines could simplify one of these."""
        # A sector can relate the masters of its subsectors: at three loops, only where s is small.
        if (self.group.loops > 3 or self._s_stays_small) and not self._are_products(integrals):
            return True
        # Fewer lines make an integral simpler only where nothing earlier in the order decides.
        if order.basis == "powers":
            return any(x.level > self.least_r for x in integrals)
        return any(self.least_r <= order.max_r < sum(x.alpha) for x in integrals)

    def _are_products(self, integrals: Iterable[Integral]) -> bool:
        """With factors so small that no other sector is known to relate them."""
        largest = self.group.loops - 1 if self.level <= _LEAST_RELATED_LEVEL else 2
        splits = (split(self.family, x.sector) for x in integrals)
        return all(
            found and all(len(set(part) & set(found.basis)) <= largest for part in found.parts)
            for found in splits
        )

    def _has_rules_above(self, sector: int) -> bool:
        if not self.lean or sector.bit_count() > self.level:
            return False
        # At three loops, the rules of five and six lines matter only where s stays small.
        if self.group.loops == 3 and sector.bit_count() > 4 and not self._s_stays_small:
            return False
        return _has_triangle_rule(self.family.lines, sector)

    def _level_of(self, block: int, denominators: int) -> int:
        """Under limits, each line that can be a numerator lets the seeds' level rise."""
        if self.pyramid:
            return self.pyramid[block]
        if self.limits is None:
            return self.level - self.lean
        numerators = (len(self.family.lines) - denominators) * max(-self.limits.alpha_ini, 0)
        return max(self.level, _highest_r(self.group, self.limits) + numerators)

    def _listed(self, level: int) -> list[Listed]:
        return list_blocks(self.arguments(level))

    @property
    def _no_graphs(self) -> set[int]:
        return no_graphs(self.family, self._listed(self.level))

    @cached_property
    def _blocks(self) -> list[Block]:
        """Each comes after those below it."""
        listed = cache(self._listed)
        skipped = self._no_graphs if self.graphs_only else set()
        size, loops = len(self.family.lines), self.group.loops
        graph = [(sector, below) for sector, _, below, _, _ in listed(self.level)]
        ruled = {x for x, (sector, _) in enumerate(graph) if self._has_rules_above(sector)}
        ruled -= skipped
        reached = set().union(*(graph[number][1] for number in ruled))
        blocks: dict[int, Block] = {}
        for number, (sector, below) in enumerate(graph):
            lines = sector.bit_count()
            level = self._level_of(number, lines)
            if number in ruled or (lines <= level and number not in skipped):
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
                    lines > loops and not _has_triangle_rule(self.family.lines, sector),
                )
        return list(blocks.values())

    def subsystem(self, fermionic: bool) -> list[Block]:
        """Decouples the system. No shift or identity turns a fermionic integral into a bosonic
        one, while all sectors on either side meet in the products of one-loop integrals."""
        blocks = (block for block in self._blocks if block.number not in self.left_out)
        return [block for block in blocks if block.fermionic == fermionic]


def _highest_r(group: Group, limits: Limits) -> int:
    return min(limits.max_r, (limits.max_s + 4 * group.loops - group.dimension) // 2)


def first_seeding(problem: Problem, group: Group, input_level: int, options: Options) -> Seeding:
    family = problem.family_at(group.loops)
    seeding = Seeding(family, group, input_level + 1, options.sig_order, options.max_r)
    if group.loops > 3:
        given = by_group(problem, (*problem.integrals, *problem.priority))[group]
        seeding = replace(seeding, given=tuple(given))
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
        seeding = first_seeding(problem, group, levels[group], options)
        seeding = seeding.for_targets(targets, orders[group], reruns(options))
        for fermionic in {any(target.sigma) for target in targets}:
            for block in seeding.subsystem(fermionic):
                seeds += block.seeds
                equations += block.seeds * group.loops**2
                size = block.integrals, block.integrals_below
                memory = max(memory, link_memory(*size, seeding.keeps_vectors))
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
