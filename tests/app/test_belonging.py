"""Which file, input, limits and output a run and its result belong to."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from threading import Event

import pytest

from sirena.bases.chooser import Chooser
from sirena.execution import machine
from sirena.execution.local import LocalCores
from sirena.model.integral import Integral
from sirena.model.options import Options
from sirena.reading.problem import read_problem
from sirena.runs.store import list_runs
from sirena.writing.export import render
from sirena_tui.background import in_thread
from sirena_tui.state.drafts import keep_draft, list_drafts
from sirena_tui.state.input_document import read_document
from support.app_driving import finished_run, new_run, using

BOSONIC = Integral((2, 1, 1), (0, 0), (0, 0))
FERMIONIC = Integral((2, 1, 1), (0, 0), (1, 1))
TEXT = "g*i[{2,1,1},{0,0},{0,0}] + y*i[{2,1,1},{0,0},{1,1}]\n"
LIMITS = {"cores": 1, "max_memory": 3 << 30}


@pytest.fixture
def mine():
    path = Path("mine.txt").absolute()
    path.write_text(TEXT)
    return path


@pytest.fixture
def limits():
    Path("limits.txt").write_text("cores = 1\nmax_memory = 3G\n")
    return Path("limits.txt")


def limits_of(options):
    return {name: getattr(options, name) for name in LIMITS}


async def pin(user, name):
    await user.type(f"4t{name}")
    await user.changes("enter")


async def test_pins_go_to_the_runs_own_file_and_never_to_one_with_the_same_integrals(mine):
    theirs = Path("theirs.txt")
    original = f"{TEXT}priority = [((2,2,0),(0,0),(0,0)), {tuple(FERMIONIC)}]\n"
    theirs.write_text(original)
    await finished_run(mine)
    async with using() as user:
        await user.has_result()
        await user.open("theirs.txt")
        await pin(user, "I_211")
        await user.see("This result is of mine.txt. Another input is open: theirs.txt.")
        await user.press("w")
        await user.see("Saved the pins in mine.txt")
        assert user.document.text == theirs.read_text() == original
        assert read_problem(mine).priority == (BOSONIC,)


@pytest.mark.parametrize("put_aside", [False, True])
async def test_an_edit_after_the_run_and_a_pin_end_in_one_document(mine, put_aside):
    await finished_run(mine)
    async with using() as user:
        await user.has_result()
        await user.until(lambda: user.document.path == mine)
        await user.press("1", "enter", "7", "*", "escape")
        if put_aside:
            await user.press("E", "enter")
        await pin(user, "I_211")
        await user.press("w")
        await user.see("Saved the pins in mine.txt")
    assert list_drafts() == []
    async with using(mine) as user:
        assert user.document.text.startswith("7*g*") and not user.document.edited
        assert read_problem(mine).priority == (BOSONIC,)


async def test_a_pin_typed_into_the_input_after_the_run_is_kept(mine):
    await finished_run(mine)
    mine.write_text(f"{TEXT}priority = [{tuple(FERMIONIC)}]\n")
    async with using() as user:
        await user.has_result()
        await pin(user, "I_211")
        await user.press("w")
        await user.see("Saved the pins")
        assert read_problem(mine).priority == (BOSONIC, FERMIONIC)


async def test_two_terminals_on_one_run_see_each_others_pins(mine):
    run = await finished_run(mine)
    async with using() as first:
        await first.has_result()
        async with using() as second:
            await second.has_result()
            await pin(second, "I_211")
            await first.see("Another terminal changed this result")
        await pin(first, "I_211;11")
    assert run.result().problem.priority == (BOSONIC, FERMIONIC)


async def test_a_change_never_overwrites_one_that_another_terminal_has_just_stored(mine):
    run = await finished_run(mine)
    async with using() as user:
        await user.has_result()
        opened = user.app.workspace.open_result
        await opened.change(lambda chooser: chooser.pin(BOSONIC))
        theirs = run.result()
        run.save_result(replace(theirs, options=replace(theirs.options, basis="powers")))
        await user.app.workspace.work.store(opened)
        await user.see("Another terminal changed")
    assert run.result().options.basis == "powers"


@pytest.mark.parametrize("keys", ["beven", "t((3,1,1,1,1,0),(4,0,0),(0,0,1))"])
async def test_limits_carry_over_to_an_even_odd_run_and_to_a_larger_one(spectacles, keys):
    await finished_run(spectacles, Options(**LIMITS))
    async with using() as user:
        await user.has_result()
        await user.type(f"4{keys}")
        await user.see("a new run" if keys == "beven" else "Enter starts that run")
        await user.press("enter")
        await user.until(lambda: len(list_runs()) == 2)
        assert limits_of(list_runs()[0].options) == LIMITS
        assert list_runs()[0].source_path == spectacles


async def test_the_forms_limits_stay_with_an_old_draft_and_an_older_run_and_apply(mine, limits):
    run = new_run(mine, Options(max_s=5, cores=2))
    keep_draft(read_document(mine), Options(max_r=8, cores=7))
    async with using("one-loop", limits) as user:
        next_run = user.app.workspace.next_run
        await user.open("mine.txt")
        assert next_run.options == Options(max_r=8, **LIMITS)
        await user.press("6")
        await user.see("u Resume")
        await user.press("enter")
        await user.see("Stages")
        assert limits_of(next_run.options) == LIMITS
        await user.press("u")
        await user.see("Next:")
    assert list_runs() == [run]
    assert list_runs()[0].options == Options(max_s=5, **LIMITS)


async def test_attaching_brings_a_runs_parameters_but_keeps_the_forms_limits(mine):
    await finished_run(mine, Options(max_s=5, cores=2))
    await finished_run(mine, Options(**LIMITS))
    async with using() as user:
        await user.has_result()
        next_run = user.app.workspace.next_run
        next_run.settle_options(Options(**LIMITS))
        await user.press("6")
        await user.see("2 runs", "cores=1 max_memory=3G", "max_s=5 cores=2")
        await user.press("down", "enter")
        await user.until(lambda: next_run.options.max_s == 5)
        assert limits_of(next_run.options) == LIMITS


async def test_a_bare_start_marks_the_earlier_run_and_leaves_it_its_limits(mine):
    await finished_run(mine, Options(max_s=5, **LIMITS))
    async with using() as user:
        await user.has_result()
        await user.see("an earlier run, started ")
        await user.until(lambda: user.document.path == mine)
        assert limits_of(user.app.workspace.open_result.options) == LIMITS
        await user.press("r")
        await user.until(lambda: len(list_runs()) == 2)
        await user.see("Next:")
        assert "earlier run" not in user.screen
        assert list_runs()[0].options == Options(max_s=5)


async def test_pins_go_into_a_log_only_after_a_question(mine):
    log = mine.rename(mine.with_suffix(".log"))
    await finished_run(log)
    async with using() as user:
        await user.has_result()
        await pin(user, "I_211")
        await user.press("w")
        await user.see("mine.log is a log")
        await user.press("n")
        assert log.read_text() == TEXT
        await user.press("w")
        await user.see("mine.log is a log")
        await user.press("y")
        await user.see("Saved the pins in mine.log")
        assert read_problem(log).priority == (BOSONIC,)


@pytest.fixture
def slow_switch(monkeypatch):
    """A change of basis is made, but arrives only when the event is set."""
    release, switch = Event(), Chooser.switch_basis

    async def slow(chooser, basis):
        result = await switch(chooser, basis)
        await in_thread(release.wait)
        return result

    monkeypatch.setattr(Chooser, "switch_basis", slow)
    yield release
    release.set()


async def test_an_export_waits_for_a_change_of_basis_which_ctrl_c_cancels(spectacles, slow_switch):
    await finished_run(spectacles)
    async with using() as user:
        await user.has_result()
        before = user.result
        await user.type("4bfinite")
        await user.press("enter")
        await user.see("Working…")
        await user.press("ctrl+c")
        await user.see("Cancelled. The result is as it was.")
        assert user.result is before
        await user.changes("p")
        assert user.result.options.basis == "lines"
        await user.changes("u")
        await user.type("bfinite")
        await user.press("enter", "x", "enter")
        await user.see("Waiting for")
        assert not Path("spectacles_result.m").exists()
        slow_switch.set()
        await user.see("Exported")
        assert user.result.masters != before.masters
        assert Path("spectacles_result.m").read_text() == render(user.result, "wolfram")


async def test_a_cancelled_change_leaves_the_earlier_ones_to_undo(spectacles, slow_switch):
    await finished_run(spectacles)
    async with using() as user:
        await user.has_result()
        first = user.result
        await pin(user, "I_111110;001")
        await user.type("bfinite")
        await user.press("enter")
        await user.see("Working…")
        await user.press("ctrl+c")
        await user.see("Cancelled.", "z Undo")
        await user.changes("z")
        assert user.result == first
        await user.changes("p")
        assert (len(user.result.problem.priority), user.result.options.basis) == (1, "lines")
        await user.changes("z")
        await user.until(lambda: "z Undo" not in user.screen)


async def test_each_change_of_basis_has_the_limits_that_are_set_now(spectacles, monkeypatch):
    await finished_run(spectacles)
    cores, perform = [], LocalCores.perform

    async def as_if_large(self, attempt, request):
        attempt.task = replace(attempt.task, memory=64 << 20)
        reply = await perform(self, attempt, request)
        cores.append(self.count)
        return reply

    monkeypatch.setattr(machine, "available_cores", lambda: 4)
    monkeypatch.setattr(LocalCores, "perform", as_if_large)
    async with using() as user:
        await user.has_result()
        set_limits = user.app.workspace.next_run.edit_options
        set_limits(Options(cores=1, max_memory=16 << 20))
        await user.type("4bpowers")
        await user.press("enter")
        await user.see("not enough memory")
        assert cores[-1] == 1
        set_limits(Options(cores=3))
        await user.type("bpowers")
        await user.changes("enter")
        assert cores[-1] == 3


async def test_the_header_and_the_export_say_that_the_input_has_changed(mine):
    changed = "This result is of mine.txt, which has changed since the run."
    await finished_run(mine)
    async with using() as user:
        await user.has_result()
        await user.until(lambda: user.document.path == mine)
        await user.press("1", "enter", "7", "*", "escape", "x")
        await user.see("Export the result of mine.txt", changed)
        await user.press("escape", "5")
        await user.see(changed)
        await user.press("1", "D", "enter", "5")
        await user.until(lambda: "This result is of" not in user.screen)
        mine.write_text(f"2*{TEXT}")
        await user.see(changed)
        await user.press("E", "enter", "x")
        await user.see(changed, "is open: one-loop.")


async def test_the_series_that_are_shown_are_exported(mine):
    await finished_run(mine)
    async with using() as user:
        await user.has_result()
        await user.press("5")
        for button in ("v Series", "v Hide series") * 2:
            await user.see(button)
            await user.press("v")
        await user.press("v", "x", "enter")
        await user.see("Exported")
        expanded = replace(user.result, options=replace(user.result.options, expand=0))
        assert Path("mine_result.m").read_text() == render(expanded, "wolfram")


async def test_a_stale_output_of_the_command_is_marked_and_can_be_written_again(mine):
    command = Path(sys.executable).with_name("sirena")
    subprocess.run([command, mine, "out.tex", "--format", "latex"], check=True, capture_output=True)
    before = Path("out.tex").read_text()
    async with using() as user:
        await user.has_result()
        assert "earlier result" not in user.screen
        await pin(user, "I_211")
        await user.see("out.tex holds an earlier result")
        await user.press("6")
        await user.see("out.tex (stale")
        await user.press("4", "W")
        await user.until(lambda: "Wrote out.tex" in user.screen and "earlier" not in user.screen)
        assert before != Path("out.tex").read_text() == render(user.result, "latex")
