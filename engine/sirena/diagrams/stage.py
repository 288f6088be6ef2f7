"""The stage that turns diagrams into sums of integrals, with a task for each batch of them."""

import asyncio
from collections.abc import Callable
from typing import TypeVar

from sirena.diagrams.calculation import Calculation, Report
from sirena.events import Emit, StageStarted, SubsystemProgress
from sirena.execution.meter import REPORT_EVERY, Meter, together
from sirena.execution.task import Executor, Task
from sirena.model.problem import Problem
from sirena.model.words import counted
from sirena.reading.declarations import Declared

_Value = TypeVar("_Value")


async def expand_diagrams(
    given: Declared, source: str | None, executor: Executor, emit: Emit
) -> Problem:
    calculation = await _watched(
        lambda report: Calculation(given, source, report=report),
        lambda fraction: emit(SubsystemProgress("reading", "reading", fraction)),
    )
    emit(SubsystemProgress("reading", "done", 1.0))
    emit(StageStarted("expansion"))
    expansion = calculation.expansion
    detail = counted(len(expansion.tasks), "task")
    meter = Meter(executor, emit, "expansion", "expansion", sum(expansion.tasks.values()), detail)

    async def expand(task: Task, cost: int) -> None:
        await meter.run(task, cost)
        expansion.take(task, bytes(executor.payload(task)))

    await together(expand(*each) for each in expansion.tasks.items())
    problem = await asyncio.to_thread(calculation.problem)
    emit(SubsystemProgress("expansion", "done", 1.0, detail))
    return problem


async def _watched(work: Callable[[Report], _Value], show: Report) -> _Value:
    """Runs the work on a thread, shows its progress, and stops it if this is cancelled."""
    fraction, is_wanted = 0.0, True

    def report(done: float) -> None:
        nonlocal fraction
        fraction = done
        if not is_wanted:
            raise asyncio.CancelledError

    future = asyncio.ensure_future(asyncio.to_thread(work, report))
    try:
        while (await asyncio.wait([future], timeout=REPORT_EVERY))[1]:
            show(fraction)
        return future.result()
    finally:
        is_wanted = False
        future.cancel()
