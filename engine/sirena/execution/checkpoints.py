"""The stored outputs of tasks, by key. Several processes may share one folder."""

import fcntl
import json
import os
from collections.abc import Callable, Container, Iterator
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from sirena.errors import ResumableError
from sirena.events import Emit, Message
from sirena.execution import checkpoint_file
from sirena.execution.folders import ScratchFolder, open_lock, temporary_places, try_lock
from sirena.files import DRAFT_SUFFIX, remove

_LOCK = "lock"
_SLOW_TO_VERIFY = 4 << 20


class Stored(NamedTuple):
    path: str
    summary: dict[str, Any]


@dataclass
class Storage:
    folders: list[Path]
    """Outputs are looked for in all of them, and written to the first."""
    fallbacks: Callable[[str], Iterator[tuple[Path, Message]]] | None = None
    """Given why a write failed, the folders to try next, each with what to tell the user.

    Without it, they are temporary folders that are removed at the end.
    """
    reusable: set[str] = field(default_factory=set)
    """The executor adds the keys of the outputs that a later change of basis can use."""


class Checkpoints:
    def __init__(self, storage: Storage, core_format: int, emit: Emit) -> None:
        self.storage = storage
        self.core_format = core_format
        self.moves = 0
        """How often a write has failed and `move_on` has answered."""
        self._emit = emit
        self._known: dict[str, Stored] = {}
        self._fallbacks: Iterator[tuple[Path, Message]] | None = None
        self._resources = ExitStack()
        self._target = storage.folders[0] if storage.folders else None
        if self._target:
            with suppress(OSError):  # A fault shows at the first write.
                self._target.mkdir(0o700, parents=True, exist_ok=True)
        self._folders = [folder for folder in storage.folders if os.path.isdir(folder)]
        for folder in self._folders:
            with suppress(OSError):  # Without a lock the folder may still be readable.
                lock = open_lock(folder / _LOCK)
                self._resources.callback(os.close, lock)
                self._resources.callback(_remove_drafts, folder, lock)
                _remove_drafts(folder, lock)
                fcntl.flock(lock, fcntl.LOCK_SH)

    def known(self, key: str) -> Stored | None:
        return self._known.get(key)

    def find(self, key: str) -> Stored | None:
        """An output that another process wrote is used only if its checksum is right."""
        for path in () if key in self._known else self._paths(key):
            with suppress(checkpoint_file.UnusableError):
                return self.add(key, path, checkpoint_file.verified_summary(path, self.core_format))
        return self._known.get(key)

    def is_slow_to_find(self, key: str) -> bool:
        for path in self._paths(key):
            with suppress(OSError):
                return os.stat(path).st_size >= _SLOW_TO_VERIFY
        return False

    def _paths(self, key: str) -> list[str]:
        return [f"{folder}/{key}" for folder in self._folders]

    def add(self, key: str, path: str, summary: str | bytes) -> Stored:
        stored = self._known[key] = Stored(path, json.loads(summary))
        return stored

    def forget(self, key: str) -> None:
        self._known.pop(key, None)

    def discard(self, key: str) -> None:
        stored = self._known.pop(key, None)
        for path in [stored.path] if stored else self._paths(key):
            remove(path)

    def path_for(self, key: str) -> str:
        if self._target is None:
            self._target = self._next_folder("", "Intermediate results cannot be stored")[0]
        return f"{self._target}/{key}"

    def move_on(self, cause: str) -> None:
        """After a failed write."""
        fault = f"Checkpoints cannot be written to {self._target} ({cause})"
        self._target, message = self._next_folder(cause, fault)
        self.moves += 1
        self._emit(replace(message, text=f"{fault}. {message.text}"))

    def _next_folder(self, cause: str, fault: str) -> tuple[Path, Message]:
        self._fallbacks = self._fallbacks or (self.storage.fallbacks or self._scratch)(cause)
        for found in self._fallbacks:
            return found
        raise ResumableError(
            f"{fault}, and no temporary folder has room. Free some space, or name a larger disk "
            "with --work-dir, then resume the run."
        )

    def _scratch(self, cause: str) -> Iterator[tuple[Path, Message]]:
        for place in temporary_places():
            with suppress(OSError):
                scratch = self._resources.enter_context(closing(ScratchFolder(place)))
                yield scratch.path, Message("warning", "New ones last only as long as this run.")

    def close(self) -> None:
        self._resources.close()


def _remove_drafts(folder: Path, lock: int) -> None:
    """Killed workers leave drafts. They stay while another process may still be writing one."""
    with suppress(OSError):
        for name in os.listdir(folder) if try_lock(lock) is not False else ():
            if name.endswith(DRAFT_SUFFIX):
                remove(folder / name)


def clear_unless_in_use(folder: Path, keep: Container[str] = ()) -> bool:
    try:
        with open(open_lock(folder / _LOCK), "rb") as lock:
            if try_lock(lock.fileno()) is False:
                return False
            for name in os.listdir(folder):
                if name != _LOCK and name not in keep:
                    remove(folder / name)
    except OSError:
        return False
    return True
