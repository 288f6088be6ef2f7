"""A real engine, seen by a host that does not share its locks, its clock or its view of files."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from sirena.command.main import run_command
from sirena.errors import SirenaError
from sirena.execution.folders import remove_folder
from sirena.runs import lease, status
from sirena.runs.engine import execute, start_detached
from support.waiting import PATIENCE, wait_for

HOST = os.uname().nodename
ENDLESS_ENGINE = """
import asyncio, sys
from sirena import reduction
from sirena.command.main import run_command
from sirena.runs import lease

lease.BEAT_EVERY = 0.05
reduction.find_rules = lambda *arguments: asyncio.Event().wait()
sys.exit(run_command(["--resume", sys.argv[1]]))
"""


@pytest.fixture
def run(new_run, tmp_path):
    return new_run(output=tmp_path / "out.m", work_dir=str(tmp_path / "work"))


@pytest.fixture
def engine(run):
    command = [sys.executable, "-c", ENDLESS_ENGINE, run.id]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_for(lambda: run.status().pid and (run.checkpoints / "lock").exists())
            yield process
        finally:
            process.kill()


@pytest.fixture(params=[True, None], ids=["local locks", "no locks"])
def elsewhere(request, monkeypatch):
    monkeypatch.setattr(lease, "this_machine", lambda: ("login2", "0123abcd"))
    monkeypatch.setattr(lease, "BEAT_EVERY", 0.05)
    monkeypatch.setattr(status, "try_lock", lambda *arguments, **options: request.param)
    monkeypatch.setattr(status, "_CLAIM_TRIES", 2)


def silent_for(run, seconds):
    os.utime(run.folder / "owner", (time.time() - seconds,) * 2)


def test_a_run_on_another_host_can_be_watched_and_cancelled_but_not_taken(
    run, elsewhere, engine, monkeypatch
):
    with monkeypatch.context() as patch:
        patch.setattr(time, "time", lambda now=time.time: now() + 7200)
        assert run.status().label == f"running on {HOST}"
    assert type(run.events().read()[0].event).__name__ == "Started"
    with pytest.raises(SirenaError, match=f"already running on {HOST}"):
        start_detached(run)
    with pytest.raises(SirenaError, match="Cancel it first"):
        run.delete()
    assert run_command(["--resume", run.id]) == 1
    assert run_command(["--cancel", run.id]) == 0
    assert engine.wait(PATIENCE) == 1
    assert (run.status().label, lease.owner_of(run.folder)) == ("cancelled", None)


@pytest.mark.parametrize("elsewhere", [True], indirect=True)
def test_a_live_engine_keeps_its_run_though_every_time_stamp_looks_old(
    run, elsewhere, engine, monkeypatch
):
    def until_the_next_heartbeat(seconds, sleep=time.sleep):
        owner = lease.owner_of(run.folder)
        while lease.owner_of(run.folder) == owner:
            sleep(0.01)

    monkeypatch.setattr(lease, "silence", lambda *arguments: 1e6)
    monkeypatch.setattr(time, "sleep", until_the_next_heartbeat)
    with pytest.raises(SirenaError, match="already running"):
        run.claim()
    with pytest.raises(SirenaError, match="Cancel it first"):
        run.delete()
    assert engine.poll() is None


@pytest.mark.parametrize("elsewhere", [True], indirect=True)
def test_a_resume_waits_out_the_lease_of_an_engine_that_was_killed_elsewhere(
    run, elsewhere, engine, capfd
):
    engine.kill()
    engine.wait()
    silent_for(run, lease.DEAD_AFTER + 1)
    assert f"on {HOST}) died" in run.status().reason
    silent_for(run, lease.DEAD_AFTER - 1)
    assert run.status().state == "running"
    assert run_command(["--resume", run.id]) == 0
    assert f"its engine on {HOST} is silent" in capfd.readouterr().err
    assert run.status().state == "finished"


@pytest.mark.parametrize("elsewhere", [True], indirect=True)
async def test_an_engine_that_wakes_after_it_was_replaced_writes_nothing(run, elsewhere, engine):
    engine.send_signal(signal.SIGSTOP)
    os.waitpid(engine.pid, os.WUNTRACED)
    silent_for(run, lease.DEAD_AFTER + 1)
    await execute(run)
    files = [run.folder / name for name in ("status.json", "events.jsonl", "result.json")]
    before = [file.read_bytes() for file in files]
    engine.send_signal(signal.SIGCONT)
    assert "taken over by another engine" in engine.communicate(timeout=PATIENCE)[1]
    assert [file.read_bytes() for file in files] == before


def test_without_locks_the_same_host_knows_at_once_whether_the_engine_lives(
    run, engine, monkeypatch
):
    monkeypatch.setattr(status, "try_lock", lambda *arguments, **options: None)
    assert run.status().label == "running"
    engine.kill()
    engine.wait()
    assert "died" in run.status().reason


def test_an_engine_whose_folder_is_removed_stops_and_promises_no_resume(run, engine):
    wait_for(lambda: remove_folder(run.folder) or not run.folder.exists())
    printed = engine.communicate(timeout=PATIENCE)[1]
    assert "was deleted, so this engine stops" in printed and "--resume" not in printed
    assert not run.folder.exists() and not run.checkpoints.exists()


@pytest.mark.parametrize("is_of_the_first_release", [False, True])
def test_of_many_rivals_that_see_no_lock_one_gets_the_run(
    run, monkeypatch, is_of_the_first_release
):
    def claim(_):
        with suppress(status.AlreadyRunningError):
            return run.claim()

    if is_of_the_first_release:
        remove_folder(run.folder / "owner")
    monkeypatch.setattr(status, "try_lock", lambda *arguments, **options: None)
    monkeypatch.setattr(status, "_CLAIM_TRIES", 2)
    with ThreadPoolExecutor(16) as threads:
        (winner,) = filter(None, threads.map(claim, range(16)))
    winner.close()
    run.claim().close()


def test_an_engine_of_the_first_release_lives_while_its_log_grows(run, elsewhere):
    remove_folder(run.folder / "owner")
    record = '{"version": 1, "started": 1.0, "state": "running", "pid": 7, "host": "node7"}'
    (run.folder / "status.json").write_text(record)
    assert run.status().label == "running on node7"
    with pytest.raises(SirenaError, match="already running"):
        run.claim()
    os.utime(run.folder / "events.jsonl", (0, 0))
    assert "process 7 on node7" in run.status().reason
