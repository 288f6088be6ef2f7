"""This machine's cores, kept within a budget of memory."""

from __future__ import annotations

import asyncio
import time
from collections import defaultdict
from dataclasses import dataclass
from types import ModuleType

from sirena.events import CoreActivity, Emit
from sirena.execution import machine
from sirena.execution.call import Reply, Request
from sirena.execution.dispatch import Attempt, Core, Dispatcher
from sirena.execution.machine import size_text
from sirena.execution.memory import FASTEST_GROWTH, Budget
from sirena.execution.refusal import system_limit
from sirena.execution.runners import ProcessRunner, ThreadRunner

LARGE_TASK = 100 << 20
"""From the first task with a higher estimate on, tasks run in workers."""
_ESTIMATE_ERROR = 2
_REPORT_EVERY = 0.25


@dataclass(eq=False)
class _LocalCore(Core):
    runner: ThreadRunner | ProcessRunner | None = None
    memory: int = 0
    cpu_seconds: float = 0.0
    evicted: str = ""
    reported: CoreActivity | None = None


class LocalCores:
    most_deaths = 3

    def __init__(self, core: ModuleType, emit: Emit, in_process: bool, budget: Budget) -> None:
        self._available = machine.available_cores()
        self._core = core
        self._emit = emit
        # The system's limits are for each process, and a worker that reaches one harms no other.
        self._in_process = in_process and not system_limit()
        self._dispatcher = Dispatcher[_LocalCore]((0, 0), self._place)
        self._cores = self._dispatcher.cores
        self._budget = budget
        self._engine_memory = budget.measure([])[0]
        self._estimate_factors: dict[str, int] = defaultdict(lambda: 1)
        self._watch: asyncio.Task[None] | None = None
        self._follow_limits()

    def _follow_limits(self) -> None:
        self._dispatcher.limits = machine.core_limits(self._budget.options, self._available)
        self.count = max(self._dispatcher.limits)
        self._cores += [_LocalCore(str(n + 1)) for n in range(len(self._cores), self.count)]

    async def perform(self, attempt: Attempt, request: Request) -> Reply:
        self._follow_limits()
        estimate = attempt.task.memory
        if estimate > _ESTIMATE_ERROR * self._budget.limit:
            attempt.alone = True
            return "memory", f"it needs about {size_text(estimate)}, above {self._budget.text}"
        if estimate > LARGE_TASK or attempt.alone or ":" in attempt.task.function:
            self._in_process = False
        core = await self._dispatcher.acquire(attempt)
        self._budget.count_tasks(+1)
        try:
            if self._watch is None or self._watch.done():
                self._watch = asyncio.create_task(self._watch_cores())
            core.evicted = ""
            reply = await self._runner(core).perform(request, attempt.report)
        finally:
            self._budget.count_tasks(-1)
            # Its worker has let go of the task's memory.
            self._budget.workers = max(0, self._budget.workers - core.memory)
            core.memory = 0
            self._dispatcher.release(core)
        return ("memory", core.evicted) if reply[0] == "stopped" else reply

    def discard(self, key: str) -> None:
        """Local workers hold no copies."""

    async def close(self) -> None:
        self._budget.workers = 0
        if self._watch:
            self._watch.cancel()
        for core in self._cores:
            if core.runner:
                core.runner.close()
                self._emit(CoreActivity(core.name, "", 0.0, 0.0, 0))

    def _runner(self, core: _LocalCore) -> ThreadRunner | ProcessRunner:
        if isinstance(core.runner, ThreadRunner) and not self._in_process:
            core.runner.close()
        if core.runner is None or core.runner.is_closed:
            core.runner = (ThreadRunner if self._in_process else ProcessRunner)(self._core)
        return core.runner

    def _place(self, attempt: Attempt, idle: list[_LocalCore]) -> _LocalCore | None:
        needed = self._engine_memory + self._expected(attempt)
        for core in self._cores:
            if core.attempt is None:
                needed += core.memory
            elif attempt.alone or core.attempt.alone:
                return None
            else:
                needed += max(core.memory, self._expected(core.attempt))
        return idle[0] if needed <= self._budget.limit or len(idle) == len(self._cores) else None

    def _expected(self, attempt: Attempt) -> int:
        return attempt.task.memory * self._estimate_factors[attempt.task.function]

    async def _watch_cores(self) -> None:
        """Measures more often as memory gets short. Ends once every core is reported idle."""
        reported_at = time.monotonic()
        self._report(0.0)
        while True:
            pause = self._enforce_budget() / (FASTEST_GROWTH * self.count)
            await asyncio.sleep(min(max(pause, 0.01), _REPORT_EVERY))
            now = time.monotonic()
            if now - reported_at >= _REPORT_EVERY:
                self._dispatcher.reconsider()
                if not self._report(now - reported_at):
                    return
                reported_at = now

    def _measure(self) -> int:
        """Returns the bytes that are left of the budget."""
        pids = {
            core: core.runner.pid
            for core in self._cores
            if isinstance(core.runner, ProcessRunner) and not core.runner.is_closed
        }
        self._engine_memory, workers = self._budget.measure(list(pids.values()))
        held = dict(zip(pids, workers, strict=True))
        for core in self._cores:
            core.memory = held.get(core, 0)
        return self._budget.limit - self._engine_memory - sum(workers)

    def _enforce_budget(self) -> int:
        if (room := self._measure()) >= 0:
            return room
        for core in self._cores:
            if core.runner and core.attempt is None:
                core.runner.stop()
        busy = [core for core in self._cores if core.attempt]
        if (room := self._measure()) >= 0 or not busy or any(core.evicted for core in busy):
            return room
        largest = max(busy, key=lambda core: core.memory)
        if largest.attempt and largest.runner:
            largest.attempt.alone = len(busy) == 1
            largest.evicted = f"it took the run above {self._budget.text}"
            self._estimate_factors[largest.attempt.task.function] *= 2
            largest.runner.stop()
        return room

    def _report(self, seconds: float) -> bool:
        """Emits what changed, and says whether any core is at work."""
        self._measure()
        threads = sum(isinstance(core.runner, ThreadRunner) for core in self._cores)
        is_active = False
        for core in self._cores:
            cpu_seconds = core.runner.cpu_seconds() if core.runner else 0.0
            load = (cpu_seconds - core.cpu_seconds) / seconds if seconds else 0.0
            core.cpu_seconds = cpu_seconds
            on_thread = isinstance(core.runner, ThreadRunner)
            memory = self._engine_memory // threads if on_thread else core.memory
            activity = core.activity(100 * load, memory)
            is_active |= bool(core.attempt or activity.cpu_percent)
            if activity != core.reported:
                core.reported = activity
                self._emit(activity)
        return is_active
