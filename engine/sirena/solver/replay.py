"""Trims the elimination to what the targets need, and replays it at many primes and values of d."""

from __future__ import annotations

from itertools import count

from sirena import _core
from sirena.events import Message
from sirena.execution.task import Task
from sirena.solver import costs, points
from sirena.solver.elimination import SERIAL, Selection, Subsystem
from sirena.solver.meter import Meter, together

MOST_UNLUCKY = 3


class UnluckyElimination(Exception):
    """Replays keep failing, so it is the first elimination whose point was special."""


class Sampler:
    """Keeps one slot of replays for each prime. The first only verifies; the rest are fitted to."""

    def __init__(self, subsystem: Subsystem) -> None:
        self._subsystem = subsystem
        self._primes = map(points.prime, count(subsystem.attempt + 1))
        self._unlucky = 0
        self._slots: list[list[Task]] = []
        self.coefficients = 0

    def samples(self) -> tuple[Task, ...]:
        return tuple(task for slot in self._slots for task in slot)

    async def extend(self, selection: Selection, batches: list[int]) -> None:
        """Brings each slot up to its number of batches, for the selection's targets."""
        subsystem = self._subsystem
        inputs = (selection.task, *subsystem.links.values())
        trace = Task(
            "trim",
            {"point": subsystem.point},
            inputs,
            "trim",
            phase=1,
            urgency=SERIAL,
            memory=selection.task.memory,
        )
        size = await subsystem.meter("trimming", 2, done=1).run(trace)

        self._slots += [[] for _ in batches[len(self._slots) :]]
        missing = sum(batches) - len(self.samples())
        detail = f"{size['equations']:,} equations at {missing * _core.LANES} points"
        meter = subsystem.meter("replay", missing, detail)
        await together(
            self._fill(slot, wanted, trace, size["nodes"], meter)
            for slot, wanted in zip(self._slots, batches, strict=True)
        )

    async def _fill(
        self, slot: list[Task], wanted: int, trace: Task, nodes: int, meter: Meter
    ) -> None:
        while len(slot) < wanted:
            prime = slot[0].arguments["prime"] if slot else next(self._primes)
            tasks = [_replay(trace, nodes, prime, batch) for batch in range(len(slot), wanted)]
            summaries = await together(map(meter.run, tasks))
            if not any(summary["unlucky"] for summary in summaries):
                slot += tasks
                self.coefficients = max(self.coefficients, summaries[0]["coefficients"])
                return
            # The prime or a d is to blame, and a new prime changes both.
            slot.clear()
            self._unlucky += 1
            if self._unlucky >= MOST_UNLUCKY:
                raise UnluckyElimination
            self._subsystem.emit(Message("detail", "An unlucky prime or d: sampling elsewhere."))


def _replay(trace: Task, nodes: int, prime: int, batch: int) -> Task:
    return Task(
        "replay",
        {"prime": prime, "points": points.values_of_d(prime, batch)},
        (trace,),
        f"replay points {batch * _core.LANES + 1}–{(batch + 1) * _core.LANES}",
        phase=1,
        urgency=nodes,
        memory=costs.replay_memory(nodes),
    )
