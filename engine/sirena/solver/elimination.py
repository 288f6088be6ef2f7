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
from sirena.solver.seeding import Sector, Seeding

SERIAL = 1e18
"""The urgency of a task that all further work of its subsystem waits for."""


@dataclass(frozen=True)
class Selection:
    """The masters that some targets need, by the numbers that later tasks give them."""

    task: Task
    masters: dict[int, Integral]
    independent_equations: int


class Subsystem:
    """Each sector is eliminated on its cut, all at once, and then linked to those below it."""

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
        self.sectors = seeding.subsystem(fermionic)
        self.seeds = sum(sector.seeds for sector in self.sectors)
        self.point = points.elimination_point(attempt)
        self.links: dict[int, Task] = {}
        ahead = self._work_ahead()
        for sector in self.sectors:
            self.links[sector.number] = self._link_task(sector, ahead[sector.number])

    def meter(self, stage: Stage, total: float = 1, detail: str = "", done: float = 0) -> Meter:
        return Meter(self.executor, self.emit, self.name, stage, total, detail, done)

    def _work_ahead(self) -> dict[int, int]:
        """The longest chain of links that waits for each sector. The longest goes first."""
        ahead = dict.fromkeys((sector.number for sector in self.sectors), 0)
        for sector in reversed(self.sectors):
            ahead[sector.number] += sector.integrals
            for lower in sector.below:
                ahead[lower] = max(ahead[lower], ahead[sector.number])
        return ahead

    def _link_task(self, sector: Sector, ahead: int) -> Task:
        arguments = {
            "seeding": self.seeding.arguments(sector.level),
            "sector": sector.number,
            "point": self.point,
        }
        cut = Task(
            "eliminate_sector",
            arguments,
            label=f"eliminate {sector.name}",
            urgency=ahead + sector.integrals,
            memory=costs.elimination_memory(sector.integrals),
        )
        return Task(
            "link_sector",
            arguments,
            (cut, *(self.links[lower] for lower in sector.below)),
            label=f"link {sector.name}",
            urgency=ahead,
            memory=costs.link_memory(sector.integrals, sector.integrals_below),
        )

    async def _eliminate(self) -> int:
        """Returns the number of independent equations."""
        total = 2 * sum(sector.integrals for sector in self.sectors)
        meter = self.meter("elimination", total, f"level {self.seeding.level}")
        linked: dict[int, asyncio.Future[int]] = {}

        async def solve(sector: Sector) -> int:
            link = self.links[sector.number]
            cut = link.inputs[0]
            if self.executor.stored(link) is None:
                await meter.run(cut, sector.integrals)
            else:
                meter.advance(sector.integrals)
            for lower in sector.below:
                await linked[lower]
            summary = await meter.run(link, sector.integrals)
            self.executor.discard(cut)
            return int(summary["independent"])

        for sector in self.sectors:
            linked[sector.number] = asyncio.ensure_future(solve(sector))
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
            memory=costs.selection_memory(sum(sector.integrals for sector in self.sectors)),
        )
        summary = await self.meter("trimming", 2, "selecting masters").run(task)
        masters = (Integral(*map(tuple, indices)) for indices in summary["masters"])
        return Selection(task, dict(zip(summary["numbers"], masters, strict=True)), independent)
