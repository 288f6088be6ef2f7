"""The values of a selection's rules at many primes and values of d."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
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
"""The nodes of a trace whose replays are worth saving by Taylor series."""
FEW_TARGETS = 3 * _core.LANES
"""For so many, one Taylor series for each prime is cheaper than its replays."""


class UnluckyElimination(Exception):
    """The replays do not agree with the first elimination, whose point was probably special."""


@dataclass(frozen=True)
class Source:
    """Where samples come from: a trace, its Taylor series, or exact rules in other masters."""

    inputs: tuple[Task, ...]
    size: int
    """The nodes of a trace, or the coefficients of rules."""
    detail: str
    prime_work: float
    batch_work: float
    for_each_prime: str = ""
    """The task that gives the rules modulo one prime. Without one, a batch replays the trace."""
    new_masters: Sequence[int] = field(default_factory=list)

    @property
    def is_series(self) -> bool:
        return self.for_each_prime == "solve_by_taylor"

    def prime_task(self, prime: int, follows: tuple[Task, ...]) -> Task | None:
        if not self.for_each_prime:
            return None
        point = prime, points.values_of_d(prime, -2)[0]
        return Task(
            self.for_each_prime,
            {"point": point} if self.is_series else {"prime": prime},
            self.inputs,
            "replay as a series in d" if self.is_series else "rules modulo a prime",
            phase=1,
            urgency=self.size,
            memory=costs.taylor_memory(self.size),
            follows=follows,
        )

    def batch_task(
        self, prime: int, batch: int, rules: Task | None, follows: tuple[Task, ...]
    ) -> Task:
        arguments = {"prime": prime, "points": points.values_of_d(prime, batch)}
        return Task(
            "sample" if rules else "replay",
            {**arguments, "new_masters": self.new_masters} if rules else arguments,
            (rules,) if rules else self.inputs,
            f"replay points {batch * _core.LANES + 1}–{(batch + 1) * _core.LANES}",
            phase=1,
            urgency=self.size,
            memory=0 if self.is_series else costs.replay_memory(self.size),
            follows=follows,
        )


async def trimmed(selection: Selection) -> Source:
    """The equations that the selection's targets need."""
    subsystem, targets = selection.subsystem, len(selection.request.targets)
    work = costs.selection_work(subsystem.integrals)
    meter = subsystem.meter("trimming", "", 2 * work, subsystem.exact_work(selection.request), work)
    trace = Task(
        "trim",
        {"point": subsystem.point},
        (selection.task, *subsystem.links.values()),
        "trim",
        phase=1,
        urgency=SERIAL,
        memory=selection.task.memory,
    )
    summary = await meter.run(trace, work)
    nodes, detail = summary["nodes"], f"{summary['equations']:,} equations"
    if targets > FEW_TARGETS or nodes < LARGE_TRACE:
        return Source((trace,), nodes, detail, 0, costs.replay_work(nodes))
    work = costs.taylor_work(nodes, ceil(targets / _core.LANES))
    return Source((trace,), nodes, detail, work, 0, "solve_by_taylor")


class Sampler:
    """Keeps the samples, by prime. Those of the first prime only verify the fit to the others."""

    def __init__(self, selection: Selection, source: Source, afterwards: float) -> None:
        self._subsystem = selection.subsystem
        self._source = source
        self._afterwards = afterwards
        self._primes = map(points.prime, count(selection.subsystem.attempt + 1))
        self._unlucky = 0
        self._by_prime: list[list[Task]] = []
        self.coefficients = self.unknown = 0
        self.fits: tuple[Task, ...] = ()
        """Those that asked for more samples."""

    def later_work(self) -> float:
        """A guess at the samples that the fit will still ask for, and at what follows them."""
        source = self._source
        if source.is_series:
            return source.prime_work * max(costs.USUAL_PRIMES - len(self._by_prime), 0.1)
        coefficients = self.coefficients or source.size // 3
        batches = costs.later_replays(self.unknown or coefficients)
        finishing = self._subsystem.finishing_work(coefficients)
        return batches * source.batch_work + self._afterwards + finishing

    def samples(self) -> tuple[Task, ...]:
        return tuple(task for replays in self._by_prime for task in replays)

    async def extend(self, batches: list[int]) -> list[int]:
        """Samples until each prime has at least its number of batches, and returns the numbers."""
        source, new_primes = self._source, len(batches) - len(self._by_prime)
        if source.is_series and new_primes % self._subsystem.executor.cores:
            batches, new_primes = [*batches, 1], new_primes + 1  # For a core that would be idle.
        self._by_prime += [[] for _ in range(new_primes)]
        missing = sum(batches) - len(self.samples())
        how = "as series in d" if source.is_series else f"at {missing * _core.LANES} points"
        work = new_primes * source.prime_work + missing * source.batch_work
        meter = self._subsystem.meter("replay", f"{source.detail} {how}", work, self.later_work())
        wishes = zip(self._by_prime, batches, strict=True)
        await together(self._fill(replays, wanted, meter) for replays, wanted in wishes)
        return [len(replays) for replays in self._by_prime]

    async def _fill(self, replays: list[Task], wanted: int, meter: Meter) -> None:
        while len(replays) < wanted:
            prime = replays[0].arguments["prime"] if replays else next(self._primes)
            tasks = await self._batches_to_add(replays, prime, wanted, meter)
            summaries = await together(meter.run(task, self._source.batch_work) for task in tasks)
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
        """Empty if the rules modulo the prime were unlucky."""
        source = self._source
        if rules := source.prime_task(prime, self.fits):
            summary = await meter.run(rules, 0 if replays else source.prime_work)
            if summary["unlucky"]:
                return []
            if source.is_series and replays is not self._by_prime[0]:
                # Points now cost nothing, so the fit gets all that it could ask for.
                wanted = max(wanted, ceil((2 * summary["degree"] + 2) / _core.LANES))
        batches = range(len(replays), wanted)
        return [source.batch_task(prime, batch, rules, self.fits) for batch in batches]
