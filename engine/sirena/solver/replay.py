"""Trims the elimination to what the targets need, and replays it at many primes and values of d."""

from __future__ import annotations

from itertools import count

from sirena import _core
from sirena.events import Message
from sirena.execution.task import Summary, Task
from sirena.solver import costs, points
from sirena.solver.elimination import SERIAL, Selection, Subsystem
from sirena.solver.meter import Meter, together

MOST_UNLUCKY = 3


class UnluckyElimination(Exception):
    """Replays keep failing, which means that the point of the first elimination was special."""


class Sampler:
    """Keeps the replays, by prime. Those of the first prime only verify the fit to the others."""

    def __init__(self, subsystem: Subsystem, trace: Task, size: Summary) -> None:
        self._subsystem = subsystem
        self._trace = trace
        self._size = size
        self._primes = map(points.prime, count(subsystem.attempt + 1))
        self._unlucky = 0
        self._by_prime: list[list[Task]] = []
        self.coefficients = 0

    @classmethod
    async def trimmed(cls, subsystem: Subsystem, selection: Selection) -> Sampler:
        trace = Task(
            "trim",
            {"point": subsystem.point},
            (selection.task, *subsystem.links.values()),
            "trim",
            phase=1,
            urgency=SERIAL,
            memory=selection.task.memory,
        )
        return cls(subsystem, trace, await subsystem.meter("trimming", 2, done=1).run(trace))

    def samples(self) -> tuple[Task, ...]:
        return tuple(task for replays in self._by_prime for task in replays)

    async def extend(self, batches: list[int]) -> None:
        """Replays until each prime has its number of batches."""
        self._by_prime += [[] for _ in batches[len(self._by_prime) :]]
        missing = sum(batches) - len(self.samples())
        detail = f"{self._size['equations']:,} equations at {missing * _core.LANES} points"
        meter = self._subsystem.meter("replay", missing, detail)
        wanted_by_prime = zip(self._by_prime, batches, strict=True)
        await together(self._fill(replays, wanted, meter) for replays, wanted in wanted_by_prime)

    async def _fill(self, replays: list[Task], wanted: int, meter: Meter) -> None:
        while len(replays) < wanted:
            prime = replays[0].arguments["prime"] if replays else next(self._primes)
            tasks = [self._replay(prime, batch) for batch in range(len(replays), wanted)]
            summaries = await together(map(meter.run, tasks))
            if not any(summary["unlucky"] for summary in summaries):
                replays += tasks
                self.coefficients = max(self.coefficients, summaries[0]["coefficients"])
                return
            # Either the prime or a value of d is unlucky. A new prime changes both.
            replays.clear()
            self._unlucky += 1
            if self._unlucky >= MOST_UNLUCKY:
                raise UnluckyElimination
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
