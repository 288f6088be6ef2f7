"""What one terminal does to an input or a run while another shows it."""

import os
from dataclasses import replace
from pathlib import Path

import pytest

from sirena.events import Message, Started
from sirena.model.options import Options
from sirena.runs.engine import execute
from sirena.runs.run import Run
from sirena.runs.state import RunState
from sirena.runs.store import list_runs
from sirena_tui.state.drafts import list_drafts
from sirena_tui.state.input_document import parsed, read_document
from sirena_tui.state.next_run import NextRun
from sirena_tui.state.open_result import OpenResult
from sirena_tui.state.run_history import RunHistory
from sirena_tui.state.watch import Watch
from support.app_driving import finished_run, new_run, using

TEXT = "g*i[{2,1,1},{0,0},{0,0}]\n"


@pytest.fixture
def mine():
    path = Path("mine.txt").absolute()
    path.write_text(TEXT)
    return path


def terminal(path):
    next_run = NextRun(lambda: None, lambda *_, **__: None)
    next_run.open(read_document(path))
    return next_run


@pytest.mark.parametrize("typed", ["", "5*"])
async def test_a_second_terminal_never_overwrites_the_edits_of_the_first(mine, typed):
    first = terminal(mine)
    first.edit(f"2*{TEXT}")
    first.keep()
    second = terminal(mine)
    first.edit(f"3*2*{TEXT}")
    first.keep()
    second.edit(f"{typed}2*{TEXT}")
    second.keep()
    kept = [draft.document.text for draft in list_drafts()]
    assert kept == [f"5*2*{TEXT}"] * bool(typed) + [f"3*2*{TEXT}"]


async def test_a_watch_learns_the_job_that_a_run_was_resumed_with(mine):
    run = new_run(mine)
    watch = Watch(Run(run.folder))
    run.replace_job(replace(run.job(), options=Options(cores=1), output_path=Path("new.m")))
    await execute(run)
    watch.poll()
    assert (watch.run.options.cores, watch.run.output_path.name) == (1, "new.m")


async def test_a_change_of_basis_does_not_bring_back_a_deleted_run(mine):
    run = await finished_run(mine)
    opened = OpenResult.of_run(run)
    run.delete()
    await opened.change(lambda chooser: chooser.switch_basis("powers"))
    opened.close().result()
    assert list_runs() == []


async def test_a_pin_that_was_removed_before_reopening_leaves_the_input(mine):
    mine.write_text(f"{TEXT}priority = [((2,1,1),(0,0),(0,0))]\n")
    run = await finished_run(mine)
    opened = OpenResult.of_run(run)
    await opened.change(lambda chooser: chooser.set_pins(()))
    opened.store()
    opened.close().result()
    assert parsed(OpenResult.of_run(run).with_pins(mine.read_text()), Options()).priority == ()


async def test_an_output_that_something_else_wrote_is_replaced_only_after_a_question(mine):
    run, output = new_run(mine), Path("out.m")
    run.replace_job(replace(run.job(), output_path=output))
    await execute(run)
    output.write_text("another result")
    ended = output.stat().st_mtime - 10
    os.utime(run.folder / "status.json", (ended, ended))
    async with using() as user:
        await user.has_result()
        await user.type("4tI_211")
        await user.changes("enter")
        await user.see("Press W")
        await user.press("W")
        await user.see("out.m has been written since this run ended")
        assert output.read_text() == "another result"
        await user.press("y")
        await user.see("Wrote out.m")
        assert output.read_text() != "another result"
        assert not user.app.workspace.open_result.output_was_replaced


def test_a_resume_keeps_the_log():
    history = RunHistory()
    for event in (Message("warning", "old"), Started(resumed=True)):
        history.add(0.0, event, RunState())
    assert [line.text for line in history.lines] == ["old", "Resumed from the checkpoints."]
