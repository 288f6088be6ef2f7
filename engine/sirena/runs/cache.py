"""Which checkpoints are kept: those that a resume or a change of basis can use, within a bound."""

from __future__ import annotations

import errno
import os
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

from sirena.errors import SirenaError
from sirena.events import Emit, Message
from sirena.execution.checkpoints import Storage, clear_unless_in_use
from sirena.execution.folders import folder_bytes, is_own_folder, remove_folder
from sirena.execution.machine import size_text
from sirena.runs.places import CHECKPOINTS, make_spare_folder, spare_folders
from sirena.runs.run import Run, list_runs

SPARED_DAYS = 7
"""For so long the checkpoints of a failed or cancelled run are kept, whatever their size."""
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT)
_DAY = 86400.0
_DEFAULT_MEGABYTES = 4096
_LEFTOVER_AFTER = 3600.0
_TALLY = ".checkpoint-growth"

_Value = TypeVar("_Value")


def cache_limit() -> int:
    megabytes = os.environ.get("SIRENA_CACHE_MB", "")
    return (int(megabytes) if megabytes.isdecimal() else _DEFAULT_MEGABYTES) << 20


def storage_of(run: Run) -> Storage:
    """For its engine. Wherever a full disk sends the checkpoints, they outlast the engine."""
    with suppress(OSError):  # A fault shows at the first write.
        if run.checkpoints.parent != run.folder:  # A node's own disk may not have it yet.
            make_spare_folder(run.checkpoints.parent)
        making_room(run.checkpoints, lambda: run.checkpoints.mkdir(0o700, exist_ok=True))
    return Storage(list(dict.fromkeys(run.checkpoint_folders)), partial(_fallbacks, run))


def _fallbacks(run: Run, cause: str) -> Iterator[tuple[Path, Message]]:
    if cause in map(os.strerror, _DISK_FULL) and (freed := _make_room(run.checkpoints)):
        text = f"Removed {size_text(freed)} of older runs' checkpoints to make room."
        yield run.checkpoints, Message("warning", text)
    for folder in run.spare_checkpoint_folders:
        with suppress(OSError):
            make_spare_folder(folder.parent)
            folder.mkdir(0o700, exist_ok=True)
            yield folder, Message("warning", f"New ones go to {folder}, which a restart may clear.")


def making_room(place: Path, write: Callable[[], _Value]) -> _Value:
    """If the disk of this place is full, it tries again without the old checkpoints there."""
    try:
        return write()
    except (OSError, SirenaError) as error:
        cause = error if isinstance(error, OSError) else error.__cause__
        if getattr(cause, "errno", None) not in _DISK_FULL or not _make_room(place):
            raise
    return write()


def _make_room(place: Path) -> int:
    """Removes all the old checkpoints on the disk of this place. Returns their bytes."""
    for folder in (place, *place.absolute().parents):
        with suppress(OSError):
            return prune_checkpoints(0, disk=folder.stat().st_dev)
    return 0


def keep_reusable(run: Run, storage: Storage, emit: Emit) -> None:
    """With the result delivered, only a change of basis needs checkpoints, and not all."""
    before = run.checkpoint_bytes()
    for folder in filter(os.path.isdir, storage.folders):
        if folder != run.checkpoints and folder in run.spare_checkpoint_folders:
            remove_folder(folder)
        else:
            clear_unless_in_use(folder, storage.reusable)
    if before >= 1 << 20:
        kept = run.checkpoint_bytes()
        text = f"Removed {size_text(before - kept)} of checkpoints that are no longer needed."
        emit(Message("info", f"{text} {size_text(kept)} stay, for changes of basis."))


def free_checkpoints(run: Run) -> int:
    """Returns their bytes. The run keeps its job and its result."""
    if run.status().state == "running":
        raise SirenaError(f"The run {run.id} is still running. Cancel it first.")
    return sum(map(_clear, set(run.checkpoint_folders)))


def free_old_checkpoints() -> int:
    return prune_checkpoints(0) + _remove_leftovers()


def prune_checkpoints(limit: int, keep: Run | None = None, disk: int | None = None) -> int:
    """Clears the oldest first, and returns their bytes. It spares those open in an executor."""
    found = []
    for run in filter(_is_prunable, list_runs()):
        for folder in set(run.checkpoint_folders):
            with suppress(OSError):
                if disk in (None, folder.stat().st_dev):
                    found.append((run == keep, folder.stat().st_mtime, folder))
    total = freed = 0
    for is_kept, _, folder in sorted(found, reverse=True):
        total += folder_bytes(folder)
        if total > limit and not is_kept:
            freed += _clear(folder)
    return freed


def _is_prunable(run: Run) -> bool:
    status = run.status()
    if status.state in ("running", "finished") or not run.is_readable:
        return status.state == "finished"
    return (status.ended or run.created) < time.time() - SPARED_DAYS * _DAY


def _clear(folder: Path) -> int:
    size = folder_bytes(folder)
    return size - folder_bytes(folder) if size and clear_unless_in_use(folder) else 0


def account_for(run: Run) -> None:
    """Prunes once new checkpoints add up to a tenth of the limit. Every time would be slow."""
    limit, tally = cache_limit(), run.folder.parent / _TALLY
    with suppress(OSError):
        with open(os.open(tally, os.O_RDWR | os.O_CREAT | os.O_APPEND, 0o600), "r+b") as file:
            size = run.checkpoint_bytes()
            growth = size + sum(int(word) for word in file.read().split() if word.isdigit())
            file.write(b"%d\n" % size)
        if growth * 10 >= limit:
            tally.unlink()
            prune_checkpoints(limit, keep=run)
            _remove_leftovers()


def _remove_leftovers() -> int:
    """Returns their bytes.

    A hidden folder remains if a process is killed while it creates or deletes a run. Checkpoints
    remain on a node's own disk if their run is deleted from another host.
    """
    runs = list_runs()
    in_use = {folder for run in runs for folder in run.checkpoint_folders}
    unreadable = {f"{CHECKPOINTS}-{run.id}" for run in runs if not run.is_readable}
    found = {
        folder: _LEFTOVER_AFTER
        for root in {run.folder.parent for run in runs}
        for folder in (*root.glob(".new-*"), *root.glob(".deleted-*"))
    }
    for place in filter(is_own_folder, {*spare_folders(), *(each.parent for each in in_use)}):
        for folder in set(place.glob(f"{CHECKPOINTS}-*")) - in_use:
            if folder.name not in unreadable:
                found[folder] = SPARED_DAYS * _DAY
    freed = 0
    for folder, age in found.items():
        with suppress(OSError):
            if folder.is_dir() and folder.stat().st_mtime < time.time() - age:
                freed += folder_bytes(folder) + folder_bytes(folder / CHECKPOINTS)
                remove_folder(folder)
    return freed
