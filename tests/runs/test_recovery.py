"""Real reductions that are killed, starved or moved, and still give the same bytes."""

import asyncio
import os
import signal
import subprocess
import sys

import psutil
import pytest

from sirena.errors import SirenaError
from sirena.events import CoreActivity, Ended, SubsystemProgress
from sirena.examples import EXAMPLES
from sirena.execution.executors import open_executor
from sirena.model.options import Options
from sirena.reading.problem import parse_problem
from sirena.reduction import run_stages
from sirena.runs.engine import execute, start_detached
from sirena.runs.state import RunState
from sirena.runs.store import open_run
from sirena.writing.export import render
from support.dask_cluster import Cluster
from support.waiting import is_alive, wait_for

TEXTS = {example.name: example.text for example in EXAMPLES}
SMALL, LONG = TEXTS["three-loop"], TEXTS["large-fermionic"]

DIES_AT_A_STAGE = """
import asyncio, os, signal, sys
from sirena.runs.engine import execute
from sirena.runs.store import open_run

def die(event):
    if getattr(event, "stage", None) == sys.argv[2]:
        os.kill(os.getpid(), signal.SIGKILL)

asyncio.run(execute(open_run(sys.argv[1]), die, in_process=False))
"""


@pytest.fixture(scope="module")
def expected():
    async def undisturbed():
        async with open_executor(Options(cores=1), None, in_process=True) as executor:
            return await run_stages(parse_problem(SMALL, "input"), Options(), executor)

    return render(asyncio.run(undisturbed()), "wolfram").encode()


@pytest.fixture
def output(tmp_path):
    return tmp_path / "out.m"


def checkpoints(run):
    files = (path for path in run.checkpoints.iterdir() if "-" in path.name and not path.suffix)
    return {path.name: (path.stat().st_ino, path.stat().st_mtime_ns) for path in files}


@pytest.mark.parametrize(
    "stage", ["elimination", "trimming", "replay", "reconstruction", "basis", "writing"]
)
async def test_a_killed_run_resumes_without_repeating_a_task(
    new_run, output, expected, stage, monkeypatch
):
    monkeypatch.setattr("sirena.runs.engine.keep_reusable", lambda *arguments: None)
    run = new_run(SMALL, output)
    killed = subprocess.run([sys.executable, "-c", DIES_AT_A_STAGE, run.id, stage])
    assert killed.returncode == -signal.SIGKILL
    assert run.status().state == "failed" and not output.exists()
    before = checkpoints(run)
    assert before or stage == "elimination"
    await execute(open_run(run.id))
    assert output.read_bytes() == expected
    after = checkpoints(run)
    assert all(after[name] == before[name] for name in before.keys() & after.keys())
    if stage in ("basis", "writing"):
        assert after == before


async def test_torn_checkpoints_and_a_torn_log_change_nothing(new_run, output, expected):
    run = new_run(SMALL, output)
    await execute(run)
    output.unlink()
    (run.folder / "result.json").unlink()
    for path in [*sorted(run.checkpoints.iterdir())[::2], run.folder / "events.jsonl"]:
        os.truncate(path, path.stat().st_size * 2 // 3)
    await execute(open_run(run.id))
    assert output.read_bytes() == expected
    assert run.events().read()[-1].event == Ended("finished")


def workers_of(pid):
    children = psutil.Process(pid).children()
    return [child for child in children if is_alive(child.pid) and "-S" in child.cmdline()]


async def test_workers_killed_at_every_stage_change_nothing(new_run, output, expected, monkeypatch):
    # One subsystem's task may be hit at each new stage of another.
    monkeypatch.setattr("sirena.execution.local.LocalCores.most_deaths", 20)
    stages, killed = set(), set()

    def kill_workers(event):
        if isinstance(event, SubsystemProgress) and event.stage not in stages:
            stages.add(event.stage)
            for worker in workers_of(os.getpid()):
                worker.kill()
                killed.add(worker.pid)

    await execute(new_run(SMALL, output), kill_workers, in_process=False)
    assert len(killed) >= 3
    assert output.read_bytes() == expected


async def test_a_run_that_cannot_fit_is_resumed_with_more_memory(
    new_run, make_job, output, expected, monkeypatch
):
    run = new_run(SMALL, output, max_memory=1 << 20)
    with monkeypatch.context() as patch, pytest.raises(SirenaError, match="Raise --max-memory"):
        # So short a run could otherwise end before its memory is measured.
        patch.setattr("sirena.execution.local._ESTIMATE_ERROR", 0)
        await execute(run)
    assert "--max-memory" in run.status().reason
    run.replace_job(make_job(SMALL, output))
    await execute(run)
    assert output.read_bytes() == expected


async def test_dask_gives_the_same_bytes_though_a_worker_is_killed(
    new_run, output, expected, tmp_path
):
    events = []

    def kill_one(event):
        events.append(event)
        if getattr(event, "stage", None) == "replay":
            cluster.workers["east"].kill()

    with Cluster(tmp_path) as cluster:
        cluster.add_worker("east")
        cluster.add_worker("west")
        await cluster.ready()
        run = new_run(SMALL, output, scheduler=cluster.address)
        await execute(run, kill_one)
    assert CoreActivity("east", "", 0, 0, 0, gone=True) in events
    assert output.read_bytes() == expected
    assert any(name.startswith("select") for name in checkpoints(run))


def at_work(run):
    start_detached(run)
    engine = run.status().pid
    return engine, [worker.pid for worker in wait_for(lambda: workers_of(engine))]


def ending(run, processes):
    wait_for(lambda: not any(map(is_alive, processes)))
    state = RunState()
    state.apply_all(run.events().read())
    assert state.ended == Ended(run.status().state, run.status().reason)
    return state.ended


def test_a_cancel_ends_the_engine_and_every_worker(new_run):
    run = new_run(LONG)
    engine, workers = at_work(run)
    open_run(run.id).cancel()
    assert ending(run, [engine, *workers]) == Ended("cancelled")


def test_a_detached_engine_outlives_a_hangup_and_takes_sigterm_as_a_cancel(new_run):
    run = new_run(LONG)
    engine, workers = at_work(run)
    os.killpg(engine, signal.SIGHUP)
    os.kill(engine, signal.SIGTERM)
    assert ending(run, [engine, *workers]) == Ended("cancelled", "Its engine received SIGTERM.")


@pytest.mark.parametrize(
    ("number", "words"), [(signal.SIGKILL, "it was killed"), (signal.SIGSEGV, "Segmentation fault")]
)
def test_an_engine_that_dies_shows_as_failed_and_takes_its_workers_along(new_run, number, words):
    run = new_run(LONG)
    engine, workers = at_work(run)
    os.kill(engine, number)
    ended = ending(run, [engine, *workers])
    assert ended.outcome == "failed" and words in ended.reason


def test_several_engines_share_one_state_folder(new_run, tmp_path, expected):
    runs = [new_run(SMALL, tmp_path / f"{number}.m") for number in range(3)]
    for run in runs:
        start_detached(run)
    wait_for(lambda: all(run.status().state != "running" for run in runs))
    assert [run.output_path.read_bytes() for run in runs] == [expected] * 3
