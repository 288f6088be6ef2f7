"""The asynchronous engine, behind ordinary calls."""

from __future__ import annotations

import asyncio
import os
import threading
import weakref
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import cache
from multiprocessing.util import Finalize
from pathlib import Path
from typing import TypeVar

from sirena.errors import InputError
from sirena.events import Emit, Event
from sirena.execution import faults
from sirena.execution.executors import open_executor
from sirena.execution.folders import ScratchFolder, chosen_work_dir, remove_folder, temporary_places
from sirena.execution.memory import Budget
from sirena.execution.task import Executor
from sirena.model.options import Options

_Value = TypeVar("_Value")


class Workspace:
    """One reduction's checkpoints, for changes of basis. Deleted with its last Reduction."""

    def __init__(self, options: Options) -> None:
        self._options = options
        root = _scratch_of(os.getpid(), chosen_work_dir(options))
        self._folder = root and root / os.urandom(6).hex()
        if self._folder:
            weakref.finalize(self, remove_folder, self._folder)

    def run(self, stage: str, work: Callable[[Executor, Emit], Awaitable[_Value]]) -> _Value:
        """`stage` is the one in which the work begins. An internal error names the latest."""

        def follow(event: Event) -> None:
            nonlocal stage
            stage = faults.stage_after(event, stage)

        async def with_executor() -> _Value:
            options, budget = self._options, Budget(self._options)
            with budget.guarding_engine():
                async with open_executor(
                    options, self._folder, in_process=True, budget=budget
                ) as executor:
                    return await work(executor, follow)

        try:
            return _wait_for(with_executor)
        except Exception as error:
            if not (faults.is_our_fault(error) and self._folder):
                raise
            # The scratch folder goes with the process, so the evidence is moved out of it.
            kept = self._folder.parent.with_name(f"sirena-fault-{os.urandom(6).hex()}")
            with suppress(OSError):
                self._folder.mkdir(exist_ok=True)
                self._folder.chmod(0o700)
                self._folder.rename(kept)
            raise faults.reported(error, stage, kept / "engine.log", kept) from error


@cache
def _scratch_of(process: int, chosen: Path | None) -> Path | None:
    """A folder that the user chose must work. With none, the work can do without checkpoints."""
    for place in [chosen] if chosen else temporary_places():
        try:
            place.mkdir(parents=True, exist_ok=True)
            scratch = ScratchFolder(place)
        except OSError as error:
            if chosen:
                raise InputError(f"cannot use {chosen}: {error.strerror}", "work_dir") from None
        else:
            # Unlike atexit, this also runs at the end of a multiprocessing pool's worker.
            Finalize(None, scratch.close, exitpriority=0)
            return scratch.path
    return None


def _wait_for(work: Callable[[], Awaitable[_Value]]) -> _Value:
    """Runs the work on a thread of its own, since the caller's may be running an event loop.

    KeyboardInterrupt cancels the work, and is raised once its workers have stopped.
    """
    outcome: Future[_Value] = Future()
    cancel: Future[None] = Future()

    async def attended() -> _Value:
        task = asyncio.ensure_future(work())
        asyncio.wrap_future(cancel).add_done_callback(lambda _: task.cancel())
        return await task

    def run() -> None:
        try:
            outcome.set_result(asyncio.run(attended()))
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, name="sirena", daemon=True).start()
    try:
        return outcome.result()
    except KeyboardInterrupt:
        cancel.set_result(None)
        outcome.exception()
        raise
