"""A real Dask scheduler and worker processes on loopback."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil

from support.waiting import PATIENCE, wait_for


def listening(*pids):
    """The hosts and ports on which these processes and their descendants listen."""
    found = set()
    for pid in pids:
        with suppress(psutil.NoSuchProcess):
            for process in (psutil.Process(pid), *psutil.Process(pid).children(recursive=True)):
                # psutil 6 renamed it.
                sockets = (getattr(process, "net_connections", None) or process.connections)("tcp")
                found |= {tuple(x.laddr) for x in sockets if x.status == psutil.CONN_LISTEN}
    return found


class Cluster:
    def __init__(self, folder, environment=None):
        self.folder = folder
        self._environment = environment or dict(os.environ)
        self.workers = {}
        self._processes = []
        contact = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", contact)
        try:
            wait_for(lambda: contact.exists() and contact.read_text().strip()[-1:] == "}")
        except BaseException:
            self.close()
            raise
        self.address = json.loads(contact.read_text())["address"]

    def _start(self, role, *arguments):
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        with open(self.folder / "cluster.log", "ab") as log:
            process = subprocess.Popen(
                [sys.executable, "-m", f"distributed.cli.dask_{role}", *loopback, *arguments],
                stdout=log,
                stderr=log,
                cwd=self.folder,
                env={**self._environment, "PYTHONPATH": str(Path(__file__).parents[1])},
            )
        self._processes.append(process)
        return process

    def add_worker(self, name, threads=1):
        options = ["--name", name, "--nthreads", str(threads), "--no-nanny"]
        scratch = ["--local-directory", self.folder / name]
        self.workers[name] = self._start("worker", self.address, *options, *scratch)

    async def ready(self):
        from distributed import Client

        async with Client(self.address, asynchronous=True, set_as_default=False) as client:
            await client.wait_for_workers(len(self.workers), timeout=PATIENCE)

    async def retire(self, name):
        from distributed import Client

        async with Client(self.address, asynchronous=True, set_as_default=False) as client:
            await client.retire_workers(names=[name])

    def files(self, name):
        """The checkpoint files that a worker holds."""
        return sorted((self.folder / name).glob("**/sirena-*/*"))

    def close(self):
        for process in self._processes:
            process.kill()
            process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *details):
        self.close()
