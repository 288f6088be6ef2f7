"""One stage of one subsystem: runs its tasks side by side and adds up their progress."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Awaitable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from sirena.events import Emit, Stage, SubsystemProgress
from sirena.execution.task import Executor, Summary, Task

T = TypeVar("T")
REPORT_EVERY = 0.1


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


@dataclass
class Meter:
    executor: Executor
    emit: Emit
    subsystem: str
    stage: Stage
    total: float
    detail: str = ""
    done: float = 0

    def __post_init__(self) -> None:
        self._report()

    def advance(self, weight: float) -> None:
        self.done += weight
        if time.monotonic() - self._reported >= REPORT_EVERY:
            self._report()

    async def run(self, task: Task, weight: float = 1) -> Summary:
        counted = 0.0

        def count(fraction: float) -> None:
            nonlocal counted
            self.advance((fraction - counted) * weight)
            counted = fraction

        summary = await self.executor.run(task, count)
        count(1)
        return summary

    def _report(self) -> None:
        self._reported = time.monotonic()
        fraction = min(self.done / (self.total or 1), 1)
        self.emit(SubsystemProgress(self.subsystem, self.stage, fraction, self.detail))
