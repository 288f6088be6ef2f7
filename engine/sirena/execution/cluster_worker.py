"""What runs inside a Dask worker. Each engine has a folder of checkpoint files there."""

from __future__ import annotations

import asyncio
import importlib
import json
import logging
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from distributed import Scheduler, Worker, get_worker

from sirena.errors import ResumableError
from sirena.execution import call, machine
from sirena.execution.folders import remove_folder
from sirena.execution.runners import ProcessRunner
from sirena.files import DRAFT_SUFFIX, remove

PROTOCOL = 2
CHUNK = 16 << 20
"""Files travel in pieces, so that neither end, nor the scheduler between them, holds one whole."""
_SENT_WITH_REPLY = 1 << 18
_PREFIX = "sirena-"
_ABANDONED_AFTER = 600.0
_ROUTINE = (("poll",), ("send",), ("receive",))

_LOOK_FOR_CANCEL_EVERY = 0.1

_fractions: dict[str, float] = {}
_processes: dict[ProcessRunner, bool] = {}
"""Those that do the tasks in Python, and whether each is at work."""


class Piece(NamedTuple):
    key: str
    offset: int
    data: bytes
    is_last: bool


def _folder(worker: Worker, engine: str) -> Path:
    return Path(worker.local_directory, _PREFIX + engine)


def _is_not_routine(record: logging.LogRecord) -> bool:
    """Dask logs every call from outside, which would be two lines a second for a whole run."""
    return not ("out-of-band" in str(record.msg) and record.args in _ROUTINE)


def settings(dask_scheduler: Scheduler) -> tuple[float | None, int]:
    """The one function here that runs in the scheduler."""
    return dask_scheduler.worker_ttl, dask_scheduler.allowed_failures


def join(core_name: str, engine: str, dask_worker: Worker) -> tuple[tuple[int, int], str, int]:
    """Returns its versions, name and memory limit. Removes the folders that killed engines left."""
    logging.getLogger("distributed.worker").addFilter(_is_not_routine)
    for folder in Path(dask_worker.local_directory).glob(f"{_PREFIX}*"):
        with suppress(OSError):
            if folder.stat().st_mtime < time.time() - _ABANDONED_AFTER:
                remove_folder(folder)
    versions = (PROTOCOL, call.core_format(importlib.import_module(core_name)))
    return versions, str(dask_worker.name), dask_worker.memory_manager.memory_limit or 0


def leave(engine: str, dask_worker: Worker) -> None:
    remove_folder(_folder(dask_worker, engine))
    for process in [process for process, is_busy in _processes.items() if not is_busy]:
        process.close()
        del _processes[process]


def receive(pieces: list[Piece], engine: str, dask_worker: Worker) -> str:
    """Stores the pieces. Returns why they cannot be written, or else an empty text."""
    folder = _folder(dask_worker, engine)
    try:
        folder.mkdir(0o700, exist_ok=True)
        for piece in pieces:
            draft = folder / f"{piece.key}{DRAFT_SUFFIX}"
            # A message is sent again if its answer is lost, so a piece may come twice.
            if piece.offset and not draft.exists():
                continue
            with draft.open("r+b" if piece.offset else "wb") as file:
                file.seek(piece.offset)
                file.write(piece.data)
            if piece.is_last:
                draft.replace(folder / piece.key)
    except OSError as error:
        return error.strerror or str(error)
    return ""


def send(key: str, offset: int, engine: str, dask_worker: Worker) -> bytes:
    """Nothing if the file has gone."""
    with suppress(OSError), (_folder(dask_worker, engine) / key).open("rb") as file:
        file.seek(offset)
        return file.read(CHUNK)
    return b""


def poll(
    discarded: list[str], engine: str, dask_worker: Worker
) -> tuple[dict[str, float], float, int]:
    """The progress of each task at work, and the worker's CPU time and memory."""
    folder = _folder(dask_worker, engine)
    with suppress(OSError):
        os.utime(folder)
    for key in discarded:
        remove(folder / key)
    pids = [os.getpid(), *(process.pid for process in _processes if not process.is_closed)]
    cpu_seconds, memory = zip(*map(machine.usage, pids), strict=True)
    return dict(_fractions), sum(cpu_seconds), sum(memory)


def work(
    engine: str, core_name: str, function: str, arguments: str, inputs: str, key: str
) -> tuple[call.Reply, int, bytes]:
    """The reply, the size of the output's file, and the file itself if it is small.

    Arguments and inputs come as JSON, because Dask would search lists and dicts for its own keys.
    """
    worker = get_worker()
    name = str(worker.get_current_task())
    folder = _folder(worker, engine)
    with suppress(OSError):  # A fault shows when the output is written.
        folder.mkdir(0o700, exist_ok=True)

    def progress(fraction: float) -> None:
        # The scheduler cancels the tasks of an engine that lets go of them, or that dies.
        state = worker.state.tasks.get(name)
        if state is None or state.state == "cancelled":
            raise call.StoppedError
        _fractions[name] = fraction

    paths = [str(folder / source) for source in json.loads(inputs)]
    core, output = importlib.import_module(core_name), folder / key
    request = (function, json.loads(arguments), paths, str(output))
    try:
        if ":" in function:
            loop = worker.loop.asyncio_loop  # type: ignore[attr-defined]
            aside = _perform_in_process(core, request, progress)
            reply = asyncio.run_coroutine_threadsafe(aside, loop).result()
        else:
            reply = call.perform(core, request, progress)
    finally:
        _fractions.pop(name, None)
    size = output.stat().st_size if reply[0] == "done" else 0
    return reply, size, output.read_bytes() if 0 < size <= _SENT_WITH_REPLY else b""


async def _perform_in_process(
    core: ModuleType, request: call.Request, progress: Callable[[float], None]
) -> call.Reply:
    """Threads would take turns: these tasks hold the GIL, and python-flint has one precision."""
    for process in [x for x, is_busy in _processes.items() if x.is_closed and not is_busy]:
        del _processes[process]
    try:
        process = next((x for x, busy in _processes.items() if not busy), None) or ProcessRunner(
            core
        )
    except ResumableError as error:
        return "failed", str(error)
    _processes[process], fractions = True, [0.0]
    task = asyncio.create_task(process.perform(request, fractions.append))
    try:
        while not (await asyncio.wait([task], timeout=_LOOK_FOR_CANCEL_EVERY))[0]:
            progress(fractions[-1])
        return task.result()
    except call.StoppedError:
        return "stopped", ""
    finally:
        if not task.done():
            process.stop()
        _processes[process] = False
