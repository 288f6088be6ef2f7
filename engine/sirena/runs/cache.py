"""Finished runs keep their checkpoints for changes of basis, within a bound on the disk."""

import os
import time
from contextlib import suppress
from pathlib import Path

from sirena.execution.checkpoints import clear_unless_in_use, folder_bytes
from sirena.execution.folders import remove_folder
from sirena.runs.run import Run
from sirena.runs.store import list_runs

_DEFAULT_MEGABYTES = 4096
_LEFTOVER_AFTER = 3600.0
_TALLY = ".checkpoint-growth"


def cache_limit() -> int:
    megabytes = os.environ.get("SIRENA_CACHE_MB", "")
    return (int(megabytes) if megabytes.isdecimal() else _DEFAULT_MEGABYTES) << 20


def prune_checkpoints(limit: int, keep: Run | None = None) -> None:
    """Clears the oldest first. It spares unfinished runs, and those open in an executor."""
    finished = []
    for run in list_runs():
        if run.status().state == "finished":
            with suppress(OSError):
                finished.append((run == keep, run.checkpoints.stat().st_mtime, run))
    total = 0
    for is_kept, _, run in sorted(finished, key=lambda entry: entry[:2], reverse=True):
        total += folder_bytes(run.checkpoints)
        if total > limit and not is_kept:
            clear_unless_in_use(run.checkpoints)


def account_for(run: Run) -> None:
    """Prunes once new checkpoints add up to a tenth of the limit. Every time would be slow."""
    limit, tally = cache_limit(), run.folder.parent / _TALLY
    with suppress(OSError):
        with open(os.open(tally, os.O_RDWR | os.O_CREAT | os.O_APPEND, 0o600), "r+b") as file:
            size = folder_bytes(run.checkpoints)
            growth = size + sum(int(word) for word in file.read().split() if word.isdigit())
            file.write(b"%d\n" % size)
        if growth * 10 >= limit:
            tally.unlink()
            prune_checkpoints(limit, keep=run)
            _remove_leftovers(run.folder.parent)


def _remove_leftovers(root: Path) -> None:
    """Hidden folders remain if a process is killed while it creates or deletes a run."""
    for folder in root.glob(".*"):
        if folder.is_dir() and folder.stat().st_mtime < time.time() - _LEFTOVER_AFTER:
            remove_folder(folder)
