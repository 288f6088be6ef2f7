"""Which waiting task gets which core: by urgency, within the limits on cores and memory."""

import asyncio
import time
from bisect import insort
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from sirena.events import CoreActivity
from sirena.execution.task import OnProgress, Task

# A finished task's successors arrive a few turns of the event loop later. If it was more urgent
# than all that wait, its successors probably are too, so its core is kept free for that long.
_TURNS_BEFORE_DISPATCH = 8


@dataclass(eq=False)
class Attempt:
    task: Task
    on_progress: OnProgress
    alone: bool = False
    """It has its machine's memory to itself."""
    fraction: float = 0.0
    began: float = 0.0
    """When it got its core, by `time.monotonic`."""

    def report(self, fraction: float) -> None:
        self.fraction = fraction
        self.on_progress(fraction)


@dataclass(eq=False)
class Core:
    name: str
    attempt: Attempt | None = None

    def activity(self, cpu_percent: float, memory_bytes: int) -> CoreActivity:
        task, fraction = "", 0.0
        if self.attempt:
            task = self.attempt.task.label or self.attempt.task.function
            fraction = round(self.attempt.fraction, 3)
        percent = float(round(min(max(cpu_percent, 0), 100)))
        return CoreActivity(self.name, task, fraction, percent, memory_bytes)


CoreT = TypeVar("CoreT", bound=Core)


class Dispatcher(Generic[CoreT]):
    def __init__(
        self, limits: tuple[int, int], place: Callable[[Attempt, list[CoreT]], CoreT | None]
    ) -> None:
        """`place` picks one of the idle cores, or none if the attempt does not fit yet."""
        self.cores: list[CoreT] = []
        self.limits = limits
        self._place = place
        self._waiting: list[tuple[Attempt, asyncio.Future[CoreT]]] = []
        self._running = [0, 0]
        self._is_due = False

    async def acquire(self, attempt: Attempt) -> CoreT:
        granted: asyncio.Future[CoreT] = asyncio.get_running_loop().create_future()
        insort(self._waiting, (attempt, granted), key=lambda entry: -entry[0].task.urgency)
        self.reconsider(turns=1)
        try:
            return await granted
        except asyncio.CancelledError:
            if granted.done() and not granted.cancelled():
                self.release(granted.result())
            self.reconsider(turns=1)
            raise

    def release(self, core: CoreT) -> None:
        if core.attempt is None:
            return
        task, core.attempt = core.attempt.task, None
        self._running[task.phase] -= 1
        if self._waiting:
            leads = task.urgency > self._waiting[0][0].task.urgency
            self.reconsider(_TURNS_BEFORE_DISPATCH if leads else 1)

    def reconsider(self, turns: int = 1) -> None:
        if not self._is_due:
            self._is_due = True
            self._count_down(turns)

    def _count_down(self, turns: int) -> None:
        if turns:
            asyncio.get_running_loop().call_soon(self._count_down, turns - 1)
        else:
            self._is_due = False
            self._dispatch()

    def _dispatch(self) -> None:
        idle = [core for core in self.cores if core.attempt is None]
        position = 0
        while idle and position < len(self._waiting) and sum(self._running) < max(self.limits):
            attempt, granted = self._waiting[position]
            phase = attempt.task.phase
            if granted.cancelled():
                del self._waiting[position]
            elif self._running[phase] >= self.limits[phase]:
                position += 1
            elif core := self._place(attempt, idle):
                del self._waiting[position]
                idle.remove(core)
                core.attempt = attempt
                attempt.began = time.monotonic()
                self._running[phase] += 1
                granted.set_result(core)
            elif attempt.alone:
                return  # If later tasks overtook it, it would never have the machine to itself.
            else:
                position += 1
