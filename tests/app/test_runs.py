import json
import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from sirena.events import CoreActivity, Ended, MastersFound, Started
from sirena.model.integral import Integral
from sirena.runs.engine import Engine
from sirena.runs.run import Run
from sirena.runs.store import list_runs
from support.app_driving import new_run, using
from support.dask_cluster import Cluster


async def test_a_run_is_watched_from_two_terminals_and_cancelled_from_the_second():
    async with using("large-fermionic", run=True) as first:
        await first.see("running for", "Equations", "fermionic, dim", " MB")
        await first.press("r")
        await first.see("running already")
        assert len(list_runs()) == 1
    async with using() as second:
        await second.see("large-fermionic  running")
        await second.press("ctrl+c")
        await second.see("cancelled", "Press u to resume")
        assert list_runs()[0].status().state == "cancelled"


async def test_a_run_whose_engine_died_shows_as_failed_and_resumes_in_the_runs_view(spectacles):
    async with using(spectacles) as user:
        await user.press("r")
        await user.until(lambda: list_runs() and list_runs()[0].status().pid)
        os.kill(list_runs()[0].status().pid, signal.SIGKILL)
        await user.see("failed", "died")
        await user.press("6")
        await user.see("1 run", "u Resume")
        await user.press("u")
        await user.see("finished", "3 masters", "Next:")


async def test_runs_of_the_command_can_be_reopened_and_deleted(sunsets):
    command = Path(sys.executable).with_name("sirena")
    subprocess.run([command, sunsets, "out.m"], check=True, capture_output=True)
    async with using("one-loop") as user:
        await user.press("6")
        await user.see("sunsets.txt", "finished", "out.m")
        await user.press("enter")
        await user.see("I_220")
        assert user.document.path == sunsets
        await user.press("6", "d", "enter")
        await user.see("No runs yet")
        assert list_runs() == [] and user.app.workspace.open_result is None


async def test_torn_and_newer_run_folders_say_what_is_wrong(sunsets):
    async with using(sunsets, run=True) as user:
        await user.has_result()
    (run,) = list_runs()
    for name in ("events.jsonl", "result.json"):
        (run.folder / name).write_bytes((run.folder / name).read_bytes()[:-20])
    async with using() as user:
        await user.see("finished", "The result is unreadable")
        await user.press("u")
        await user.see("2 rules")
    manifest = run.folder / "job.json"
    manifest.write_text(json.dumps({**json.loads(manifest.read_text()), "version": 99}))
    async with using() as user:
        await user.see("failed", "A newer version")
        await user.press("u", "4", "5", "6")
        await user.see("1 run", "A newer version")
        assert "Resume" not in user.screen


async def test_early_masters_and_remote_workers_show_while_the_run_goes_on(spectacles):
    run = new_run(spectacles)
    engine = Engine(run, run.claim())
    basketball = Integral((2, 1, 0, 0, 1, 1), (0, 0, 0), (0, 1, 1))
    engine.begin(os.getpid(), resumed=False)
    engine.emit(CoreActivity("node17:40123", "replay", 0.5, 98.0, 300 << 20))
    engine.emit(MastersFound(3, 2, 1, (basketball,), 100, final=False))
    try:
        async with using() as user:
            await user.see("node17:40123", "98%", "300 MB", "1 master so far")
            await user.press("4")
            await user.see("I_210011;011  basketball", "follow when the run ends")
            engine.emit(Started(resumed=True))
            await user.until(lambda: "basketball" not in user.screen)
    finally:
        engine.close()


async def test_a_run_on_a_real_scheduler_shows_its_worker(spectacles, tmp_path):
    pytest.importorskip("distributed")
    with Cluster(tmp_path) as cluster:
        cluster.add_worker("node17")
        await cluster.ready()
        Path("params.txt").write_text(f'scheduler = "{cluster.address}"')
        async with using(spectacles, Path("params.txt"), run=True) as user:
            await user.see("finished", "3 masters", "node17")


async def test_a_run_on_another_host_shows_its_host_whole_time_and_disk(sunsets, monkeypatch):
    run = new_run(sunsets)
    run.checkpoints.mkdir(exist_ok=True)
    (run.checkpoints / "block").write_bytes(os.urandom(3 << 20))
    engine = Engine(run, run.claim())
    engine.begin(os.getpid(), resumed=True)
    own = Run.status
    monkeypatch.setattr(Run, "status", lambda run: replace(own(run), host="node7", earlier=3600.0))
    async with using() as user:
        await user.see("running on node7 for 1h 00m")
        await user.press("6")
        await user.see("running on node7", "1h 00m", " 3 MB", "Details")
        engine.end(Ended("cancelled"))
        engine.close()
        await user.see("f Free disk")
        await user.press("f", "enter")
        await user.see("Freed 3 MB", " kB")
