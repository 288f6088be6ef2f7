"""The command on Dask: the manual's example, and what it says when a worker breaks."""

import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from distributed import Client

from sirena.runs.store import list_runs
from support.command_line import PATIENCE, run_process
from support.dask_cluster import Cluster, listening

MANUAL = Path(__file__).resolve().parents[2] / "docs" / "long-runs.md"


def test_the_manuals_example_gives_numbers_and_listens_on_loopback_alone(sirena, monkeypatch):
    example = re.search(
        r"^    dask scheduler.*?\n\n", MANUAL.read_text(), re.DOTALL | re.MULTILINE
    )[0]
    with socket.create_server(("127.0.0.1", 0)) as free:
        example = example.replace("8786", str(free.getsockname()[1]))
    Path("input.txt").write_text("sints_in = [((1,1,1,1,1,0),(0,0,0),(0,0,0))]")
    script = example.replace("output.m", "output.m --digits 4") + "echo $?; wait"
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}:{os.environ['PATH']}")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    command = ["timeout", str(PATIENCE), "sh", "-c", script]
    with subprocess.Popen(command, start_new_session=True, **pipes) as shell:
        try:
            assert shell.stdout.readline() == b"0\n"
            ports = listening(shell.pid)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)
    assert len(ports) >= 4 and {host for host, _ in ports} == {"127.0.0.1"}
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path("another cache").absolute()))
    assert Path("output.m").read_text() == sirena("input.txt", "-", "--digits", "4").out


@pytest.mark.parametrize(
    "broken",
    [
        "sirena._core.eliminate_cut",
        "sirena.execution.call.perform",
        "sirena.execution.machine.usage",
    ],
    ids=["in a task", "around a task", "in a poll"],
)
def test_a_fault_in_a_worker_is_one_message_and_its_traceback_goes_to_the_log(broken, tmp_path):
    def sabotage():
        from unittest.mock import patch

        patch(broken, side_effect=KeyError("out of order")).start()

    with Cluster(tmp_path) as cluster, Client(cluster.address, set_as_default=False) as client:
        cluster.add_worker("east")
        client.wait_for_workers(1)
        client.run(sabotage)
        status, out, err = run_process("three-loop.txt", "out.m", "--scheduler", cluster.address)
    (run,) = list_runs()
    (message,) = err.splitlines()
    assert (status, out) == (1, "")
    assert "Internal error" in message and "out of order" in message
    assert f"sirena --resume {run.id}" in message
    assert "out of order" in (run.folder / "engine.log").read_text()
    assert not Path("out.m").exists()
