"""Runs the tasks of each stage side by side, and adds up their progress and the time left."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Awaitable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from sirena.events import Emit, Stage, SubsystemProgress, TimeLeft
from sirena.execution.task import Executor, Summary, Task

T = TypeVar("T")
REPORT_EVERY = 0.1
FORECAST_EVERY = 0.25


async def together(work: Iterable[Awaitable[T]]) -> list[T]:
    """Like `asyncio.gather`, but a failure stops the rest before it is raised."""
    futures = [asyncio.ensure_future(item) for item in work]
    try:
        return await asyncio.gather(*futures)
    except BaseException:
        for future in futures:
            future.cancel()
        await asyncio.gather(*futures, return_exceptions=True)
        raise


class Forecast:
    """The time that all subsystems still need. Work is counted in the CPU seconds of `costs`."""

    def __init__(self, emit: Emit, basis: str) -> None:
        self.emit = emit
        self.basis = basis
        self.work_done = 0.0
        self.work_left: dict[str, float] = {}
        self._history = [(time.monotonic(), 0.0)]

    def report(self, at_once: bool = False) -> None:
        """The work left, at the pace of the later half of the time so far. That pace follows the
        machine's load, and soon forgets the checkpoints that a resumed run found."""
        now = time.monotonic()
        began, latest = self._history[0][0], self._history[-1][0]
        waited = now - (began if at_once else latest)
        if waited < max(FORECAST_EVERY, (now - began) / 100):
            return
        self._history.append((now, self.work_done))
        middle = (began + now) / 2
        then, done = next(entry for entry in reversed(self._history) if entry[0] <= middle)
        if self.work_done > done:
            pace = (now - then) / (self.work_done - done)
            self.emit(TimeLeft(round(sum(self.work_left.values()) * pace, 1)))


@dataclass
class Meter:
    """One stage of one subsystem."""

    executor: Executor
    emit: Emit
    subsystem: str
    stage: Stage
    total: float
    """The work of this stage."""
    detail: str = ""
    done: float = 0
    forecast: Forecast | None = None
    later: float = 0
    """The work that is expected after this stage."""

    def __post_init__(self) -> None:
        self._report()

    def advance(self, work: float) -> None:
        self.done += work
        if time.monotonic() - self._reported >= REPORT_EVERY:
            self._report()

    async def run(self, task: Task, work: float = 1) -> Summary:
        counted = 0.0

        def count(fraction: float) -> None:
            nonlocal counted
            if self.forecast:
                self.forecast.work_done += (fraction - counted) * work
            self.advance((fraction - counted) * work)
            counted = fraction

        summary = await self.executor.run(task, count)
        count(1)
        return summary

    def _report(self) -> None:
        self._reported = time.monotonic()
        fraction = min(self.done / self.total, 1) if self.total else 0
        self.emit(SubsystemProgress(self.subsystem, self.stage, fraction, self.detail))
        if self.forecast:
            self.forecast.work_left[self.subsystem] = self.total * (1 - fraction) + self.later
            self.forecast.report()
