"""A run in this process, with its progress on show."""

from __future__ import annotations

import asyncio
from collections.abc import Coroutine
from typing import Any

from sirena.command import interrupts
from sirena.command.destination import Destination
from sirena.command.narrator import Narrator
from sirena.command.terminal import complain
from sirena.errors import InputError, InternalError, ResumableError, SirenaError
from sirena.execution.executors import open_executor
from sirena.execution.folders import folder_bytes
from sirena.execution.machine import size_text
from sirena.model.options import Options
from sirena.model.problem import Problem
from sirena.model.result import Result
from sirena.reduction import run_stages
from sirena.runs.engine import execute
from sirena.runs.lease import this_machine
from sirena.runs.run import Run


def carry_out(run: Run, destination: Destination | None, narrator: Narrator) -> None:
    resume = f"sirena --resume {run.id}"
    interrupts.advise(lambda: how_to_continue(run))
    narrator.begin(run)
    is_new = run.status().started is None
    try:
        with narrator.bars:
            result = interruptibly(execute(run, narrator.emit))
    except InputError:
        if is_new and not run.has_result:
            run.delete()  # There is nothing to resume.
        raise
    except (ResumableError, InternalError) as error:
        raise SirenaError(f"{str(error).rstrip('.')}. {how_to_continue(run)}") from error
    if destination is None:
        complain("note", f"this run has no output file. To write its result: {resume} OUTPUT")
    elif destination.lasting_path is None:
        try:
            destination.write(result)
        except SirenaError as error:
            raise SirenaError(f"{error}. To write the result: {resume} OUTPUT") from error
    narrator.conclude(result)


def how_to_continue(run: Run) -> str:
    """Says so if a resume depends on a temporary folder, which a batch system often clears."""
    text, host = f"To continue: sirena --resume {run.id}", this_machine()[0]
    if run.notice:
        return f"The run is only in {run.folder} on {host}, until that is cleared. {text}"
    for folder in set(run.spare_checkpoint_folders) - {run.checkpoints}:
        if size := folder_bytes(folder):
            text = (
                f"{size_text(size)} of the checkpoints are in {folder} on {host}. A resume that "
                f"does not find them there does their work again. {text}"
            )
    return text


def reduce_without_run(problem: Problem, options: Options, narrator: Narrator) -> Result:
    async def reduce() -> Result:
        async with open_executor(options, None, narrator.emit) as executor:
            return await run_stages(problem, options, executor, narrator.emit)

    with narrator.bars:
        return interruptibly(reduce())


def interruptibly(work: Coroutine[Any, Any, Result]) -> Result:
    """Raises KeyboardInterrupt after a signal, once the work has stopped."""

    async def attended() -> Result:
        task = asyncio.ensure_future(work)
        with interrupts.cancelling_with(lambda: task.get_loop().call_soon_threadsafe(task.cancel)):
            return await task

    try:
        return asyncio.run(attended())
    finally:
        interrupts.raise_if_received()
