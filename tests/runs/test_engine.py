import asyncio
import errno
import os
import re
import time
from pathlib import Path

import pytest

from sirena import _core, reduction
from sirena.errors import InternalError, SirenaError
from sirena.events import Ended, Message, StageStarted, Started
from sirena.execution import machine
from sirena.files import replacing
from sirena.runs import delivery
from sirena.runs import run as run_module
from sirena.runs.engine import RunCancelledError, execute, start_detached
from sirena.runs.store import open_run
from sirena.writing.export import render
from support.command_line import TEXTS
from support.waiting import PATIENCE, eventually


def logged(run):
    return [entry.event for entry in run.events().read()]


@pytest.fixture
def endless(monkeypatch):
    async def find_rules(*arguments):
        await asyncio.Event().wait()

    monkeypatch.setattr(reduction, "find_rules", find_rules)


async def test_a_run_keeps_its_result_writes_its_output_and_logs_its_events(new_run, tmp_path):
    run, events = new_run(output=tmp_path / "out", format="plain"), []
    result = await execute(run, events.append)
    assert (tmp_path / "out").read_text() == render(result, "plain")
    assert open_run(run.id).result() == result
    assert run.status().state == "finished"
    for stream in (events, logged(run)):
        assert (stream[0], stream[-1]) == (Started(), Ended("finished"))


async def test_another_terminal_can_cancel_a_run_but_not_take_it(new_run, endless):
    run = new_run()
    other = open_run(run.id)
    running = asyncio.create_task(execute(run))
    await eventually(lambda: other.status().pid == os.getpid())
    with pytest.raises(SirenaError, match="already running"):
        start_detached(other)
    other.cancel()
    with pytest.raises(RunCancelledError):
        await running
    assert other.status().state == "cancelled"


async def test_an_interrupted_run_is_cancelled_and_an_old_cancel_does_not_stop_its_resume(
    new_run, endless, monkeypatch
):
    run = new_run()
    running = asyncio.create_task(execute(run))
    await eventually(lambda: run.status().state == "running")
    run.cancel()
    running.cancel()
    await asyncio.wait([running])
    assert running.cancelled() or isinstance(running.exception(), RunCancelledError)
    assert run.status().state == "cancelled"
    resumed = asyncio.create_task(execute(run))
    await asyncio.sleep(0.3)
    assert run.status().state == "running"
    resumed.cancel()
    await asyncio.wait([resumed])
    assert [event.resumed for event in logged(run) if isinstance(event, Started)] == [False, True]


@pytest.mark.parametrize(
    ("error", "reason"),
    [
        (SirenaError("No luck."), "No luck."),
        (SirenaError("λ\0" * 5000), "λ λ"),
        (MemoryError(), "The engine ran out of memory"),
        (KeyError("x"), "Internal error in the stage 'reading': KeyError"),
    ],
)
async def test_a_failed_run_keeps_its_reason(new_run, monkeypatch, error, reason):
    async def find_rules(*arguments):
        raise error

    monkeypatch.setattr(reduction, "find_rules", find_rules)
    run = new_run()
    with pytest.raises(SirenaError):
        await execute(run)
    assert run.status().state == "failed"
    assert run.status().reason.startswith(reason)
    assert (run.folder / "status.json").stat().st_size == 4096


async def test_an_output_that_fails_at_the_end_leaves_the_result_in_the_run(new_run, tmp_path):
    run = new_run(output=tmp_path / "removed" / "out.m")
    with pytest.raises(SirenaError, match=f"cannot write .*{run.id} keeps the work"):
        await execute(run)
    kept = run.result()
    (tmp_path / "removed").mkdir()
    await execute(run)
    assert (tmp_path / "removed" / "out.m").read_text() == render(kept, "wolfram")


