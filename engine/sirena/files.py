"""Files that hold either their old content or all of the new, whatever goes wrong.

Workers import this at start-up, so it keeps to a few light modules.
"""

import errno
import io
import os
import select
import stat
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from sirena.errors import SirenaError

PathName = str | os.PathLike[str]
DRAFT_SUFFIX = ".part"

_MOST_LINKS = 40
_CAUSES = {
    errno.ENOENT: "its folder does not exist",
    errno.ENOTDIR: "part of its path is not a folder",
    errno.EISDIR: "it is a folder",
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "the disk quota is used up",
    errno.EPIPE: "the program that was reading it closed the pipe",
    errno.EBADF: "it is not open for writing",
}


class OutputError(SirenaError, OSError):
    """A file cannot be written. `errno` says why."""


class _ProbedError(Exception):
    """Ends a trial write before it replaces the file."""


@contextmanager
def replacing(path: PathName, mode: int = 0o600) -> Iterator[io.BufferedWriter]:
    """A draft beside `path`, which is renamed to it if the block ends well, and else removed."""
    draft = f"{_draft_prefix(path)}{os.urandom(4).hex()}{DRAFT_SUFFIX}"
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
        os.replace(draft, path)
    except BaseException:
        remove(draft)
        raise


def write_private(path: PathName, data: bytes) -> None:
    """For our own files, which only their owner may read. Raises OSError."""
    with replacing(path) as file:
        file.write(data)


def remove(path: PathName) -> None:
    with suppress(OSError):
        os.unlink(path)


def remove_drafts(path: PathName) -> None:
    """A process that is killed while it replaces this file leaves a draft."""
    folder, prefix = os.path.split(_draft_prefix(os.path.realpath(path)))
    with suppress(OSError):
        for name in os.listdir(folder):
            if name.startswith(prefix):
                remove(os.path.join(folder, name))


def write_atomically(path: PathName, content: str | bytes) -> None:
    """Text is written as UTF-8. Links are followed, and a file keeps its permissions and owner.

    Devices, pipes and open descriptors such as /dev/stdout cannot be replaced, and are written to.
    """
    data = content.encode() if isinstance(content, str) else content
    with _explained(path):
        target, old = _locate(path)
        if isinstance(target, int):
            _write_to_descriptor(target, data)
        elif old and not stat.S_ISREG(old.st_mode):
            with open(target, "wb") as stream:
                stream.write(data)
        else:
            _replace(target, data, old)


def check_writable(path: PathName) -> None:
    """Raises now what `write_atomically` would raise after a long run. Leaves nothing behind."""
    with _explained(path):
        target, old = _locate(path)
        if isinstance(target, int):
            os.write(target, b"")
        elif old is None or stat.S_ISREG(old.st_mode):
            with suppress(_ProbedError), replacing(target) as file:
                _write_all(file.fileno(), b"\n")
                raise _ProbedError


def _failure(number: int) -> OSError:
    return OSError(number, os.strerror(number))


@contextmanager
def _explained(path: PathName) -> Iterator[None]:
    try:
        yield
    except OSError as cause:
        reason = _CAUSES.get(cause.errno or 0) or (cause.strerror or str(cause)).lower()
        error = OutputError(f"cannot write {os.fspath(path)}: {reason}")
        error.errno = cause.errno
        raise error from cause


def _locate(path: PathName) -> tuple[str | int, os.stat_result | None]:
    """The file or open descriptor at the end of all links, and the file's status if it exists."""
    target = os.fspath(path)
    if not target or "\0" in target:
        raise OSError("that is not a file name")
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(target)
        # Replacing the file behind a descriptor would undo the shell's `>>`.
        if name.isdecimal() and os.path.realpath(folder) == os.path.realpath("/dev/fd"):
            return int(name), None
        if not os.path.islink(target):
            break
        target = os.path.join(folder, os.readlink(target))
    if not name:
        raise _failure(errno.EISDIR)
    try:
        old = os.stat(target)
    except FileNotFoundError:
        return target, None
    if stat.S_ISDIR(old.st_mode):
        raise _failure(errno.EISDIR)
    # A rename would replace even a read-only file.
    if not os.access(target, os.W_OK):
        raise _failure(errno.EACCES)
    return target, old


def _write_to_descriptor(descriptor: int, data: bytes) -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()
    _write_all(descriptor, data)


def _write_all(descriptor: int, data: bytes) -> None:
    rest = memoryview(data)
    while rest:
        try:
            rest = rest[os.write(descriptor, rest) :]
        except BlockingIOError:
            select.select([], [descriptor], [])


def _draft_prefix(path: PathName) -> str:
    folder, name = os.path.split(path)
    return os.path.join(folder, f".sirena-{zlib.crc32(os.fsencode(name)):08x}")


def _replace(target: str, data: bytes, old: os.stat_result | None) -> None:
    with replacing(target, 0o600 if old else 0o666) as file:
        _write_all(file.fileno(), data)
        if old:
            # Only root may give a file away, and some file systems know neither owner nor mode.
            for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
                with suppress(OSError):
                    os.fchown(file.fileno(), owner, group)
            with suppress(OSError):
                os.fchmod(file.fileno(), stat.S_IMODE(old.st_mode))
        os.fsync(file.fileno())
