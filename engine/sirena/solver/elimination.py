"""The first elimination of a subsystem, at one value of d modulo one prime."""

from __future__ import annotations

import asyncio
from dataclasses import asdict, dataclass

from sirena.events import Stage, SubsystemProgress
from sirena.execution.meter import Forecast, Meter, together
from sirena.execution.task import Executor, Summary, Task
from sirena.model.integral import Integral
from sirena.model.ordering import Ordering
from sirena.solver import costs, points
from sirena.solver.blocks import Block
from sirena.solver.request import Request
from sirena.solver.seeding import Seeding

SERIAL = 1e18
"""The urgency of a task that all further work of its subsystem waits for."""


@dataclass(frozen=True)
class Selection:
    """The masters that a request's integrals need, by the numbers that later tasks give them."""

    subsystem: Subsystem
    task: Task
    summary: Summary
    request: Request
    order: Ordering
    masters: dict[int, Integral]
    new_on_cut: dict[Integral, bool]
    """Whether a master is independent of simpler integrals even without its subsectors."""
    independent_equations: int


class Subsystem:
    """Each block is eliminated on its cut, all at once, and then linked to those below it."""

    def __init__(
        self,
        seeding: Seeding,
        fermionic: bool,
        executor: Executor,
        forecast: Forecast,
        attempt: int = 0,
    ) -> None:
        self.seeding = seeding
        self.fermionic = fermionic
        self.executor = executor
        self.forecast = forecast
        self.emit = forecast.emit
        self.attempt = attempt
        loops, dimension = seeding.group
        self.name = f"{loops}-loop {'fermionic' if fermionic else 'bosonic'}, dimension {dimension}"
        self.blocks = seeding.subsystem(fermionic)
        self.seeds = sum(block.seeds for block in self.blocks)
        self.integrals = sum(block.integrals for block in self.blocks)
        self.point = points.elimination_point(attempt)
        self.with_vectors = seeding.keeps_vectors
        self.links: dict[int, Task] = {}
        ahead = self._work_ahead()
        for block in self.blocks:
            self.links[block.number] = self._link_task(block, ahead[block.number])

    def at_another_point(self) -> Subsystem:
        return Subsystem(
            self.seeding, self.fermionic, self.executor, self.forecast, self.attempt + 1
        )

    def meter(self, stage: Stage, detail: str, work: float, later: float, done: float = 0) -> Meter:
        return Meter(
            self.executor, self.emit, self.name, stage, work, detail, done, self.forecast, later
        )

    def finishing_work(self, coefficients: int) -> float:
        return self.executor.cores * costs.finishing_work(coefficients, self.forecast.basis)

    def finish(self, detail: str, coefficients: int = 0) -> None:
        self.forecast.work_left[self.name] = self.finishing_work(coefficients)
        self.forecast.report(at_once=bool(coefficients))
        self.emit(SubsystemProgress(self.name, "done", 1.0, detail))

    def exact_work(self, request: Request) -> float:
        top = max(integral.level for integral in request.integrals)
        highest = sum(integral.level == top for integral in request.integrals)
        share = highest / len(request.integrals) if self.seeding.pyramid else 1
        return costs.exact_work(self._elimination_work(), highest * share)

    def _elimination_work(self) -> float:
        return sum(sum(self._work_of(block)) for block in self.blocks)

    def _work_of(self, block: Block) -> tuple[float, float, float]:
        """Of its cut, its link and its basis."""
        size = block.integrals, block.is_hard
        basis_work = 0 if self.with_vectors else costs.basis_work(*size)
        link_work = costs.link_work(*size, block.integrals_below, self.with_vectors)
        return costs.cut_work(*size), link_work, basis_work

    def _work_ahead(self) -> dict[int, int]:
        """For each block, the integrals in the longest chain of links that waits for it."""
        ahead = dict.fromkeys((block.number for block in self.blocks), 0)
        for block in reversed(self.blocks):
            ahead[block.number] += block.integrals
            for lower in block.below:
                ahead[lower] = max(ahead[lower], ahead[block.number])
        return ahead

    def _link_task(self, block: Block, ahead: int) -> Task:
        arguments = {
            "seeding": self.seeding.arguments(*block.levels),
            "block": block.number,
            "point": self.point,
        }
        cut = Task(
            "eliminate_cut",
            arguments,
            label=f"eliminate {block.name}",
            urgency=ahead + block.integrals,
            memory=costs.elimination_memory(block.integrals),
        )
        return Task(
            "link_block",
            {**arguments, "with_vectors": self.with_vectors},
            (cut, *(self.links[lower] for lower in block.below)),
            label=f"link {block.name}",
            urgency=ahead,
            memory=costs.link_memory(block.integrals, block.integrals_below, self.with_vectors),
        )

    def _arguments_for(self, order: Ordering) -> dict[str, object]:
        seeding = self.seeding.arguments(self.seeding.level)
        return {"seeding": seeding, "ordering": asdict(order), "point": self.point}

    def _basis_task(self, block: Block, order: Ordering) -> Task:
        return Task(
            "find_cut_basis",
            self._arguments_for(order),
            (self.links[block.number],),
            f"order {block.name}",
            urgency=block.integrals / self.integrals,
            memory=costs.basis_memory(block.integrals),
        )

    async def _eliminate(self, bases: dict[int, Task], later: float) -> int:
        """Returns the number of independent equations."""
        detail = f"level {self.seeding.level}"
        meter = self.meter("elimination", detail, self._elimination_work(), later)
        linked: dict[int, asyncio.Future[int]] = {}

        async def solve(block: Block) -> int:
            link = self.links[block.number]
            cut = link.inputs[0]
            cut_work, link_work, _ = self._work_of(block)
            if self.executor.stored(link) is None:
                await meter.run(cut, cut_work)
            else:
                meter.advance(cut_work)
            for lower in block.below:
                await linked[lower]
            summary = await meter.run(link, link_work)
            self.executor.discard(cut)
            return int(summary["independent"])

        async def finish(block: Block) -> int:
            independent = await linked[block.number]
            if bases:
                await meter.run(bases[block.number], self._work_of(block)[2])
            return independent

        for block in self.blocks:
            linked[block.number] = asyncio.ensure_future(solve(block))
        return sum(await together(map(finish, self.blocks)))

    async def select_masters(
        self,
        request: Request,
        order: Ordering,
        by_target: bool = False,
        follows: tuple[Task, ...] = (),
    ) -> Selection:
        in_rounds = not self.with_vectors and order.basis != "powers"
        # It takes one core, and the others wait.
        work = self.executor.cores * costs.selection_work(self.integrals, in_rounds)
        later = costs.selection_work(self.integrals) + self.exact_work(request)
        bases = {x.number: self._basis_task(x, order) for x in self.blocks if not self.with_vectors}
        independent = await self._eliminate(bases, work + later)
        asked = {"blocks": len(self.links), "request": request.arguments(), "by_target": by_target}
        task = Task(
            "select_masters",
            {**self._arguments_for(order), **asked},
            (*self.links.values(), *bases.values()),
            "select masters",
            urgency=SERIAL,
            memory=costs.selection_memory(self.integrals),
            follows=follows,
        )
        # It fills the first half of the stage's bar. The second is trimming, which `later` counts.
        meter = self.meter("trimming", "selecting masters", 2 * work, later - work)
        summary = await meter.run(task, work)
        masters = (Integral(*map(tuple, indices)) for indices in summary["masters"])
        numbered = dict(zip(summary["numbers"], masters, strict=True))
        new_on_cut = dict(zip(numbered.values(), summary["new_on_cut"], strict=True))
        return Selection(self, task, summary, request, order, numbered, new_on_cut, independent)
