"""The stored outputs of tasks, by key. Several processes may share one folder."""

import asyncio
import fcntl
import json
import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from sirena.errors import SirenaError
from sirena.events import Emit, Message
from sirena.execution import checkpoint_file
from sirena.execution.folders import ScratchFolder, open_lock, temporary_places, try_lock
from sirena.execution.task import Summary
from sirena.files import DRAFT_SUFFIX, remove

_LOCK = "lock"
_VERIFY_ON_THREAD_FROM = 4 << 20


class Stored(NamedTuple):
    path: str
    summary: Summary


class Checkpoints:
    """New outputs go to a temporary folder if there is no folder, or once it cannot be written."""

    def __init__(self, folder: Path | None, core_format: int, emit: Emit) -> None:
        self.core_format = core_format
        self._folder = folder and folder.absolute()
        self._emit = emit
        self._known: dict[str, Stored] = {}
        self._places = temporary_places()
        self._scratch: list[ScratchFolder] = []
        self._lock: int | None = None
        self._target = str(self._folder) if self._folder else None
        if self._folder:
            # Without a lock the folder may still be readable. A fault shows at the first write.
            with suppress(OSError):
                self._folder.mkdir(0o700, parents=True, exist_ok=True)
                self._lock = open_lock(self._folder / _LOCK)
                self._remove_drafts()
                fcntl.flock(self._lock, fcntl.LOCK_SH)

    def known(self, key: str) -> Stored | None:
        return self._known.get(key)

    def find(self, key: str) -> Stored | None:
        """An output that another process wrote is used only if its checksum is right."""
        if key not in self._known and self._folder:
            path = f"{self._folder}/{key}"
            with suppress(checkpoint_file.UnusableError):
                self.add(key, path, checkpoint_file.verified_summary(path, self.core_format))
        return self._known.get(key)

    async def find_without_blocking(self, key: str) -> Stored | None:
        with suppress(OSError):
            if self._folder and os.stat(f"{self._folder}/{key}").st_size >= _VERIFY_ON_THREAD_FROM:
                return await asyncio.to_thread(self.find, key)
        return self.find(key)

    def add(self, key: str, path: str, summary: str | bytes) -> Stored:
        stored = self._known[key] = Stored(path, json.loads(summary))
        return stored

    def forget(self, key: str) -> None:
        self._known.pop(key, None)

    def discard(self, key: str) -> None:
        if stored := self._known.pop(key, None):
            remove(stored.path)
        elif self._folder:
            remove(f"{self._folder}/{key}")

    def path_for(self, key: str) -> str:
        if self._target is None:
            self._target = self._next_scratch("Intermediate results cannot be stored")
        return f"{self._target}/{key}"

    def write_elsewhere(self, failed_path: str, cause: str) -> None:
        if os.path.dirname(failed_path) != self._target:
            return  # Another task met the fault first.
        fault = f"Checkpoints cannot be written to {self._target} ({cause})"
        self._target = self._next_scratch(fault)
        self._emit(Message("warning", f"{fault}. New ones last only as long as this run."))

    def _next_scratch(self, fault: str) -> str:
        while self._places:
            with suppress(OSError):
                self._scratch.append(ScratchFolder(self._places.pop(0)))
                return str(self._scratch[-1].path)
        raise SirenaError(
            f"{fault}, and no temporary folder has room. Free some space, or point "
            "XDG_STATE_HOME or TMPDIR at a larger disk, then resume the run."
        )

    def _remove_drafts(self) -> None:
        """Killed workers leave drafts. They stay while another process may still be writing one."""
        if self._folder and self._lock is not None and try_lock(self._lock):
            for name in os.listdir(self._folder):
                if name.endswith(DRAFT_SUFFIX):
                    remove(f"{self._folder}/{name}")

    def close(self) -> None:
        for scratch in self._scratch:
            scratch.close()
        if self._lock is not None:
            with suppress(OSError):
                self._remove_drafts()
            os.close(self._lock)


def folder_bytes(folder: Path) -> int:
    total = 0
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            with suppress(OSError):
                total += entry.stat().st_size
    return total


def clear_unless_in_use(folder: Path) -> bool:
    try:
        with open(open_lock(folder / _LOCK), "rb") as lock:
            if not try_lock(lock.fileno()):
                return False
            for name in os.listdir(folder):
                if name != _LOCK:
                    remove(f"{folder}/{name}")
    except OSError:
        return False
    return True
