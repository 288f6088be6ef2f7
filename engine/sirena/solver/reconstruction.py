"""From the first elimination to exact rules: trim, replay, reconstruct and verify."""

from __future__ import annotations

from itertools import count
from math import ceil

from sirena import _core
from sirena.errors import SirenaError
from sirena.events import Message
from sirena.execution.task import Summary, Task
from sirena.model.result import Rule
from sirena.solver import costs, points
from sirena.solver.elimination import Selection, Subsystem
from sirena.solver.meter import Meter, together

FIRST_BATCHES = 3
MOST_UNLUCKY = 3
MOST_PRIMES = 200
MOST_BATCHES = 256
COEFFICIENTS_IN_A_SHARE = 1000


class UnluckyElimination(Exception):
    """Replays keep failing, so it is the first elimination whose point was special."""


class Sampler:
    """Replays of one trace. Slot 0 is the prime that only verifies; the others are fitted to."""

    def __init__(self, subsystem: Subsystem, trace: Task, summary: Summary) -> None:
        self._subsystem = subsystem
        self._trace = trace
        self._summary = summary
        self._primes = map(points.prime, count(subsystem.attempt + 1))
        self._unlucky = 0
        self.slots: list[list[Task]] = []
        self.coefficients = 0

    async def extend(self, batches: list[int]) -> None:
        """Brings each slot up to its number of batches."""
        self.slots += [[] for _ in batches[len(self.slots) :]]
        missing = sum(batches) - sum(map(len, self.slots))
        detail = f"{self._summary['equations']:,} equations at {missing * _core.LANES} points"
        meter = self._subsystem.meter("replay", missing, detail)
        await together(
            self._fill(slot, wanted, meter)
            for slot, wanted in zip(self.slots, batches, strict=True)
        )

    async def _fill(self, slot: list[Task], wanted: int, meter: Meter) -> None:
        while len(slot) < wanted:
            prime = slot[0].arguments["prime"] if slot else next(self._primes)
            tasks = [self._replay(prime, batch) for batch in range(len(slot), wanted)]
            summaries = await together(map(meter.run, tasks))
            if not any(summary["unlucky"] for summary in summaries):
                slot += tasks
                self.coefficients = max(summary["coefficients"] for summary in summaries)
                return
            # The prime or a d is to blame; a new prime changes both.
            slot.clear()
            self._unlucky += 1
            if self._unlucky >= MOST_UNLUCKY:
                raise UnluckyElimination
            self._subsystem.emit(Message("detail", "An unlucky prime or d: sampling elsewhere."))

    def _replay(self, prime: int, batch: int) -> Task:
        return Task(
            "replay",
            {"prime": prime, "points": points.values_of_d(prime, batch)},
            (self._trace,),
            f"replay {self._subsystem.name}",
            phase=1,
            urgency=self._summary["nodes"],
            memory=costs.replay_memory(self._summary["nodes"]),
        )


def _more_batches(batches: list[int], shortfalls: list[Summary]) -> list[int]:
    check, first, *further = batches
    if any(shortfall["first_prime_points"] for shortfall in shortfalls):
        first += max(1, first // 3)
    if needed := max(shortfall["further_prime_points"] for shortfall in shortfalls):
        further += [ceil(needed / _core.LANES)] * max(1, len(further) // 2)
    if first > MOST_BATCHES or len(further) > MOST_PRIMES:
        raise SirenaError("a coefficient is too large to reconstruct: try another basis")
    return [check, first, *further]


async def solve_exactly(subsystem: Subsystem, selection: Selection) -> list[Rule]:
    """The rules of the selection's targets, in their order."""
    executor = subsystem.executor
    trace = Task(
        "trim", {}, (selection.task, *subsystem.links.values()), "trim", phase=1, urgency=1e18
    )
    meter = subsystem.meter("trimming", 2)
    meter.advance(1)
    sampler = Sampler(subsystem, trace, await meter.run(trace))
    batches = [1, FIRST_BATCHES]
    await sampler.extend(batches)
    shares = min(ceil((sampler.coefficients + 1) / COEFFICIENTS_IN_A_SHARE), executor.cores)
    texts: dict[int, Task] = {}
    open_shares = list(range(shares))
    while True:
        samples = [task for slot in sampler.slots for task in slot]
        for share in open_shares:
            earlier = [texts[share]] if share in texts else []
            texts[share] = Task(
                "reconstruct",
                {"share": share, "shares": shares, "continues": bool(earlier)},
                (*earlier, *samples),
                f"reconstruct {subsystem.name}",
                phase=1,
                urgency=1e18,
                memory=costs.reconstruction_memory(sampler.coefficients, len(samples)),
            )
        detail = f"{sampler.coefficients:,} coefficients"
        meter = subsystem.meter("reconstruction", len(open_shares), detail)
        summaries = await together(meter.run(texts[share]) for share in open_shares)
        open_shares = [
            share for share, summary in zip(open_shares, summaries, strict=True) if summary["open"]
        ]
        if not open_shares:
            break
        batches = _more_batches(batches, summaries)
        await sampler.extend(batches)

    parts = [
        _core.read_rules(executor.payload(texts[share]), selection.masters)
        for share in range(shares)
    ]
    return [parts[target % shares][target // shares] for target in range(sum(map(len, parts)))]