def fill_state_disk(monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(run_module, "write_private", full)


async def test_a_full_state_disk_only_warns_if_the_output_is_written(
    new_run, tmp_path, monkeypatch
):
    run, events = new_run(output=tmp_path / "out.m"), []
    (run.folder / "events.jsonl").unlink()
    (run.folder / "events.jsonl").mkdir()
    fill_state_disk(monkeypatch)
    result = await execute(run, events.append)
    assert (tmp_path / "out.m").read_text() == render(result, "wolfram")
    assert any(isinstance(event, Message) and "No space" in event.text for event in events)
    assert logged(run) == [Ended("finished")]


async def test_a_result_with_nowhere_to_go_is_rescued(new_run, tmp_path, monkeypatch):
    expected = render(await execute(new_run()), "wolfram")
    run = new_run(output=tmp_path / "removed" / "out.m")
    fill_state_disk(monkeypatch)
    with pytest.raises(SirenaError) as raised:
        await execute(run)
    copy = re.search(r"The result is in (.*?\.m)\.", str(raised.value))[1]
    assert Path(copy).read_text() == expected


async def test_watchers_of_a_detached_run_see_the_same_events(new_run):
    run = new_run()
    start_detached(run)
    status = run.status()
    assert status.state == "running" and os.getsid(status.pid) == status.pid
    tails = [open_run(run.id).events() for _ in range(2)]
    seen = []

    def has_ended():
        seen.extend(entry.event for entry in tails[0].read())
        return Ended("finished") in seen

    await eventually(has_ended)
    assert [entry.event for entry in tails[1].read()] == seen
    assert tails[0].read() == []
    assert run.result() == await execute(new_run())
    assert (run.folder / "engine.log").read_text() == ""


async def test_on_a_full_disk_old_checkpoints_make_room_for_the_result(new_run, monkeypatch):
    old, new = new_run(), new_run()
    await execute(old)
    (old.checkpoints / "task").write_text("large")
    write = run_module.write_private

    def write_if_there_is_room(*arguments):
        if (old.checkpoints / "task").exists():
            raise OSError(errno.ENOSPC, "No space left on device")
        write(*arguments)

    monkeypatch.setattr(run_module, "write_private", write_if_there_is_room)
    assert await execute(new) == new.result() == old.result()


async def test_an_internal_error_is_owned_up_to_and_keeps_the_checkpoints(new_run, monkeypatch):
    def replay(**arguments):
        raise AssertionError("a row is out of order")

    run = new_run(TEXTS["three-loop"])
    with monkeypatch.context() as patch, pytest.raises(InternalError) as raised:
        patch.setattr(_core, "replay", replay)
        await execute(run)
    log = run.folder / "engine.log"
    for words in ("stage 'replay'", "out of order", "fault in sirena", log, run.checkpoints):
        assert str(words) in str(raised.value) == run.status().reason
    assert f"{__file__}, line" in log.read_text()
    assert list(run.checkpoints.glob("trim-*"))
    await execute(run)


@pytest.mark.parametrize("step", ["a long sum", "many short steps", "the export"])
async def test_the_limit_on_memory_covers_the_last_steps(new_run, monkeypatch, step):
    """The engine seems to take a gigabyte once the step has begun."""
    extra, usage, deadline = [0], machine.usage, time.monotonic() + PATIENCE

    def compute(*arguments):
        extra[0] = 1 << 30
        while time.monotonic() < deadline:
            time.sleep(0.01)

    async def find_rules(problem, options, executor, emit):
        emit(StageStarted("combining"))
        extra[0] = 1 << 30
        await (asyncio.sleep(PATIENCE) if step == "many short steps" else compute())

    run = new_run(output=Path(os.devnull), max_memory=500 << 20)
    with monkeypatch.context() as patch:
        patch.setattr(machine, "usage", lambda pid: machine.Usage(0, usage(pid)[1] + extra[0]))
        if step == "the export":
            patch.setattr(delivery, "export", compute)
        else:
            patch.setattr(reduction, "find_rules", find_rules)
        with pytest.raises(SirenaError, match=r"own work passed the limit of 500 MB \(--max"):
            await execute(run)
    assert run.status().state == "failed" and time.monotonic() < deadline
    await execute(run)


async def test_a_resumed_run_counts_the_time_of_every_engine(new_run, monkeypatch):
    run = new_run()
    claim = run.claim()
    with monkeypatch.context() as patch:
        patch.setattr(time, "time", lambda now=time.time: now() - 1000)
        claim.begin(os.getpid())
    claim.end(Ended("cancelled"))
    claim.close()
    for _ in range(2):
        await execute(run)
        assert 1000 < run.status().seconds < 1000 + PATIENCE


async def test_the_draft_of_an_output_whose_engine_was_killed_is_removed(new_run, tmp_path):
    drafts = [replacing(tmp_path / name) for name in ("out.m", "other.m")]
    names = [Path(draft.__enter__().name) for draft in drafts]
    await execute(new_run(output=tmp_path / "out.m"))
    assert [name.exists() for name in names] == [False, True]
    drafts[1].__exit__(None, None, None)
