"""Reduces integrals to masters by Laporta's algorithm, one mass dimension at a time."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count

from sirena.events import (
    Emit,
    MastersFound,
    Message,
    Seeded,
    SubsystemFound,
    ignore,
)
from sirena.execution.meter import Forecast, together
from sirena.execution.task import Executor
from sirena.model.integral import Group, Integral
from sirena.model.options import Options
from sirena.model.ordering import Ordering, input_levels, orderings
from sirena.model.problem import Problem
from sirena.model.result import Rule, Rules
from sirena.solver.elimination import Selection, Subsystem
from sirena.solver.outliers import dear_integrals
from sirena.solver.reconstruction import solve_exactly
from sirena.solver.replay import UnluckyElimination
from sirena.solver.request import Combination, Target, Wanted, request_for
from sirena.solver.seeding import Seeding, by_group, first_seeding, reruns

MOST_ATTEMPTS = 3
NO_RERUN = (
    "The masters may be reducible: rerun is off, so only the seeds that max_r, max_s and "
    "alpha_ini allow were used."
)
PYRAMID = (
    "This system is so large that only the sectors below its highest integrals are seeded up to "
    "level {top}. The rules are exact. With level = {full}, a far longer run may find fewer "
    "masters."
)
UNLUCKY = "The first elimination was at an unlucky point: repeating it at another."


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
        self._forecast = Forecast(emit, options.basis)
        self._emit = emit
        self._input_levels = input_levels(problem)
        self._orderings = orderings(problem, options)
        self.levels = dict(levels or {})
        self.warnings: list[str] = []

    async def solve(self, integrals: Iterable[Integral]) -> Rules:
        """Seeds what the integrals need, and notes in `levels` how far that was."""
        return (await self.solve_sums((), integrals))[1]

    async def solve_sums(
        self, sums: Sequence[Combination], integrals: Iterable[Integral] = ()
    ) -> tuple[list[Rule], Rules]:
        """Like `solve` for all integrals of both, but each sum is a single target."""
        wanted = Wanted(dict.fromkeys(integrals), sums)
        groups = by_group(self._problem, wanted.integrals)
        # Bad options of any group are reported before any work starts.
        seedings = {group: self._seeding(group) for group in groups}
        if any(seeding.limits for seeding in seedings.values()) and NO_RERUN not in self.warnings:
            self.warnings.append(NO_RERUN)
        if warning := dear_integrals(self._problem, self._options):
            self._emit(Message("warning", warning))
        work = (self._solve_group(seedings[group], groups[group], wanted) for group in groups)
        answers = [answer for found in await together(work) for answer in found]
        self.levels = dict(sorted(self.levels.items()))
        return _gathered(wanted, answers)

    async def reduce(
        self, integrals: Iterable[Integral], orders: Mapping[Group, Ordering]
    ) -> Rules:
        """Replays the kept elimination for further integrals, or in another order."""
        return (await self._reduce(Wanted(dict.fromkeys(integrals)), orders))[1]

    async def reduce_sums(
        self, sums: Sequence[Combination], orders: Mapping[Group, Ordering]
    ) -> list[Rule]:
        return (await self._reduce(Wanted((), sums), orders))[0]

    async def _reduce(
        self, wanted: Wanted, orders: Mapping[Group, Ordering]
    ) -> tuple[list[Rule], Rules]:
        return _gathered(wanted, await self._answers(await self._select_again(wanted, orders)))

    async def masters_of(
        self, integrals: Iterable[Integral], orders: Mapping[Group, Ordering]
    ) -> dict[Integral, list[Integral]]:
        """The masters in the rules that `reduce` would give, which takes no replay."""
        found: dict[Integral, list[Integral]] = {integral: [] for integral in integrals}
        for selection in await self._select_again(Wanted(found), orders, by_target=True):
            listed = selection.summary["by_target"]
            for target, numbers in zip(selection.request.integrals, listed, strict=True):
                found[target] = [selection.masters[number] for number in numbers]
            selection.subsystem.finish(f"{len(selection.masters)} masters")
        return found

    def _seeding(self, group: Group) -> Seeding:
        return first_seeding(self._problem, group, self._input_levels[group], self._options)

    async def _solve_group(
        self, seeding: Seeding, targets: list[Integral], wanted: Wanted
    ) -> list[tuple[Target, Rule]]:
        order = self._orderings[seeding.group]
        return await self._answers(await self._select(seeding, targets, wanted, order, is_new=True))

    async def _select_again(
        self, wanted: Wanted, orders: Mapping[Group, Ordering], by_target: bool = False
    ) -> list[Selection]:
        work = []
        for group, targets in by_group(self._problem, wanted.integrals).items():
            seeding = replace(self._seeding(group), level=self.levels[group])
            work.append(self._select(seeding, targets, wanted, orders[group], by_target=by_target))
        return [selection for selections in await together(work) for selection in selections]

    async def _select(
        self,
        seeding: Seeding,
        targets: list[Integral],
        wanted: Wanted,
        order: Ordering,
        is_new: bool = False,
        by_target: bool = False,
    ) -> list[Selection]:
        """Only a new run may raise the level, and only a new run announces its rounds."""
        sides = {side: [x for x in targets if any(x.sigma) == side] for side in (False, True)}
        requests = {side: request_for(sides[side], wanted) for side in sides if sides[side]}
        seeding = seeding.for_targets(targets, order, reruns(self._options))
        for number in count(1):
            subsystems = [Subsystem(seeding, x, self._executor, self._forecast) for x in requests]
            if is_new:
                self._announce(seeding, number, subsystems)
            selections = await together(
                subsystem.select_masters(requests[subsystem.fermionic], order, by_target)
                for subsystem in subsystems
            )
            masters = {x: new for each in selections for x, new in each.new_on_cut.items()}
            needed = max((master.level + 1 for master in masters), default=0)
            following = seeding.widened(masters, order)
            if following == seeding and is_new and reruns(self._options) and needed > seeding.level:
                following = replace(seeding, level=needed).for_targets(targets, order, reruns=True)
            final = following == seeding
            if is_new:
                independent = sum(selection.independent_equations for selection in selections)
                in_order = tuple(sorted(masters, key=order.key))
                self._emit(MastersFound(*seeding.group, number, in_order, independent, final))
            if final:
                break
            seeding = following
        self.levels[seeding.group] = seeding.level
        return selections

    def _announce(self, seeding: Seeding, number: int, subsystems: list[Subsystem]) -> None:
        identities = seeding.group.loops**2
        if seeding.pyramid:
            self._emit(Message("info", PYRAMID.format(top=seeding.level - 1, full=seeding.level)))
        seeds = sum(subsystem.seeds for subsystem in subsystems)
        self._emit(Seeded(*seeding.group, number, seeding.level, seeds, seeds * identities))
        for subsystem in subsystems:
            size = len(subsystem.blocks), subsystem.seeds, subsystem.seeds * identities
            self._emit(SubsystemFound(subsystem.name, *seeding.group, *size))

    async def _answers(self, selections: list[Selection]) -> list[tuple[Target, Rule]]:
        parts = await together(map(self._solve_exactly, selections))
        return [answer for part in parts for answer in part]

    async def _solve_exactly(self, selection: Selection) -> list[tuple[Target, Rule]]:
        subsystem = selection.subsystem
        for attempt in count(1):
            try:
                rules = await solve_exactly(selection)
                break
            except UnluckyElimination as symptom:
                if attempt == MOST_ATTEMPTS:
                    # So many points are not unlucky by chance.
                    raise AssertionError(f"{subsystem.name}: {symptom}") from None
            self._emit(Message("info", UNLUCKY))
            subsystem = subsystem.at_another_point()
            selection = await subsystem.select_masters(selection.request, selection.order)
        subsystem.finish(f"{len(selection.masters)} masters", sum(map(len, rules)))
        return selection.request.answers(rules)


def _gathered(wanted: Wanted, answers: Iterable[tuple[Target, Rule]]) -> tuple[list[Rule], Rules]:
    """A sum has a part in each of its subsystems, and those share no master."""
    sums: list[Rule] = [{} for _ in wanted.sums]
    rules: Rules = {integral: {} for integral in wanted.rules}
    for target, rule in answers:
        if isinstance(target, int):
            sums[target] |= rule
        else:
            rules[target] = rule
    return sums, rules
