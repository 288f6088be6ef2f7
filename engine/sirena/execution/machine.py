"""The cores and the memory that this process may use, under its affinity and its cgroups."""

import os
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from sirena.model.options import Options

_ROOT = Path("/")
_SHARE_OF_FREE_MEMORY = 0.9


def _psutil() -> Any:
    """Only for systems without /proc, because it is slow to import."""
    import psutil

    return psutil


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []


def _number(path: Path, after: str | None = None) -> int | None:
    """A file's first word, or the one that follows a label. "max" and -1 mean no limit."""
    words = _words(path)
    if after is not None:
        words = words[words.index(after) + 1 :] if after in words else []
    return int(words[0]) if words and words[0].isdigit() else None


def _cgroups(controller: str, root: Path) -> Iterator[Path]:
    """This process's cgroup and those above it, in versions 1 and 2: each can set a limit."""
    for line in _words(root / "proc/self/cgroup"):
        controllers, _, name = line.partition(":")[2].partition(":")
        if controllers and controller not in controllers.split(","):
            continue
        folder = root / "sys/fs/cgroup" / controllers
        yield folder
        for part in filter(None, name.split("/")):
            folder /= part
            yield folder


def available_cores(root: Path = _ROOT) -> int:
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    for folder in _cgroups("cpu", root):
        share = _words(folder / "cpu.max") or [
            *_words(folder / "cpu.cfs_quota_us"),
            *_words(folder / "cpu.cfs_period_us"),
        ]
        if len(share) == 2 and share[0].isdigit():
            cores = min(cores, max(1, int(share[0]) // int(share[1])))
    return cores


def core_limits(options: Options, available: int) -> tuple[int, int]:
    """The most tasks at once in each phase."""
    asked = options.n_cpus if options.cores is None else (options.cores, options.cores)
    first, second = (available if limit == "auto" else min(limit, available) for limit in asked)
    return first, second


def free_memory(root: Path = _ROOT) -> int:
    kibibytes = _number(root / "proc/meminfo", "MemAvailable:")
    if kibibytes is None:
        return int(_psutil().virtual_memory().available)
    free = kibibytes << 10
    for folder in _cgroups("memory", root):
        # Cached files, our checkpoints among them, count as used, but the system can drop them.
        # It cannot drop files in /dev/shm. Above memory.high it slows a process to a crawl.
        labels = ("anon", "shmem", "total_rss", "total_shmem")
        used = sum(_number(folder / "memory.stat", label) or 0 for label in labels)
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
            if (limit := _number(folder / name)) is not None:
                free = min(free, limit - used)
    return max(free, 0)


def memory_limit(options: Options) -> tuple[int, str]:
    """In bytes, and as a message names it."""
    limit = options.max_memory or int(free_memory() * _SHARE_OF_FREE_MEMORY)
    origin = "--max-memory" if options.max_memory else "what this machine has free"
    return limit, f"the limit of {size_text(limit)} ({origin})"


class Usage(NamedTuple):
    cpu_seconds: float = 0.0
    resident_bytes: int = 0


def usage(pid: int) -> Usage:
    """Zeros for a process that has ended."""
    with suppress(OSError, IndexError):
        fields = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
        ticks, pages = int(fields[11]) + int(fields[12]), int(fields[21])
        return Usage(ticks / os.sysconf("SC_CLK_TCK"), pages * os.sysconf("SC_PAGE_SIZE"))
    with suppress(_psutil().Error):
        process = _psutil().Process(pid)
        return Usage(sum(process.cpu_times()[:2]), process.memory_info().rss)
    return Usage()


def bytes_of_others(pid: int) -> int:
    """The part of its resident memory that the system ascribes to those who share those pages."""
    words = _words(Path(f"/proc/{pid}/smaps_rollup"))
    kibibytes = dict(pairwise(words))
    return (int(kibibytes.get("Rss:", 0)) - int(kibibytes.get("Pss:", 0))) << 10


def size_text(size: float) -> str:
    if size < 2**20:
        return f"{size / 2**10:.0f} kB"
    return f"{size / 2**30:.1f} GB" if size >= 2**30 else f"{size / 2**20:.0f} MB"
