"""Trims the elimination to what the targets need, and replays it at many primes and values of d."""

from __future__ import annotations

from collections.abc import Set
from functools import cached_property
from itertools import count
from math import ceil

from sirena import _core
from sirena.events import Message
from sirena.execution.meter import Meter, together
from sirena.execution.task import Task
from sirena.solver import costs, points
from sirena.solver.elimination import SERIAL, Selection

MOST_UNLUCKY = 3
LARGE_TRACE = 20_000
"""The nodes of a trace whose replays are worth saving, by trimming it again or by Taylor series."""
FEW_TARGETS = 3 * _core.LANES
"""For so many, one Taylor series for each prime is cheaper than its replays."""


class UnluckyElimination(Exception):
    """The replays do not agree with the first elimination, whose point was probably special."""


class Sampler:
    """Keeps the replays, by prime. Those of the first prime only verify the fit to the others."""

    def __init__(self, selection: Selection) -> None:
        self._subsystem = selection.subsystem
        self._selection = selection
        self._primes = map(points.prime, count(selection.subsystem.attempt + 1))
        self._unlucky = 0
        self._by_prime: list[list[Task]] = []
        self._traced = len(selection.targets)
        self.coefficients = self.unknown = 0

    async def trim(self, selection: Task) -> None:
        """Further replays serve the targets of this selection."""
        subsystem = self._subsystem
        work = costs.selection_work(subsystem.integrals)
        later = self.later_work() if self._by_prime else subsystem.exact_work(self._traced)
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
        if 2 * len(open_targets) > self._traced or self._size["nodes"] < LARGE_TRACE:
            return
        self._traced = len(open_targets)
        targets = [x if k in open_targets else None for k, x in enumerate(self._selection.targets)]
        await self.trim(self._subsystem.selection_task(targets, self._selection.order))

    @cached_property
    def _by_taylor(self) -> bool:
        """The first trace decides, as the last few of many targets have replays to build on."""
        return self._traced <= FEW_TARGETS and bool(self._size["nodes"] >= LARGE_TRACE)

    def _work(self) -> float:
        """Of one replay, or of one prime's Taylor series."""
        if self._by_taylor:
            return costs.taylor_work(self._size["nodes"], ceil(self._traced / _core.LANES))
        return costs.replay_work(self._size["nodes"])

    def later_work(self) -> float:
        """A guess at the replays that the fit will still ask for, and at what follows them."""
        if self._by_taylor:
            return self._work() * max(costs.USUAL_PRIMES - len(self._by_prime), 0.1)
        coefficients = self.coefficients or self._size["nodes"] // 3
        replays = costs.later_replays(self.unknown or coefficients)
        return replays * self._work() + self._subsystem.finishing_work(coefficients)

    def samples(self) -> tuple[Task, ...]:
        return tuple(task for replays in self._by_prime for task in replays)

    async def extend(self, batches: list[int]) -> list[int]:
        """Replays until each prime has at least its number of batches, and returns the numbers."""
        new_primes = len(batches) - len(self._by_prime)
        if self._by_taylor and new_primes % self._subsystem.executor.cores:
            batches = [*batches, 1]  # For a core that would be idle.
        self._by_prime += [[] for _ in batches[len(self._by_prime) :]]
        short = [
            (replays, wanted)
            for replays, wanted in zip(self._by_prime, batches, strict=True)
            if len(replays) < wanted
        ]
        missing = len(short) if self._by_taylor else sum(batches) - len(self.samples())
        how = "as series in d" if self._by_taylor else f"at {missing * _core.LANES} points"
        detail = f"{self._size['equations']:,} equations {how}"
        meter = self._subsystem.meter("replay", detail, missing * self._work(), self.later_work())
        await together(self._fill(replays, wanted, meter) for replays, wanted in short)
        return [len(replays) for replays in self._by_prime]

    async def _fill(self, replays: list[Task], wanted: int, meter: Meter) -> None:
        while len(replays) < wanted:
            prime = replays[0].arguments["prime"] if replays else next(self._primes)
            tasks = await self._batches_to_add(replays, prime, wanted, meter)
            work = 0 if self._by_taylor else self._work()
            summaries = await together(meter.run(task, work) for task in tasks)
            if tasks and not any(summary["unlucky"] for summary in summaries):
                replays += tasks
                self.coefficients = max(self.coefficients, summaries[0]["coefficients"])
                return
            # Either the prime or a value of d is unlucky. A new prime changes both.
            replays.clear()
            self._unlucky += 1
            if self._unlucky >= MOST_UNLUCKY:
                raise UnluckyElimination("its replays keep failing")
            self._subsystem.emit(Message("detail", "An unlucky prime or d: sampling elsewhere."))

    async def _batches_to_add(
        self, replays: list[Task], prime: int, wanted: int, meter: Meter
    ) -> list[Task]:
        """Empty if the prime's Taylor series was unlucky."""
        if not self._by_taylor:
            return [self._batch(prime, batch) for batch in range(len(replays), wanted)]
        series = Task(
            "solve_by_taylor",
            {"point": (prime, points.values_of_d(prime, -2)[0])},
            (self._trace,),
            "replay as a series in d",
            phase=1,
            urgency=self._size["nodes"],
            memory=costs.taylor_memory(self._size["nodes"]),
        )
        summary = await meter.run(series, self._work())
        if summary["unlucky"]:
            return []
        if replays is not self._by_prime[0]:
            # Points now cost nothing, so the fit gets all that it could ask for.
            wanted = max(wanted, ceil((2 * summary["degree"] + 2) / _core.LANES))
        return [self._batch(prime, batch, series) for batch in range(len(replays), wanted)]

    def _batch(self, prime: int, batch: int, series: Task | None = None) -> Task:
        return Task(
            "sample" if series else "replay",
            {"prime": prime, "points": points.values_of_d(prime, batch)},
            (series or self._trace,),
            f"replay points {batch * _core.LANES + 1}–{(batch + 1) * _core.LANES}",
            phase=1,
            urgency=self._size["nodes"],
            memory=0 if series else costs.replay_memory(self._size["nodes"]),
        )
