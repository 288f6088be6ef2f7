"""Runs with random faults must end on the bytes of an undisturbed run, and leave nothing behind.

    .venv/bin/python scripts/soak.py [--seeds 200] [--first 0]

A seed chooses the job, the fault and its moment: a stage, one of that stage's lines of `-vv`, and a
delay after it. Half of the resumes get a second fault. A full disk is a small tmpfs, which needs
the right to mount: run this under `unshare --map-root-user --mount`. Without that, a limit on file
size stands in.
"""

import argparse
import asyncio
import os
import random
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from contextlib import ExitStack, suppress
from functools import cached_property
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path

import psutil

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))

from sirena.examples import EXAMPLES
from sirena.reduction import LARGE_TEXT
from sirena.runs.places import spare_folders
from sirena.runs.stages import STAGES
from support.dask_cluster import Cluster
from support.waiting import PATIENCE, is_alive, wait_for

TEXTS = {example.name: example.text for example in EXAMPLES}
# Long enough to be read in pieces.
LARGE_SUM = " +\n".join(
    f"{n + 1}*coupling{n % 7}^2*Log[{n % 3 + 2}]/(d - {n % 5 + 4})"
    f"*i[{{{n % 3 + 1},1,1}},{{0,0}},{{0,0}}]"
    for n in range(LARGE_TEXT // 50)
)
JOBS = {
    "large sum": (LARGE_SUM, "--expand 1 --format latex"),
    "three loops": (TEXTS["three-loop"], "--level 8"),
    "finite basis": (TEXTS["chosen-masters"], "--basis finite --format json"),
    "series": (TEXTS["two-loop"], "--method ibp --even-odd --expand 0 --format form"),
    "digits": ("sints_in = [((1,1,1,1,1,0),(0,0,0),(0,0,0))]", "--digits 4 --format plain"),
}
STAGE_LINE = re.compile(rf" *([0-9.]+) s  (?:subsystem .*: )?({'|'.join(STAGES)})\b")
SIRENA = [str(Path(sys.executable).with_name("sirena"))]
# These jobs are so small that the command would keep them on threads.
ON_WORKERS = "from sirena.execution import local; local.LARGE_TASK = -1\n"
ON_WORKERS += "from sirena.command.main import main; main()"
EXPECTED_FILE = re.compile(
    r"input\.txt|out/result|cache/sirena-tui/values/\w+"
    r"|disk/sirena-tui/runs/(\.checkpoint-growth|[\w-]+/((job|status|result)\.json|input\.txt"
    r"|events\.jsonl|cancel|owner/[^/]+))"
    r"|disk/.*/checkpoints[\w-]*/(lock|\w+-[0-9a-f]{24})"
)


class Trial:
    """One job in a folder of its own, with all that the command may write."""

    def __init__(self, folder, job, chance, soak):
        self.folder, self.chance, self.soak = folder, chance, soak
        for name in ("disk", "out", "tmp"):
            (folder / name).mkdir(parents=True)
        text, flags = JOBS[job]
        (folder / "input.txt").write_text(text)
        self.words = ["--resume", "-vv", *flags.split(), "input.txt", "out/result"]
        if chance.random() < 0.5:
            self.words += ["--work-dir", "disk/work"]
        places = {"XDG_STATE_HOME": "disk", "XDG_CACHE_HOME": "cache", "TMPDIR": "tmp"}
        os.environ.update({name: str(folder / place) for name, place in places.items()})
        self.processes = []

    def start(self, on_workers=False, more=()):
        command = [sys.executable, "-c", ON_WORKERS] if on_workers else SIRENA
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        process = subprocess.Popen(
            [*command, *self.words, *more], cwd=self.folder, start_new_session=True, **pipes
        )
        self.processes.append(process)
        return process

    def finish(self, process, may_fail):
        """Its status and what it printed."""
        printed = process.communicate(timeout=10 * PATIENCE)[0]
        is_ours = re.search("Traceback|[Ii]nternal error", printed)
        assert not is_ours and (may_fail or process.returncode == 0), printed
        return process.returncode, printed

    def checkpoints(self):
        return sorted(self.folder.glob("disk/**/checkpoints*/*-*"))

    def check_nothing_is_left(self):
        groups = {process.pid for process in self.processes}

        def is_left(pid):
            with suppress(ProcessLookupError):
                return os.getpgid(pid) in groups and is_alive(pid)

        wait_for(lambda: not any(map(is_left, psutil.pids())))
        files = [path for place in (self.folder, *spare_folders()) for path in place.rglob("*")]
        names = [os.path.relpath(path, self.folder) for path in files if path.is_file()]
        stray = [name for name in names if not EXPECTED_FILE.fullmatch(name)]
        assert not stray, f"stray files: {stray}"

    def close(self):
        for process in self.processes:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()
        for folder in spare_folders():
            shutil.rmtree(folder, ignore_errors=True)


def killed_worker(trial, engine):
    with suppress(psutil.Error):
        while not (workers := psutil.Process(engine.pid).children()) and engine.poll() is None:
            time.sleep(0.01)
        for worker in trial.chance.sample(workers, min(len(workers), trial.chance.randint(1, 2))):
            worker.kill()


def killed_engine(trial, engine):
    engine.kill()


def sigterm(trial, engine):
    """A batch system sends it to the workers too."""
    trial.chance.choice([os.kill, os.killpg])(engine.pid, signal.SIGTERM)


def cancel(trial, engine):
    for folder in trial.folder.glob("disk/*/runs/[!.]*"):
        (folder / "cancel").touch()


def refused_memory(trial, engine):
    """From now on the engine has a `ulimit -v`, with little or nothing to spare."""
    with suppress(psutil.Error):
        process = psutil.Process(engine.pid)
        size = process.memory_info().vms + trial.chance.choice([0, 1, 3, 10]) * 2**20
        process.rlimit(psutil.RLIMIT_AS, (size, size))


def full_disk(trial, engine):
    """Half of these also meet a time limit. The disk stays full until the engine has ended."""
    if os.path.ismount(trial.folder / "disk") and trial.chance.random() < 0.7:
        with suppress(OSError), open(trial.folder / "disk/ballast", "wb", buffering=0) as file:
            while file.write(bytes(1 << 20)):
                pass
    else:
        with suppress(psutil.Error):
            for process in (psutil.Process(engine.pid), *psutil.Process(engine.pid).children()):
                process.rlimit(psutil.RLIMIT_FSIZE, (4096, 4096))
    if trial.chance.random() < 0.5:
        time.sleep(trial.chance.uniform(0, 0.2))
        engine.terminate()


def damaged_checkpoint(trial, engine):
    """A live engine loses some. Or it is killed, and some are torn, as by a power cut."""
    is_live = trial.chance.random() < 0.3
    if not is_live:
        os.killpg(engine.pid, signal.SIGKILL)
        engine.wait()
    for path in trial.checkpoints():
        if trial.chance.random() < 0.3:
            with suppress(FileNotFoundError):
                data = bytearray(path.read_bytes())
                if is_live or not data:
                    path.unlink()
                    continue
                place = trial.chance.randrange(len(data))
                data[place] ^= 1 << trial.chance.randrange(8)
                path.write_bytes(trial.chance.choice([data, data[:place]]))


def retired_dask_worker(trial, engine):
    cluster = trial.soak.cluster
    name = trial.chance.choice(sorted(cluster.workers))
    asyncio.run(cluster.retire(name))
    cluster.workers.pop(name).wait(PATIENCE)
    cluster.add_worker(f"worker-{time.monotonic_ns()}")


def second_resume(trial, engine):
    """Beside the live engine, or two at once on a killed one."""
    rivals = trial.chance.randint(1, 2)
    if rivals == 2:
        engine.kill()
    for rival in [trial.start() for _ in range(rivals)]:
        status, printed = trial.finish(rival, may_fail=True)
        assert status == 0 or "already running" in printed, printed


FAULTS = [
    killed_worker,
    killed_engine,
    sigterm,
    full_disk,
    damaged_checkpoint,
    retired_dask_worker,
    second_resume,
    cancel,
    refused_memory,
]
SURVIVED = (killed_worker, retired_dask_worker)


def wait_for_line(engine, stage, number):
    """Returns the stage that it has reached: a resumed run may have no such line, and write."""
    reached = None
    while number >= 0 and reached != "writing" and (line := engine.stdout.readline()):
        if found := STAGE_LINE.match(line):
            reached = found[2]
            number -= reached == stage
    return reached


class Soak(ExitStack):
    def __init__(self):
        super().__init__()
        self.root = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="sirena-soak-")))
        self.counts = Counter()
        self._references = {}

    @cached_property
    def cluster(self):
        (self.root / "cluster").mkdir()
        with_own_tmpdir = {**os.environ, "TMPDIR": str(self.root / "cluster")}
        cluster = self.enter_context(Cluster(self.root / "cluster", with_own_tmpdir))
        for name in ("east", "west"):
            cluster.add_worker(name)
        return cluster

    def reference(self, job):
        """The bytes of an undisturbed run, and by stage, the seconds after each line."""
        if job not in self._references:
            trial = Trial(self.root / job, job, random.Random(0), self)
            printed = trial.finish(trial.start(), may_fail=False)[1]
            lines, found = defaultdict(list), STAGE_LINE.findall(printed)
            end = (printed.splitlines()[-1].split()[0], "")
            for (began, stage), (ended, _) in pairwise([*found, end]):
                lines[stage].append(float(ended) - float(began))
            self._references[job] = (trial.folder / "out/result").read_bytes(), lines
        return self._references[job]

    def try_seed(self, seed):
        chance, fault = random.Random(seed), FAULTS[seed % len(FAULTS)]
        job = chance.choice(list(JOBS))
        expected, lines = self.reference(job)
        print(f"seed {seed}: {job}, {fault.__name__}", end="", flush=True)
        with ExitStack() as cleanup:
            trial = Trial(self.root / str(seed), job, chance, self)
            cleanup.callback(shutil.rmtree, trial.folder)
            disk = str(trial.folder / "disk")
            mount = ["mount", "-t", "tmpfs", "-o", "size=64m", "none", disk]
            if fault is full_disk and self.may_mount and subprocess.call(mount) == 0:
                cleanup.callback(subprocess.call, ["umount", disk])
            cleanup.callback(trial.close)
            status = self._disturbed(trial, fault, lines)
            if status and chance.random() < 0.5:
                second = chance.choice([killed_engine, sigterm, full_disk, damaged_checkpoint])
                print(f", then {second.__name__}", end="", flush=True)
                status = self._disturbed(trial, second, lines)
            if status:
                self.counts["resumed"] += 1
                trial.finish(trial.start(), may_fail=False)
            assert (trial.folder / "out/result").read_bytes() == expected, "other bytes"
            assert len(list(trial.folder.glob("disk/*/runs/[!.]*"))) == 1, "a second run"
            trial.check_nothing_is_left()
        self.counts.update([job, fault.__name__])

    def _disturbed(self, trial, fault, lines):
        on_workers = fault is killed_worker or trial.chance.random() < 0.5
        more = ["--scheduler", self.cluster.address] if fault is retired_dask_worker else []
        engine = trial.start(on_workers, more)
        stage = trial.chance.choice(list(lines))
        number, seconds = trial.chance.choice(list(enumerate(lines[stage])))
        reached = wait_for_line(engine, stage, number)
        time.sleep(trial.chance.uniform(0, min(seconds + 0.005, 1.0)) if reached == stage else 0)
        if engine.poll() is None:
            self.counts[f"faults after a line of {reached}"] += 1
            fault(trial, engine)
        else:
            self.counts["faults that came after the end"] += 1
        status = trial.finish(engine, may_fail=fault not in SURVIVED)[0]
        (trial.folder / "disk/ballast").unlink(missing_ok=True)
        return status

    @cached_property
    def may_mount(self):
        """Only in a namespace of its own, so that no mount can outlast it."""
        return Path("/proc/self/uid_map").read_text().split()[::2] == ["0", "1"]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("--first", type=int, default=0)
    arguments, failed = parser.parse_args(), []
    if not find_spec("distributed"):
        parser.exit(2, "soak.py: Dask is missing. Run ./run test first, which installs it.\n")
    os.environ.pop("SIRENA_WORK_DIR", None)
    with Soak() as soak:
        for seed in range(arguments.first, arguments.first + arguments.seeds):
            try:
                soak.try_seed(seed)
                print(": same bytes")
            except (AssertionError, OSError, subprocess.TimeoutExpired) as error:
                failed.append(seed)
                print(f": FAILED: {type(error).__name__}: {error}")
    print(*(f"{name}: {count}" for name, count in sorted(soak.counts.items())), sep="\n")
    print(f"{arguments.seeds - len(failed)} of {arguments.seeds} runs passed. Failed: {failed}")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
