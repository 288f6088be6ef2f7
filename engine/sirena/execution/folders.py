"""Private folders, and locks that the system drops when their holder dies."""

import fcntl
import os
import stat
import zlib
from contextlib import suppress
from pathlib import Path

from sirena.model.options import Options

# Another host that shares the place may not see our locks, so each host clears only its own.
_SCRATCH_PREFIX = f"sirena-scratch-{zlib.crc32(os.fsencode(os.uname().nodename)):08x}-"


def open_lock(path: Path) -> int:
    """Opened for writing, which NFS asks of an exclusive lock."""
    return os.open(path, os.O_RDWR | os.O_CREAT, 0o600)


def try_lock(descriptor: int, exclusive: bool = True) -> bool | None:
    """False if another holds it, and None where the file system has no locks."""
    try:
        fcntl.flock(descriptor, (fcntl.LOCK_EX if exclusive else fcntl.LOCK_SH) | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:
        return None
    return True


def chosen_work_dir(options: Options) -> Path | None:
    chosen = options.work_dir or os.environ.get("SIRENA_WORK_DIR")
    return Path(os.path.expanduser(chosen)).absolute() if chosen else None


def temporary_places() -> list[Path]:
    """Fallbacks for a state folder that fails. The last is in memory, for when the disk is full."""
    places = dict.fromkeys((os.environ.get("TMPDIR") or "/tmp", "/dev/shm"))
    return [Path(place).absolute() for place in places if os.path.isdir(place)]


def is_own_folder(path: Path) -> bool:
    """In a place that all users share, another could have made the name first."""
    try:
        status = path.lstat()
    except OSError:
        return False
    return stat.S_ISDIR(status.st_mode) and status.st_uid == os.getuid()


def remove_folder(path: Path) -> None:
    import shutil

    shutil.rmtree(path, ignore_errors=True)


def folder_bytes(folder: Path) -> int:
    total = 0
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            with suppress(OSError):
                total += entry.stat().st_size if entry.is_file() else 0
    return total


class ScratchFolder:
    """Removed when it is closed. Making one also removes those that killed processes left."""

    def __init__(self, place: Path) -> None:
        for folder in place.glob(f"{_SCRATCH_PREFIX}*"):
            if is_own_folder(folder):
                _remove_if_abandoned(folder)
        self.path = place / f"{_SCRATCH_PREFIX}{os.urandom(6).hex()}"
        self.path.mkdir(0o700)
        # The lock gets its name only once it is held, or another process could take it.
        self._lock = open_lock(self.path / "new")
        try_lock(self._lock)
        (self.path / "new").rename(self.path / "lock")

    def close(self) -> None:
        remove_folder(self.path)
        os.close(self._lock)


def _remove_if_abandoned(folder: Path) -> None:
    with suppress(OSError), open(folder / "lock", "r+b") as lock:
        if try_lock(lock.fileno()):
            remove_folder(folder)
