"""Trims the elimination to what the targets need, and replays it at many primes and values of d."""

from __future__ import annotations

from collections.abc import Set
from itertools import count

from sirena import _core
from sirena.events import Message
from sirena.execution.task import Task
from sirena.solver import costs, points
from sirena.solver.elimination import SERIAL, Selection
from sirena.solver.meter import Meter, together

MOST_UNLUCKY = 3
WORTH_NARROWING = 20_000
"""The nodes of a trace whose replays cost more than trimming it again."""


class UnluckyElimination(Exception):
    """The replays do not agree with the first elimination, whose point was probably special."""


class Sampler:
    """Keeps the replays, by prime. Those of the first prime only verify the fit to the others."""

    def __init__(self, selection: Selection) -> None:
        self._subsystem = selection.subsystem
        self._selection = selection
        self._primes = map(points.prime, count(selection.subsystem.attempt + 1))
        self._unlucky = self._batches = 0
        self._by_prime: list[list[Task]] = []
        self._traced = len(selection.targets)
        self.coefficients = 0

    async def trim(self, selection: Task) -> None:
        """Further replays serve the targets of this selection."""
        subsystem = self._subsystem
        work = costs.selection_work(subsystem.integrals)
        later = self.later_work() if self._batches else subsystem.exact_work(self._traced)
        meter = subsystem.meter("trimming", "", 2 * work, later, work)
        self._trace = Task(
            "trim",
            {"point": subsystem.point},
            (selection, *subsystem.links.values()),
            "trim",
            phase=1,
            urgency=SERIAL,
            memory=selection.memory,
        )
        self._size = await meter.run(self._trace, work)

    async def narrow(self, open_targets: Set[int]) -> None:
        """Once most targets have their rules, the others get a trace of their own."""
        if 2 * len(open_targets) > self._traced or self._size["nodes"] < WORTH_NARROWING:
            return
        self._traced = len(open_targets)
        targets = [x if k in open_targets else None for k, x in enumerate(self._selection.targets)]
        await self.trim(self._subsystem.selection_task(targets, self._selection.order))

    def _work(self, batches: float) -> float:
        return batches * costs.replay_work(self._size["nodes"])

    def later_work(self) -> float:
        """A guess at the replays that the next fit will ask for."""
        return self._work(max(costs.USUAL_BATCHES - self._batches, 2))

    def samples(self) -> tuple[Task, ...]:
        return tuple(task for replays in self._by_prime for task in replays)

    async def extend(self, batches: list[int]) -> None:
        """Replays until each prime has its number of batches."""
        self._by_prime += [[] for _ in batches[len(self._by_prime) :]]
        self._batches = sum(batches)
        missing = self._batches - len(self.samples())
        detail = f"{self._size['equations']:,} equations at {missing * _core.LANES} points"
        meter = self._subsystem.meter("replay", detail, self._work(missing), self.later_work())
        wanted_by_prime = zip(self._by_prime, batches, strict=True)
        await together(self._fill(replays, wanted, meter) for replays, wanted in wanted_by_prime)

    async def _fill(self, replays: list[Task], wanted: int, meter: Meter) -> None:
        while len(replays) < wanted:
            prime = replays[0].arguments["prime"] if replays else next(self._primes)
            tasks = [self._replay(prime, batch) for batch in range(len(replays), wanted)]
            summaries = await together(meter.run(task, self._work(1)) for task in tasks)
            if not any(summary["unlucky"] for summary in summaries):
                replays += tasks
                self.coefficients = max(self.coefficients, summaries[0]["coefficients"])
                return
            # Either the prime or a value of d is unlucky. A new prime changes both.
            replays.clear()
            self._unlucky += 1
            if self._unlucky >= MOST_UNLUCKY:
                raise UnluckyElimination("its replays keep failing")
            self._subsystem.emit(Message("detail", "An unlucky prime or d: sampling elsewhere."))

    def _replay(self, prime: int, batch: int) -> Task:
        return Task(
            "replay",
            {"prime": prime, "points": points.values_of_d(prime, batch)},
            (self._trace,),
            f"replay points {batch * _core.LANES + 1}–{(batch + 1) * _core.LANES}",
            phase=1,
            urgency=self._size["nodes"],
            memory=costs.replay_memory(self._size["nodes"]),
        )
