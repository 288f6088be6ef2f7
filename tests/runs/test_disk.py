"""Where checkpoints go, which are kept, and what happens at a quota."""

import errno
import os
import shutil
import time
from dataclasses import replace
from pathlib import Path

import pytest

from sirena import files, reduction
from sirena.bases.chooser import Chooser
from sirena.command.main import run_command
from sirena.errors import ResumableError, SirenaError
from sirena.events import Ended, Message
from sirena.execution import checkpoint_file
from sirena.execution.executors import open_executor
from sirena.model.integral import Integral
from sirena.runs import cache
from sirena.runs.engine import execute
from sirena.runs.store import open_run
from support.command_line import TEXTS

SMALL = TEXTS["three-loop"]
DAY = 86400


def names(folder):
    return {path.name for path in folder.glob("*-*")}


def stopped(run, outcome, megabytes=1, days_ago=0):
    with pytest.MonkeyPatch.context() as patch:
        then = time.time() - days_ago * DAY
        patch.setattr(time, "time", lambda: then)
        claim = run.claim()
        claim.begin(os.getpid())
        claim.end(Ended(outcome))
        claim.close()
    run.checkpoints.mkdir()
    (run.checkpoints / "a-task").write_bytes(bytes(megabytes << 20))
    os.utime(run.checkpoints, (then, then))
    return run


@pytest.fixture
def written(monkeypatch):
    """The checkpoints that are written. `is_full(path)` simulates a quota."""

    class Written(list):
        def is_full(self, path):
            return False

    def write(path, *arguments, write=checkpoint_file.write):
        if paths.is_full(Path(path)):
            raise OSError(errno.EDQUOT, os.strerror(errno.EDQUOT))
        write(path, *arguments)
        paths.append(Path(path))

    paths = Written()
    monkeypatch.setattr(checkpoint_file, "write", write)
    return paths


@pytest.fixture
def fails_once(monkeypatch):
    """The first engine does every task, and then fails."""

    async def find_rules(*arguments, original=reduction.find_rules):
        monkeypatch.setattr(reduction, "find_rules", original)
        await original(*arguments)
        raise ResumableError("Time is up.")

    monkeypatch.setattr(reduction, "find_rules", find_rules)


@pytest.mark.parametrize("by_variable", [False, True])
async def test_checkpoints_go_to_the_work_folder_and_a_resume_finds_them(
    new_run, tmp_path, monkeypatch, written, fails_once, by_variable
):
    monkeypatch.chdir(tmp_path)
    with monkeypatch.context() as patch:
        patch.setenv("SIRENA_WORK_DIR", "work" if by_variable else "overridden")
        run = new_run(SMALL, work_dir=None if by_variable else "work")
    with pytest.raises(SirenaError, match="Time is up"):
        await execute(run)
    assert written and all(tmp_path / "work" in path.parents for path in written)
    assert run.disk_bytes() > sum(path.stat().st_size for path in written if path.exists())
    written.clear()
    monkeypatch.chdir("/")
    run = open_run(run.id)
    run.replace_job(replace(run.job(), name="renamed"))
    await execute(run)
    assert written == [] and run.has_result
    assert not any(path.stat().st_mode & 0o077 for path in (tmp_path / "work").rglob("*"))
    run.delete()
    assert list((tmp_path / "work").glob("*/*")) == []


async def test_a_resume_in_another_work_folder_still_uses_the_old_checkpoints(
    new_run, make_job, tmp_path, written, fails_once
):
    run = new_run(SMALL)
    with pytest.raises(SirenaError, match="Time is up"):
        await execute(run)
    written.clear()
    run.replace_job(make_job(SMALL, work_dir=str(tmp_path / "work")))
    await execute(run)
    assert written == [] and tmp_path / "work" in run.checkpoints.parents


