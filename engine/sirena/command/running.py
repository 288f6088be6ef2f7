"""A run in this process, with its progress on show."""

from __future__ import annotations

import asyncio
from collections.abc import Coroutine
from typing import Any, TypeVar

from sirena.command import interrupts
from sirena.command.destination import Destination
from sirena.command.preload import preloading
from sirena.command.report import Report
from sirena.command.terminal import complain
from sirena.errors import InputError, SirenaError
from sirena.runs.engine import execute
from sirena.runs.store import Run

_Value = TypeVar("_Value")


def carry_out(run: Run, destination: Destination | None, report: Report) -> None:
    resume = f"sirena --resume {run.id}"
    interrupts.advise(f"To continue: {resume}")
    report.begin(run)
    try:
        with report.bars():
            result = interruptibly(execute(run, preloading(run.job(), report.emit)))
    except InputError:
        raise
    except SirenaError as error:
        raise SirenaError(f"{str(error).rstrip('.')}. To continue: {resume}") from error
    if destination is None:
        complain("note", f"this run has no output file. To write its result: {resume} OUTPUT")
    elif destination.lasting_path is None:
        try:
            destination.write(result)
        except SirenaError as error:
            raise SirenaError(f"{error}. To write the result: {resume} OUTPUT") from error
    report.conclude(result)


def interruptibly(work: Coroutine[Any, Any, _Value]) -> _Value:
    """Raises KeyboardInterrupt after a signal, once the work has wound up."""

    async def attended() -> _Value:
        task = asyncio.ensure_future(work)
        with interrupts.cancelling_with(lambda: task.get_loop().call_soon_threadsafe(task.cancel)):
            return await task

    try:
        return asyncio.run(attended())
    finally:
        interrupts.raise_if_received()
