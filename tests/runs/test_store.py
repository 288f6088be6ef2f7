import json
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

from sirena.errors import SirenaError
from sirena.events import Ended
from sirena.runs.engine import execute, start_detached
from sirena.runs.places import state_folder
from sirena.runs.store import create_run, latest_run_of, list_runs, open_run


def end(run, outcome):
    claim = run.claim()
    claim.begin(os.getpid())
    claim.end(Ended(outcome))
    claim.close()
    return run


def test_a_reopened_run_has_the_same_job(make_job, tmp_path):
    job = make_job(name="[b]λ\x1b\udcff", output=tmp_path / "out.m", n_cpus=(2, "auto"), level=9)
    job = replace(job, input_text=job.input_text.replace("\n", "\r\n"), source_path=tmp_path / "in")
    assert open_run(create_run(job).id).job() == job


def test_relative_paths_are_kept_as_they_were_meant(new_run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert open_run(new_run(output=Path("out.m")).id).output_path == tmp_path / "out.m"


async def test_everything_in_a_run_is_private(new_run):
    previous = os.umask(0)
    try:
        await execute(new_run())
    finally:
        os.umask(previous)
    paths = [state_folder(), *state_folder().rglob("*")]
    assert len(paths) > 8
    assert [path for path in paths if path.stat().st_mode & 0o077] == []


def test_runs_made_at_once_are_all_listed_with_the_newest_first(new_run):
    with ThreadPoolExecutor(8) as threads:
        runs = list(threads.map(lambda _: new_run(), range(24)))
    latest = new_run()
    assert list_runs()[0] == latest
    assert set(list_runs()) == {*runs, latest} and len(list_runs()) == 25


@pytest.mark.parametrize("id", ["", "absent", "..", "../runs", "/", "\0"])
def test_only_the_id_of_a_run_opens(new_run, id):
    new_run()
    with pytest.raises(SirenaError, match="There is no run"):
        open_run(id)


def test_a_run_is_deleted_only_when_no_engine_has_it(new_run):
    run = new_run()
    claim = run.claim()
    with pytest.raises(SirenaError, match="Cancel it first"):
        run.delete()
    claim.close()
    run.delete()
    assert list(run.folder.parent.iterdir()) == []
    assert run.status().reason == "The run has been deleted."


async def test_a_run_from_a_newer_format_is_listed_but_left_untouched(new_run):
    path = new_run().folder / "job.json"
    path.write_text(json.dumps({"version": 2, "name": "future.txt", "options": "other"}))
    before = {file: file.is_file() and file.read_bytes() for file in path.parent.rglob("*")}
    (run,) = list_runs()
    assert (run.name, run.status().state) == ("future.txt", "failed")
    assert "newer version" in run.status().reason
    assert [logged.event.outcome for logged in run.events().read()] == ["failed"]
    for action in (run.job, run.result, lambda: start_detached(run)):
        with pytest.raises(SirenaError, match="newer version"):
            action()
    with pytest.raises(SirenaError, match="newer version"):
        await execute(run)
    assert {file: file.is_file() and file.read_bytes() for file in path.parent.rglob("*")} == before


@pytest.mark.parametrize("text", ["", '{"version": 1', "[]", '{"version": 1}', '{"created": []}'])
def test_a_damaged_run_does_not_hide_the_others(new_run, text):
    good, bad = new_run(), new_run()
    (bad.folder / "job.json").write_text(text)
    assert list_runs() == [good, bad]
    assert "is damaged" in list_runs()[1].status().reason
    list_runs()[1].delete()
    assert list_runs() == [good]


@pytest.mark.parametrize("text", ["", "\0" * 4096, "[]", '{"state": "running", "started": "x"}'])
def test_a_damaged_status_never_reads_as_running(new_run, text):
    run = new_run()
    (run.folder / "status.json").write_text(text)
    assert run.status().state == "failed"
    assert run.status().seconds == 0


async def test_without_a_state_folder_a_run_warns_and_still_gives_its_result(
    new_run, private_state, spare_place, tmp_path
):
    (private_state / "sirena-tui").touch()
    run, events = new_run(output=tmp_path / "out.m"), []
    result = await execute(run, events.append)
    assert spare_place in run.folder.parents
    assert "cannot be used" in events[1].text
    assert (tmp_path / "out.m").stat().st_size
    assert list_runs() == [run] and open_run(run.id).result() == result


def test_resume_finds_the_same_reduction_and_takes_the_new_resources(new_run, make_job):
    interrupted = end(new_run(max_memory=1 << 20), "failed")
    end(new_run(), "finished")
    end(new_run(basis="powers"), "failed")
    end(new_run("sints_in = [((1,),(0,),(0,))]"), "failed")
    assert latest_run_of(make_job(max_memory=1 << 30, format="form")) == interrupted
    interrupted.replace_job(make_job(max_memory=1 << 30))
    assert open_run(interrupted.id).options.max_memory == 1 << 30
    assert latest_run_of(make_job(even_odd=True)) is None
