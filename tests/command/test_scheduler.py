"""What the command says when something breaks inside a Dask worker."""

from pathlib import Path

import pytest
from distributed import Client

from sirena.runs.store import list_runs
from support.command_line import run_process
from support.dask_cluster import Cluster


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
