"""Who owns a run, in a way that every host sees, whatever the file system does about locks.

The run's folder `owner` holds one empty file, whose name says who the owner is. Taking the run,
each heartbeat and letting go all rename that file. The file server does a rename atomically and
refuses it if the old name has gone. So of two rivals only one succeeds, a cached listing cannot
mislead either, and an engine learns at its next heartbeat that it has been replaced. A rename needs
no room on the disk.
"""

from __future__ import annotations

import errno
import os
import threading
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, unquote

from sirena.execution.folders import remove_folder

BEAT_EVERY = 1.0
DEAD_AFTER = 90.0
"""Seconds without a heartbeat. NFS may show a folder as it was up to 60 s ago."""
_BEATS_BEFORE_TAKING = 3
_OWNER = "owner"
_NOBODY = "nobody"


@cache
def this_machine() -> tuple[str, str]:
    """Its name, and an id of its present boot, for names such as localhost are not unique."""
    boot = ""
    with suppress(OSError):
        boot = Path("/proc/sys/kernel/random/boot_id").read_text()[:8]
    return os.uname().nodename, boot


class Owner(NamedTuple):
    file_name: str
    pid: int
    host: str
    is_local: bool


def create(run_folder: Path) -> None:
    """Does nothing if the run has its `owner` already, for no rename replaces a full folder."""
    draft = run_folder / f".{_OWNER}-{os.urandom(4).hex()}"
    draft.mkdir(0o700)
    try:
        (draft / _NOBODY).touch(0o600)
        with suppress(OSError):
            draft.rename(run_folder / _OWNER)
    finally:
        if draft.exists():
            remove_folder(draft)


def owner_of(run_folder: Path) -> Owner | None:
    with suppress(OSError, ValueError):
        for name in os.listdir(run_folder / _OWNER):
            _, pid, boot, host = map(unquote, name.split("@"))
            return Owner(name, int(pid), host, (host, boot) == this_machine())
    return None


def silence(run_folder: Path, name: str = _OWNER) -> float:
    """Seconds since this entry of the run changed, by the file server's clock and no host's."""
    try:
        descriptor = os.open(run_folder / name, os.O_RDONLY)  # NFS asks the server on an open.
    except OSError:
        return float("inf")
    changed = os.fstat(descriptor).st_mtime
    os.close(descriptor)
    try:
        os.utime(run_folder.parent)
        return run_folder.parent.stat().st_mtime - changed
    except OSError:
        return time.time() - changed


class Lease:
    def __init__(self, run_folder: Path, file_name: str = _NOBODY) -> None:
        self.file_name = file_name
        self._folder = run_folder / _OWNER
        self._guard = threading.Lock()

    @staticmethod
    def take(run_folder: Path, previous: Owner | None, is_surely_dead: bool) -> Lease | None:
        """None if a rival was faster, or if the previous owner shows a sign of life after all."""
        if previous and not is_surely_dead:
            time.sleep(_BEATS_BEFORE_TAKING * BEAT_EVERY)
        if not (run_folder / _OWNER).exists() or not os.listdir(run_folder / _OWNER):
            create(run_folder)
        lease = Lease(run_folder, previous.file_name if previous else _NOBODY)
        return lease if lease.renew(os.getpid()) else None

    def renew(self, pid: int) -> bool:
        """The heartbeat. False if the run has another owner now, or has been deleted."""
        host, boot = this_machine()
        return self._rename(f"{os.urandom(6).hex()}@{pid}@{boot}@{quote(host, safe='')}")

    def release(self) -> None:
        with suppress(OSError):
            self._rename(_NOBODY)

    def _rename(self, name: str) -> bool:
        with self._guard:
            try:
                os.rename(self._folder / self.file_name, self._folder / name)
            except OSError as error:
                if error.errno not in (errno.ENOENT, errno.ESTALE):
                    raise
                # NFS reports this too if it sent a rename twice, and the first one succeeded.
                if not os.path.exists(self._folder / name):
                    return False
            # After a release, no name is ours to rename.
            self.file_name = "released" if name == _NOBODY else name
        return True
