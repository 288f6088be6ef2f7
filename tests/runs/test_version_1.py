"""The folder `version-1` is as that format was written. It must open for ever, so never renew it.

Its one checkpoint is of the stand-in core, for the real core's own format may change at any time.
"""

import shutil
from pathlib import Path

import pytest

from sirena._core import RationalFunction
from sirena.events import Ended
from sirena.execution.executors import open_executor
from sirena.execution.task import Task
from sirena.model.options import Options
from sirena.runs.engine import execute
from sirena.runs.places import state_folder
from sirena.runs.state import RunState
from sirena.runs.store import list_runs
from support import stand_in_core

SUNSET = ((2, 1, 1), (0, 0), (0, 0))
PRODUCT = ((2, 2, 0), (0, 0), (0, 0))
RULES = {SUNSET: {PRODUCT: RationalFunction.from_canonical_text("-1/((d - 5)*(d - 2))")}}


@pytest.fixture
def run():
    shutil.copytree(Path(__file__).parent / "version-1", state_folder() / "runs" / "old")
    (run,) = list_runs()
    return run


def test_its_job_status_and_result_are_read(run):
    job = run.job()
    assert (job.name, run.problem().integrals) == ("sunset.txt", (SUNSET,))
    assert job.options == Options(method="ibp", n_cpus=(1, "auto"))
    assert run.status().state == "finished" and run.status().seconds > 0
    assert run.result().rules == RULES


def test_every_one_of_its_events_is_read(run):
    events, state = run.events().read(), RunState()
    assert len(events) == (run.folder / "events.jsonl").read_text().count("\n") - 1
    state.apply_all(events)
    assert (state.masters, state.ended) == ((PRODUCT,), Ended("finished"))


async def test_its_checkpoint_is_trusted(run):
    task = Task("join", {"name": "kept"})
    async with open_executor(Options(), run.checkpoints, core=stand_in_core) as executor:
        assert executor.stored(task) == {"length": 4, "name": "kept"}
        assert bytes(executor.payload(task)) == b"kept"


async def test_it_can_be_resumed(run):
    assert (await execute(run)).rules == RULES
    (run.folder / "result.json").unlink()
    assert (await execute(run)).rules == RULES
