"""The asynchronous engine, behind ordinary calls."""

from __future__ import annotations

import asyncio
import os
import threading
import weakref
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from functools import cache
from multiprocessing.util import Finalize
from pathlib import Path
from typing import TypeVar

from sirena.errors import InputError
from sirena.execution.executors import open_executor
from sirena.execution.folders import ScratchFolder, remove_folder, temporary_places
from sirena.execution.task import Executor
from sirena.model.options import Options

_Value = TypeVar("_Value")


class Workspace:
    """One reduction's checkpoints, for changes of basis. Deleted with its last Reduction."""

    def __init__(self, options: Options) -> None:
        self._options = options
        place = options.work_dir and Path(options.work_dir).expanduser().absolute()
        root = _scratch_of(os.getpid(), place or None)
        self._folder = root and root / os.urandom(6).hex()
        if self._folder:
            weakref.finalize(self, remove_folder, self._folder)

    def run(self, work: Callable[[Executor], Awaitable[_Value]]) -> _Value:
        async def with_executor() -> _Value:
            async with open_executor(self._options, self._folder, in_process=True) as executor:
                return await work(executor)

        return _wait_for(with_executor)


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
