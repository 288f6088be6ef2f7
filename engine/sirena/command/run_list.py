"""`--runs`, and what can be done to the runs that it lists: cancel, delete, free."""

from __future__ import annotations

import time

from sirena.command.arguments import Arguments, usage_error
from sirena.command.terminal import STDOUT, escaped, write
from sirena.errors import InputError, SirenaError
from sirena.execution.machine import size_text
from sirena.model.words import counted
from sirena.runs import cache
from sirena.runs.run import Run
from sirena.runs.store import list_runs, open_run
from sirena.runs.wording import age

_CANCEL_PATIENCE = 10.0


def act(arguments: Arguments) -> None:
    if arguments.input or arguments.resume or arguments.params or arguments.values:
        raise usage_error("--runs, --cancel, --delete and --free take no file and no option")
    if arguments.cancel:
        _cancel(arguments.cancel)
    elif arguments.delete:
        _delete(arguments.delete)
    elif arguments.free is not None:
        _free(arguments.free)
    else:
        _show()


def _show() -> None:
    runs = list_runs()
    sizes = [run.disk_bytes() for run in runs]
    rows: list[tuple[str, ...]] = [("RUN", "STATE", "HOST", "AGE", "DISK", "INPUT")]
    for run, size in zip(runs, sizes, strict=True):
        status, old = run.status(), age(time.time() - run.created)
        rows.append((run.id, status.label, status.last_host or "-", old, size_text(size), run.name))
    rows = [tuple(map(escaped, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows if runs else ():
        _say("  ".join(map(str.ljust, row, widths)).rstrip())
    _say(f"{counted(len(runs), 'run')}, {size_text(sum(sizes))}")


def _cancel(ids: list[str]) -> None:
    runs = _opened(ids)
    running = [run for run in runs if run.status().state == "running"]
    for run in running:
        run.cancel()
    deadline = time.monotonic() + _CANCEL_PATIENCE
    for run in runs:
        while (status := run.status()).state == "running" and time.monotonic() < deadline:
            time.sleep(0.05)
        if status.state == "running":
            _say(f"{run.id}: asked to stop, but still {status.label}")
        else:
            _say(f"{run.id}: {status.state}" + ("" if run in running else " already"))


def _delete(ids: list[str]) -> None:
    for run in _opened(ids):
        size = run.disk_bytes()
        run.delete()
        _say(f"{run.id}: deleted, {size_text(size)} freed")


def _free(ids: list[str]) -> None:
    if ids:
        _say(f"{size_text(sum(map(cache.free_checkpoints, _opened(ids))))} freed")
        return
    _say(f"{size_text(cache.free_old_checkpoints())} freed")
    for run in list_runs():
        if run.status().state in ("failed", "cancelled") and (size := run.checkpoint_bytes()):
            _say(f"{size_text(size)} stay for a resume. To free them: sirena --free {run.id}")


def _opened(ids: list[str]) -> list[Run]:
    """All are found before any is changed."""
    try:
        return [open_run(id) for id in dict.fromkeys(ids)]
    except SirenaError as error:
        raise InputError(f"{error} sirena --runs lists them.") from None


def _say(line: str) -> None:
    write(STDOUT, escaped(line) + "\n")
