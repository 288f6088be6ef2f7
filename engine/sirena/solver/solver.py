"""Reduces integrals to masters by Laporta's algorithm, one mass dimension at a time."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import count

from sirena.errors import SirenaError
from sirena.events import (
    Emit,
    MastersFound,
    Message,
    Seeded,
    SubsystemFound,
    SubsystemProgress,
    ignore,
)
from sirena.execution.task import Executor
from sirena.model.integral import Group, Integral
from sirena.model.options import Options
from sirena.model.ordering import Ordering, input_levels, orderings
from sirena.model.problem import Problem
from sirena.model.result import Rules
from sirena.solver.elimination import Selection, Subsystem
from sirena.solver.meter import together
from sirena.solver.reconstruction import solve_exactly
from sirena.solver.replay import UnluckyElimination
from sirena.solver.seeding import Seeding, first_seeding

MOST_ATTEMPTS = 3
NO_RERUN = (
    "The masters may be reducible: rerun is off, so only the seeds that max_r, max_s and "
    "alpha_ini allow were used."
)
UNLUCKY = "The first elimination was at an unlucky point: repeating it at another."

Targets = dict[bool, list[Integral]]
"""A group's integrals, by whether they are fermionic."""


class Solver:
    """For given levels and orders, each rule is the one normal form of its integral."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        executor: Executor,
        emit: Emit = ignore,
        levels: Mapping[Group, int] | None = None,
    ) -> None:
        self._problem = problem
        self._options = options
        self._executor = executor
        self._emit = emit
        self._input_levels = input_levels(problem)
        self._orderings = orderings(problem, options)
        self.levels = dict(levels or {})
        self.warnings: list[str] = []

    async def solve(self, integrals: Iterable[Integral]) -> Rules:
        """Seeds what the integrals need, and notes in `levels` how far that was."""
        rules, groups = self._sort_out(integrals)
        # Bad options of any group are reported before any work starts.
        seedings = {group: self._seeding(group) for group in groups}
        if any(seeding.limits for seeding in seedings.values()) and NO_RERUN not in self.warnings:
            self.warnings.append(NO_RERUN)
        for found in await together(map(self._solve_group, seedings.values(), groups.values())):
            rules.update(found)
        self.levels = dict(sorted(self.levels.items()))
        return rules

    async def reduce(
        self, integrals: Iterable[Integral], orders: Mapping[Group, Ordering]
    ) -> Rules:
        """Replays the kept elimination for further integrals, or in another order."""
        rules, groups = self._sort_out(integrals)
        work = []
        for group, targets in groups.items():
            seeding = replace(self._seeding(group), level=self.levels[group])
            for fermionic, members in targets.items():
                subsystem = Subsystem(seeding, fermionic, self._executor, self._emit)
                work.append(self._exact_rules(subsystem, members, orders[group]))
        for found in await together(work):
            rules.update(found)
        return rules

    def _sort_out(self, integrals: Iterable[Integral]) -> tuple[Rules, dict[Group, Targets]]:
        rules: Rules = {integral: {} for integral in integrals}
        groups: dict[Group, Targets] = {}
        for integral in rules:
            if not self._problem.family_at(integral.loops).is_zero(integral):
                targets = groups.setdefault(integral.group, {})
                targets.setdefault(any(integral.sigma), []).append(integral)
        return rules, groups

    def _seeding(self, group: Group) -> Seeding:
        family = self._problem.family_at(group.loops)
        return first_seeding(family, group, self._input_levels[group], self._options)

    async def _solve_group(self, seeding: Seeding, targets: Targets) -> Rules:
        ordering = self._orderings[seeding.group]
        reruns = self._options.rerun and self._options.level is None
        for number in count(1):
            subsystems = [
                Subsystem(seeding, fermionic, self._executor, self._emit)
                for fermionic in sorted(targets)
            ]
            self._announce(seeding, number, subsystems)
            selections = await together(
                subsystem.select_masters(targets[subsystem.fermionic], ordering)
                for subsystem in subsystems
            )
            masters = [master for selection in selections for master in selection.masters.values()]
            needed = max((master.level + 1 for master in masters), default=0)
            final = not reruns or needed <= seeding.level
            independent = sum(selection.independent_equations for selection in selections)
            in_order = tuple(sorted(masters, key=ordering.key))
            self._emit(MastersFound(*seeding.group, number, in_order, independent, final))
            if final:
                break
            seeding = replace(seeding, level=needed)
        self.levels[seeding.group] = seeding.level
        parts = await together(
            self._exact_rules(subsystem, targets[subsystem.fermionic], ordering, selection)
            for subsystem, selection in zip(subsystems, selections, strict=True)
        )
        return {integral: rule for part in parts for integral, rule in part.items()}

    def _announce(self, seeding: Seeding, number: int, subsystems: list[Subsystem]) -> None:
        identities = seeding.group.loops**2
        seeds = sum(subsystem.seeds for subsystem in subsystems)
        self._emit(Seeded(*seeding.group, number, seeding.level, seeds, seeds * identities))
        for subsystem in subsystems:
            size = len(subsystem.blocks), subsystem.seeds, subsystem.seeds * identities
            self._emit(SubsystemFound(subsystem.name, *seeding.group, *size))

    async def _exact_rules(
        self,
        subsystem: Subsystem,
        targets: list[Integral],
        ordering: Ordering,
        selection: Selection | None = None,
    ) -> Rules:
        for attempt in range(1, MOST_ATTEMPTS + 1):
            selection = selection or await subsystem.select_masters(targets, ordering)
            try:
                rules = await solve_exactly(subsystem, selection)
            except UnluckyElimination:
                self._emit(Message("info", UNLUCKY))
                subsystem = Subsystem(
                    subsystem.seeding, subsystem.fermionic, self._executor, self._emit, attempt
                )
                selection = None
                continue
            detail = f"{len(selection.masters)} masters"
            self._emit(SubsystemProgress(subsystem.name, "done", 1.0, detail))
            return dict(zip(targets, rules, strict=True))
        raise SirenaError(
            f"{subsystem.name}: the elimination could not be repeated at other values of d"
        )
