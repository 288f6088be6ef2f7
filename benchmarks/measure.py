"""Wall time, CPU time and peak memory of a command, over all of its processes."""

from __future__ import annotations

import os
import platform
import resource
import subprocess
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Measurement:
    seconds: float
    cpu_seconds: float
    megabytes: float
    output: str = ""


class Failure(RuntimeError):
    """A command ended with an error, after this cost."""

    def __init__(self, text: str, cost: Measurement) -> None:
        super().__init__(text)
        self.cost = cost


def hardware() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    model = next((line.split(":")[1].strip() for line in lines if "model name" in line), "?")
    return f"{model}, {len(os.sched_getaffinity(0))} cores, Python {platform.python_version()}"


def _tree_bytes(root: psutil.Process) -> int:
    """Resident memory summed over the tree, so shared pages count once in each process."""
    total = 0
    try:
        for process in [root, *root.children(recursive=True)]:
            total += process.memory_info().rss
    except psutil.Error:
        pass  # A process ended between the listing and the reading.
    return total


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(
    command: Sequence[str | Path],
    sample_every: float | None = 0.1,
    environment: Mapping[str, str] | None = None,
) -> Measurement:
    """Run the command once. Sampling memory costs CPU, so `None` turns it off for short runs."""
    peak = 0
    finished = threading.Event()

    def watch(root: psutil.Process) -> None:
        nonlocal peak
        while not finished.wait(sample_every):
            peak = max(peak, _tree_bytes(root))

    with tempfile.TemporaryFile("w+") as log:
        cpu_before, start = _children_cpu(), time.perf_counter()
        child = subprocess.Popen(
            command, stdout=log, stderr=log, env={**os.environ, **(environment or {})}
        )
        watcher = threading.Thread(target=watch, args=(psutil.Process(child.pid),))
        watcher.start()
        status = child.wait()
        seconds = time.perf_counter() - start
        finished.set()
        watcher.join()
        log.seek(0)
        output = log.read()
    cost = Measurement(seconds, _children_cpu() - cpu_before, peak / 2**20, output)
    if status:
        raise Failure(f"{command[0]} ended with status {status}:\n{output[-2000:]}", cost)
    return cost
