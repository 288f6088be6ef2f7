"""Runs sirena on Dask workers that SLURM starts, and replaces each worker's job when it ends.

    .venv/bin/python scripts/slurm.py --interface ib0 --jobs 4 --cores 32 --memory 120G \\
        --sbatch=--partition=normal -- --resume input.txt output.m

The scheduler and the engine run here. The nodes must see this Python and the current folder.
"""

import argparse
import asyncio
import logging
import math
import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

try:
    import dask.config
    from dask.utils import parse_bytes, parse_timedelta
    from distributed import Scheduler, SchedulerPlugin
except ModuleNotFoundError as missing:
    sys.exit(
        f"slurm.py: the module {missing.name} is missing. Install this package's 'dask' extra."
    )

SPARE_MINUTES = 5
"""A job asks for this much beyond its worker's lifetime, to start and to retire."""
MOST_FALSE_STARTS = 3
STATUS_PAGES = "127.0.0.1:0"
"""Dask always opens this port, by default on every interface. Ours serves no page."""


class SlurmError(Exception):
    pass


def parse_arguments() -> argparse.Namespace:
    def count(text: str) -> int:
        if int(text) < 1:
            raise ValueError
        return int(text)

    def duration(text: str) -> float:
        with suppress(KeyError, IndexError):
            if (seconds := parse_timedelta(text)) > 0:
                return seconds
        raise ValueError

    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--interface", required=True, help="the network to listen on, here and on the nodes")
    add("--jobs", type=count, required=True, help="how many to keep queued or running")
    add("--cores", type=count, required=True, help="of one job")
    add("--memory", type=parse_bytes, required=True, help="of one job, such as 120G")
    add("--lifetime", type=duration, default="115m", help="of one worker (default: 115m)")
    add("--sbatch", action="append", default=[], metavar="=OPTION", help="passed on to sbatch")
    add("--local-directory", help="a disk of the nodes (default: their $TMPDIR, or else /tmp)")
    add("--poll", type=duration, default="30s", help="how often to ask squeue (default: 30s)")
    add("--no-tls", action="store_true", help="let anybody on that network run code as you")
    add("sirena", nargs="+", metavar="ARGUMENT", help="after --, the arguments of sirena")
    return parser.parse_args()


def call(*command: str, script: str = "") -> str:
    try:
        done = subprocess.run(command, input=script, capture_output=True, text=True, check=False)
    except OSError as error:
        raise SlurmError(f"{command[0]} cannot be started: {error.strerror}") from error
    if done.returncode:
        raise SlurmError(f"{command[0]} failed: {done.stderr.strip()}")
    return done.stdout


def tls_settings(key: Path) -> dict[str, str]:
    """Dask runs code for whoever may connect, so only those who can read this new key may."""
    request = [
        "req",
        "-x509",
        "-newkey",
        "rsa:2048",
        "-nodes",
        "-days",
        "3650",
        "-subj",
        "/CN=dask",
    ]
    key.write_text(call("openssl", *request, "-keyout", "-"))
    names = ("CA_FILE", "SCHEDULER__CERT", "WORKER__CERT", "CLIENT__CERT")
    settings = {f"DASK_DISTRIBUTED__COMM__TLS__{name}": str(key) for name in names}
    return settings | {"DASK_DISTRIBUTED__COMM__REQUIRE_ENCRYPTION": "True"}