def test_a_work_folder_that_cannot_be_used_is_refused_before_the_run(new_run, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(SirenaError, match=r"work folder .*file \(--work-dir\) cannot be used"):
        new_run(work_dir=str(tmp_path / "file"))


def test_a_work_folder_that_is_no_longer_ours_is_not_trusted(new_run, tmp_path):
    run = new_run(work_dir=str(tmp_path / "work"))
    ours = run.checkpoints.parent
    ours.rmdir()
    ours.symlink_to(tmp_path)
    assert run.checkpoints == run.folder / "checkpoints"


async def test_a_finished_run_keeps_just_what_a_change_of_basis_needs(new_run, written):
    run = new_run(SMALL)
    result = await execute(run)
    kept, kinds = names(run.checkpoints), {path.name.split("-")[0] for path in written}
    assert {name.split("-")[0] for name in kept} < kinds - {"replay", "trim", "reconstruct"}
    written.clear()
    async with open_executor(run.options, run.checkpoints, in_process=True) as executor:
        await Chooser(result, executor).pin(Integral((2, 1, 1, 1, 1, 0), (2, 0, 0), (0, 0, 0)))
    assert written and not any(path.name.startswith(("eliminate", "link")) for path in written)


async def test_at_a_quota_old_checkpoints_go_first(new_run, written):
    old, recent = stopped(new_run(), "finished"), stopped(new_run(), "cancelled")
    written.is_full = lambda path: bool(names(old.checkpoints))
    run, events = new_run(SMALL), []
    await execute(run, events.append)
    assert {path.parent for path in written} == {run.checkpoints}
    (warning,) = [e.text for e in events if isinstance(e, Message) and e.severity == "warning"]
    assert "Removed 1 MB of older runs' checkpoints" in warning
    assert names(recent.checkpoints)


@pytest.mark.parametrize("first_write", ["the output's probe", "the run's folder"])
def test_a_quota_that_is_used_up_before_the_run_is_cleared_too(
    new_run, tmp_path, monkeypatch, capfd, first_write
):
    def replacing(path, *arguments, original=files.replacing):
        if names(old.checkpoints):
            raise OSError(errno.EDQUOT, os.strerror(errno.EDQUOT))
        return original(path, *arguments)

    old = stopped(new_run(), "finished")
    (tmp_path / "in.txt").write_text(TEXTS["two-loop"])
    monkeypatch.setattr(files, "replacing", replacing)
    output = tmp_path / "out.m" if "probe" in first_write else os.devnull
    assert run_command([str(tmp_path / "in.txt"), str(output)]) == 0
    assert capfd.readouterr().err == "" and len(list(old.folder.parent.glob("[!.]*"))) == 2


@pytest.mark.parametrize("is_cleared", [False, True])
def test_past_a_quota_checkpoints_outlast_the_engine_and_the_advice_says_where(
    new_run, written, fails_once, spare_place, capfd, is_cleared
):
    run = new_run(SMALL)
    written.is_full = lambda path: path.parent == run.checkpoints
    assert run_command(["--resume", run.id]) == 1
    (spare,) = {path.parent for path in written}
    assert spare_place in spare.parents
    assert f"of the checkpoints are in {spare} on" in capfd.readouterr().err.splitlines()[-1]
    written.clear()
    if is_cleared:
        shutil.rmtree(spare)
    assert run_command(["--resume", run.id]) == 0
    assert bool(written) == is_cleared
    assert not spare.exists()


async def test_spilled_checkpoints_go_at_the_end_even_if_only_the_output_has_room(
    new_run, written, monkeypatch, tmp_path, spare_place
):
    def full(*arguments):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    run = new_run(SMALL, tmp_path / "out.m")
    written.is_full = lambda path: path.parent == run.checkpoints
    monkeypatch.setattr("sirena.runs.run.write_private", full)
    await execute(run)
    assert written and not run.has_result and not list(spare_place.glob("*/*"))


def test_the_oldest_checkpoints_are_pruned_but_a_stopped_run_is_spared_for_a_week(new_run):
    ages = [("failed", 9), ("cancelled", 8), ("cancelled", 6), ("finished", 5), ("finished", 1)]
    runs = [stopped(new_run(), outcome, days_ago=days) for outcome, days in ages]
    assert cache.prune_checkpoints(1 << 20) == 3 << 20
    assert [bool(names(run.checkpoints)) for run in runs] == [False, False, True, False, True]
    assert open_run(runs[3].id).job() == runs[3].job()


async def test_a_run_that_ends_prunes_the_others_and_keeps_its_own(new_run, monkeypatch):
    monkeypatch.setenv("SIRENA_CACHE_MB", "0")
    old, new = new_run(SMALL), new_run(SMALL)
    result = await execute(old)
    assert names(old.checkpoints)
    await execute(new)
    assert [bool(names(run.checkpoints)) for run in (old, new)] == [False, True]
    assert old.result() == result


def test_checkpoints_whose_run_was_deleted_from_another_host_go_after_a_week(new_run, tmp_path):
    runs = [new_run(work_dir=str(tmp_path / "work")) for _ in range(3)]
    for run, days in zip(runs, (8, 1, 1), strict=True):
        stopped(run, "cancelled", days_ago=days)
    for run in runs[:2]:
        shutil.rmtree(run.folder)
    assert cache.free_old_checkpoints() == 1 << 20
    assert [run.checkpoints.exists() for run in runs] == [False, True, True]


def test_of_old_hidden_folders_only_our_own_leftovers_are_removed(new_run):
    folders = [new_run().folder.with_name(name) for name in (".new-a", ".deleted-b", ".git")]
    for folder in folders:
        folder.mkdir()
        os.utime(folder, (0, 0))
    cache.free_old_checkpoints()
    assert [folder.exists() for folder in folders] == [False, False, True]
