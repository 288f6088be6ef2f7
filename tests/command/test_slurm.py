"""scripts/slurm.py on loopback, with stand-ins for SLURM's commands."""

import json
import os
import shlex
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from support import stand_in_slurm
from support.command_line import PATIENCE, TEXTS
from support.dask_cluster import listening
from support.waiting import wait_for

SCRIPT = Path(__file__).resolve().parents[2] / "scripts" / "slurm.py"


@pytest.fixture
def queue(folder):
    queue = folder / "queue"
    queue.mkdir()
    for command in stand_in_slurm.KNOWN:
        words = [sys.executable, "-S", stand_in_slurm.__file__, str(queue), command]
        (queue / command).write_text(f'#!/bin/sh\nexec {shlex.join(words)} "$@"\n')
        (queue / command).chmod(0o755)
    yield queue
    stand_in_slurm.scancel(queue, {})


@pytest.fixture
def start(queue):
    started = []

    def start(*words):
        environment = {**os.environ, "PATH": f"{queue}:{os.environ['PATH']}"}
        environment.pop("TMPDIR", None)
        command = [sys.executable, SCRIPT, "--interface=lo", "--jobs=1", "--cores=2"]
        command += ["--memory=2GiB", "--poll=0.3s", *words]
        pipes = {"stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(command, env=environment, start_new_session=True, **pipes))
        return started[-1]

    yield start
    for process in started:
        with process, suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)


def jobs(queue):
    return list(stand_in_slurm.living(queue, None))


def test_a_run_outlasts_its_workers_and_all_listen_where_they_were_asked(start, queue, sirena):
    os.mkfifo("late.txt")
    script = start("--lifetime=5s", "--sbatch=--partition=long", "--", "late.txt", "out.m")
    (first,) = wait_for(lambda: jobs(queue))
    # The scheduler has two ports, the worker two, and its nanny one.
    ports = wait_for(lambda: len(found := listening(script.pid, *jobs(queue))) >= 5 and found)
    assert {host for host, _ in ports} == {"127.0.0.1"}
    (folder,) = Path().glob("sirena-slurm-*")
    assert folder.stat().st_mode & 0o077 == 0
    wait_for(lambda: set(jobs(queue)) - {first})
    log = (folder / f"{first}.log").read_text()
    assert "worker-lifetime-reached" in log and "tls://" in log and "tcp://" not in log
    Path("late.txt").write_text(TEXTS["three-loop"])
    printed = script.communicate(timeout=PATIENCE)[1]
    assert script.returncode == 0 and "Traceback" not in printed, printed
    assert Path("out.m").read_text() == sirena("three-loop.txt", "-").out
    asked = json.loads((queue / f"{first}.json").read_text())
    assert [asked[x] for x in ("cpus-per-task", "mem", "time", "partition")] == [
        *("2", "2048M", "6", "long")
    ]
    wait_for(lambda: not jobs(queue))
    assert not folder.exists()


def test_jobs_that_never_bring_a_worker_are_not_submitted_for_ever(start, queue):
    sbatch = queue / "sbatch"
    sbatch.write_text(sbatch.read_text().replace("exec", "echo 'echo no such module' |"))
    script = start("--no-tls", "--", "three-loop.txt", "out.m")
    assert "jobs keep ending before their workers join" in script.communicate(timeout=PATIENCE)[1]
    assert script.returncode == 1
    assert [log.read_text() for log in Path().glob("sirena-slurm-*/*")] == ["no such module\n"] * 3


def test_a_signal_stops_the_engine_and_the_jobs_and_a_busy_slurm_does_not(start, queue):
    sbatch = queue / "sbatch"
    sbatch.write_text(sbatch.read_text().replace("exec", "echo 'exec sleep 600' |"))
    (queue / "squeue").write_text("#!/bin/sh\necho timed out >&2; exit 1\n")
    script = start("--", "three-loop.txt", "out.m")
    wait_for(lambda: "squeue failed: timed out" in script.stderr.readline())
    (engine,) = [x for x in psutil.Process(script.pid).children() if "--scheduler" in x.cmdline()]
    script.terminate()
    assert script.wait(PATIENCE) == 128 + signal.SIGTERM
    assert not engine.is_running() and not list(Path().glob("sirena-slurm-*/key.pem"))
    wait_for(lambda: not jobs(queue))


def test_what_sbatch_refuses_is_said_at_once(start):
    script = start("--sbatch=--quue=long", "--", "three-loop.txt", "out.m")
    printed = script.communicate(timeout=PATIENCE)[1]
    assert printed == "slurm.py: sbatch failed: sbatch: unrecognized option '--quue'.\n"
    assert script.returncode == 1 and not list(Path().glob("sirena-slurm-*"))