class Jobs(SchedulerPlugin):
    """The batch jobs. Each runs one worker, so that its threads share one copy of each trace."""

    def __init__(self, arguments: argparse.Namespace, folder: Path, settings: dict[str, str]):
        self._arguments = arguments
        self._folder = folder
        self._settings = settings
        self._submitted: set[str] = set()
        self._joined: set[str] = set()
        self._false_starts = 0
        self._is_cancelled = False
        self._guard = threading.Lock()

    def add_worker(self, scheduler: Scheduler, worker: str) -> None:
        self._joined.add(str(scheduler.workers[worker].name))

    def submit_missing(self, address: str) -> None:
        arguments = self._arguments
        minutes = math.ceil(arguments.lifetime / 60) + SPARE_MINUTES
        options = [
            "--nodes=1",
            "--ntasks=1",
            f"--cpus-per-task={arguments.cores}",
            f"--mem={math.ceil(arguments.memory / 2**20)}M",
            f"--time={minutes}",
            f"--output={self._folder.name}/%j.log",
            *arguments.sbatch,
            f"--job-name={self._folder.name}",
            "--parsable",
        ]
        with self._guard:
            while len(self._submitted) < arguments.jobs and not self._is_cancelled:
                answer = call("sbatch", *options, script=self._script(address))
                self._submitted.add(answer.strip().partition(";")[0])

    def _script(self, address: str) -> str:
        arguments = self._arguments
        worker = [
            *(sys.executable, "-m", "distributed.cli.dask_worker", address),
            f"--interface={arguments.interface}",
            "--no-dashboard",
            f"--dashboard-address={STATUS_PAGES}",
            f"--nthreads={arguments.cores}",
            f"--memory-limit={arguments.memory}",
            f"--lifetime={arguments.lifetime}s",
            "--death-timeout=120",
        ]
        if arguments.local_directory:
            worker.append(f"--local-directory={arguments.local_directory}")
        settings = [f"{name}={value}" for name, value in self._settings.items()]
        command = shlex.join(["env", *settings, *worker])
        return f'#!/bin/sh\nexec {command} --name="job-$SLURM_JOB_ID"\n'

    async def keep_up(self, address: str) -> None:
        """Returns if the jobs keep failing. A SLURM that is too busy to answer is waited for."""
        while self._false_starts < MOST_FALSE_STARTS:
            await asyncio.sleep(self._arguments.poll)
            try:
                await asyncio.to_thread(self._forget_ended)
                if self._false_starts < MOST_FALSE_STARTS:
                    await asyncio.to_thread(self.submit_missing, address)
            except SlurmError as error:
                say(f"{error}. Trying again.")

    def _forget_ended(self) -> None:
        listed = call("squeue", "--all", "--noheader", "--format=%i", f"--name={self._folder.name}")
        for job in sorted(self._submitted - set(listed.split())):
            self._submitted.remove(job)
            self._false_starts = 0 if f"job-{job}" in self._joined else self._false_starts + 1

    def cancel(self) -> None:
        self._is_cancelled = True
        try:
            with self._guard:  # A submission that is under way would be missed.
                if self._submitted:
                    call("scancel", f"--name={self._folder.name}")
        except SlurmError as error:
            say(f"{error}. Cancel the jobs named {self._folder.name} yourself.")


def say(text: str) -> None:
    with suppress(OSError):  # The terminal may have gone.
        print(f"slurm.py: {text}", file=sys.stderr, flush=True)


async def run(arguments: argparse.Namespace, folder: Path) -> int:
    """Returns the exit status of sirena."""
    settings = {f"DASK_DISTRIBUTED__{x}__HTTP__ROUTES": "[]" for x in ("SCHEDULER", "WORKER")}
    if not arguments.no_tls:
        settings |= tls_settings(folder / "key.pem")
    os.environ.update(settings)
    dask.config.refresh()
    jobs = Jobs(arguments, folder, settings)
    try:
        scheduler: Any = await Scheduler(
            interface=arguments.interface,
            port=0,
            protocol="tcp" if arguments.no_tls else "tls",
            dashboard=False,
            dashboard_address=STATUS_PAGES,
            plugins=[jobs],
        )
    except (ValueError, RuntimeError) as error:
        raise SlurmError(f"the scheduler cannot start: {error.__cause__ or error}") from error
    try:
        return await run_engine(arguments.sirena, jobs, scheduler.address, folder)
    finally:
        await asyncio.to_thread(jobs.cancel)
        await scheduler.close()


async def run_engine(words: list[str], jobs: Jobs, address: str, folder: Path) -> int:
    loop, stopped = asyncio.get_running_loop(), asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(number, stopped.set)
    await asyncio.to_thread(jobs.submit_missing, address)
    sirena = Path(sys.executable).with_name("sirena")
    engine = await asyncio.create_subprocess_exec(sirena, "--scheduler", address, *words)
    keeping_up = asyncio.create_task(jobs.keep_up(address))
    others = [asyncio.create_task(each) for each in (engine.wait(), stopped.wait())]
    ended, _ = await asyncio.wait([keeping_up, *others], return_when=asyncio.FIRST_COMPLETED)
    keeping_up.cancel()
    with suppress(ProcessLookupError):
        engine.terminate()
    status = await engine.wait()
    if keeping_up in ended:
        keeping_up.result()
        raise SlurmError(f"jobs keep ending before their workers join. Their logs are in {folder}")
    return status if status >= 0 else 128 - status


def main() -> int:
    arguments = parse_arguments()
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    logging.disable(logging.ERROR)  # The engine reports what happens to the workers.
    folder, status = Path(tempfile.mkdtemp(prefix="sirena-slurm-", dir=Path.cwd())), 1
    try:
        status = asyncio.run(run(arguments, folder))
    except SlurmError as error:
        say(f"{error}.")
    finally:
        (folder / "key.pem").unlink(missing_ok=True)
        if status == 0 or not any(folder.iterdir()):
            shutil.rmtree(folder, ignore_errors=True)
    return status


if __name__ == "__main__":
    sys.exit(main())
