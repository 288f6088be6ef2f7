"""The first elimination of a subsystem, at one value of d modulo one prime."""

from __future__ import annotations

import asyncio
from collections.abc import Sequence
from dataclasses import asdict, dataclass

from sirena.events import Emit, Stage
from sirena.execution.task import Executor, Task
from sirena.model.integral import Integral
from sirena.model.ordering import Ordering
from sirena.solver import costs, points
from sirena.solver.meter import Meter, together
from sirena.solver.seeding import Block, Seeding

SERIAL = 1e18
"""The urgency of a task that all further work of its subsystem waits for."""


@dataclass(frozen=True)
class Selection:
    """The masters that some targets need, by the numbers that later tasks give them."""

    task: Task
    masters: dict[int, Integral]
    independent_equations: int


class Subsystem:
    """Each block is eliminated on its cut, all at once, and then linked to those below it."""

    def __init__(
        self, seeding: Seeding, fermionic: bool, executor: Executor, emit: Emit, attempt: int = 0
    ) -> None:
        self.seeding = seeding
        self.fermionic = fermionic
        self.executor = executor
        self.emit = emit
        self.attempt = attempt
        loops, dimension = seeding.group
        self.name = f"{loops}-loop {'fermionic' if fermionic else 'bosonic'}, dimension {dimension}"
        self.blocks = seeding.subsystem(fermionic)
        self.seeds = sum(block.seeds for block in self.blocks)
        self.point = points.elimination_point(attempt)
        self.links: dict[int, Task] = {}
        ahead = self._work_ahead()
        for block in self.blocks:
            self.links[block.number] = self._link_task(block, ahead[block.number])

    def meter(self, stage: Stage, total: float = 1, detail: str = "", done: float = 0) -> Meter:
        return Meter(self.executor, self.emit, self.name, stage, total, detail, done)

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
            "seeding": self.seeding.arguments(block.level),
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
            arguments,
            (cut, *(self.links[lower] for lower in block.below)),
            label=f"link {block.name}",
            urgency=ahead,
            memory=costs.link_memory(block.integrals, block.integrals_below),
        )

    async def _eliminate(self) -> int:
        """Returns the number of independent equations."""
        total = 2 * sum(block.integrals for block in self.blocks)
        meter = self.meter("elimination", total, f"level {self.seeding.level}")
        linked: dict[int, asyncio.Future[int]] = {}

        async def solve(block: Block) -> int:
            link = self.links[block.number]
            cut = link.inputs[0]
            if self.executor.stored(link) is None:
                await meter.run(cut, block.integrals)
            else:
                meter.advance(block.integrals)
            for lower in block.below:
                await linked[lower]
            summary = await meter.run(link, block.integrals)
            self.executor.discard(cut)
            return int(summary["independent"])

        for block in self.blocks:
            linked[block.number] = asyncio.ensure_future(solve(block))
        return sum(await together(linked.values()))

    async def select_masters(self, targets: Sequence[Integral], ordering: Ordering) -> Selection:
        independent = await self._eliminate()
        arguments = {
            "seeding": self.seeding.arguments(self.seeding.level),
            "ordering": asdict(ordering),
            "point": self.point,
            "targets": targets,
        }
        task = Task(
            "select_masters",
            arguments,
            tuple(self.links.values()),
            "select masters",
            urgency=SERIAL,
            memory=costs.selection_memory(sum(block.integrals for block in self.blocks)),
        )
        summary = await self.meter("trimming", 2, "selecting masters").run(task)
        masters = (Integral(*map(tuple, indices)) for indices in summary["masters"])
        return Selection(task, dict(zip(summary["numbers"], masters, strict=True)), independent)
