"""One call of the core, from checkpoint files to a checkpoint file.

Threads, local workers and Dask's workers all run this. Requests and replies are plain lists and
strings, so that they cross a pipe as JSON.
"""

from __future__ import annotations

import json
import resource
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib import import_module
from types import ModuleType

from sirena.errors import SirenaError
from sirena.execution import checkpoint_file
from sirena.execution.refusal import is_refusal, refused

TYPE_CHECKING = False  # Importing typing would slow every worker's start.
if TYPE_CHECKING:
    from typing import Literal

    Outcome = Literal[
        "done",
        "error",  # The task refuses its input.
        "failed",  # The system is to blame.
        "fault",  # It broke down, through a fault of our own.
        "lost",
        "unwritable",
        "memory",  # It does not fit in our own limit.
        "refused",  # The system gave it no more memory.
        "stopped",
        "died",  # Its worker was killed.
        "crashed",
        "moved",  # Its Dask worker retired, or the connection broke. The task is not to blame.
    ]

Request = tuple[str, Mapping[str, object], list[str], str]
"""The function, its arguments, the inputs' paths and the output's path."""
Reply = tuple["Outcome", str]
"""The text is the summary as JSON if done, the input's path if that is lost, and else the cause."""

_TRIM_AFTER = 0.02  # Seconds. A shorter task touches little memory, and trimming would slow it.
_SMALL_PROCESS_KB = 32 << 10
_SPARE_DESCRIPTORS = 256


class StoppedError(Exception):
    """Raised from a progress callback, to end the call."""


def core_format(core: ModuleType) -> int:
    return int(getattr(core, "CHECKPOINT_FORMAT", 0))


def perform(core: ModuleType, request: Request, progress: Callable[[float], None]) -> Reply:
    began = time.thread_time()
    try:
        reply = _call(core, request, progress)
    except MemoryError:
        reply = "refused", refused()
    if time.thread_time() - began > _TRIM_AFTER:
        _return_freed_memory()
    return reply


def _call(core: ModuleType, request: Request, progress: Callable[[float], None]) -> Reply:
    function, arguments, input_paths, output_path = request
    module, _, name = function.rpartition(":")
    # The core refuses bad input with these. From Python code they would be faults of our own.
    bad_input = (SirenaError,) if module else (ValueError, OverflowError, RuntimeError)
    try:
        owner = import_module(f"sirena.{module}") if module else core
        _allow_descriptors(len(input_paths))
        inputs = [checkpoint_file.payload(path, core_format(core)) for path in input_paths]
        summary, payload = getattr(owner, name)(inputs=inputs, progress=progress, **arguments)
        del inputs
        text = json.dumps(summary, separators=(",", ":"))
    except StoppedError:
        return "stopped", ""
    except checkpoint_file.UnusableError as error:
        return "lost", str(error)
    except bad_input as error:
        return "error", str(error)
    except Exception as error:
        if is_refusal(error):
            return "refused", refused()
        if isinstance(error, OSError):
            return "failed", f"A checkpoint cannot be read: {error}."
        return "fault", _with_traceback(error)
    parts = [memoryview(part) for part in (payload if isinstance(payload, list) else [payload])]
    del payload
    try:
        checkpoint_file.write(output_path, core_format(core), text.encode(), parts)
    except OSError as error:
        return "unwritable", error.strerror or str(error)
    return "done", text


def _with_traceback(error: Exception) -> str:
    """The error on the first line. The module `traceback` would slow every worker's start."""
    lines, entry = [f"{type(error).__name__}: {error}".replace("\n", " ")], error.__traceback__
    while entry:
        lines.append(f"  in {entry.tb_frame.f_code.co_filename}, line {entry.tb_lineno}")
        entry = entry.tb_next
    return "\n".join(lines) + "\n"


def _allow_descriptors(mappings: int) -> None:
    """Python keeps a descriptor open for each mapping, and a task may have a thousand inputs."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = 4 * mappings + _SPARE_DESCRIPTORS
    if 0 <= soft < wanted:
        resource.setrlimit(
            resource.RLIMIT_NOFILE, (min(wanted, hard) if hard >= 0 else wanted, hard)
        )


def _return_freed_memory() -> None:
    """glibc keeps freed blocks, which would count against the run while the worker idles."""
    if resource.getrusage(resource.RUSAGE_SELF).ru_maxrss > _SMALL_PROCESS_KB:
        with suppress(ImportError, AttributeError, MemoryError):  # Only glibc has malloc_trim.
            _ctypes().CDLL(None).malloc_trim(0)


def raise_in_thread(thread: int, kind: type[BaseException]) -> None:
    """The exception arrives once that thread runs Python code again."""
    ctypes = _ctypes()
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(kind))


def _ctypes() -> ModuleType:
    import ctypes

    return ctypes
