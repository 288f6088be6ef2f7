import re
from pathlib import Path

import sirena
from sirena.model.options import Options
from sirena.runs.store import list_runs
from sirena.writing.export import render
from sirena_tui.typesetting.plot import finite_part_plot
from sirena_tui.widgets.field import Field
from support.app_driving import finished_run, using


async def test_numbers_show_on_card_and_sum_follow_a_pin_and_go_into_the_export():
    path = Path("ball.txt").absolute()
    path.write_text("g*i[{1,1,0,0,1,1},{0,0,0},{0,0,0}]")
    run = await finished_run(path)
    async with using(size=(120, 35)) as user:
        await user.has_result()
        user.app.workspace.next_run.edit_options(Options(digits=6))
        await user.press("4")
        await user.see("Press n to compute")
        await user.press("n")
        await user.see("Numbers for 1 hard master, to 6 digits")
        # Arnold and Zhai's pole of the basketball: (T²/12)² 6/(4π)² = 2.638572e-4 T⁴.
        await user.see("+ ε⁻¹ × 2.63857×10⁻⁴ T⁴", "Finite part in units of T⁴", "2π")
        await user.press("5")
        await user.see("combined =", "0.0416667", "(4π)²")
        await user.changes("4", "p")
        await user.until(
            lambda: user.result.numbers and not user.app.workspace.open_result.under_way
        )
        await user.press("5", "g")
        # Their finite part has 6 times the pole in front of ln(μ̄/4πT).
        await user.see("0.250000 L", "L = ln(μ̄/(4πT)) + γ", "A pole 1/ε is left")
        await user.type("xball.tex")
        await user.press("enter")
        await user.see("Exported")
        assert Path("ball.tex").read_text() == render(user.result, "latex")
        assert re.search(r"2\.?63857", Path("ball.tex").read_text())
        assert run.result().numbers == user.result.numbers


def test_the_plot_runs_from_half_pi_to_eight_pi():
    """1 − ln(μ̄/4πT) falls from 1 + 3 ln 2 to 1 − ln 2."""
    rows = ["".join(text for text, _ in line) for line in finite_part_plot((1.0, -1.0), 2, 50)]
    assert rows[1].startswith(" 3.08 │") and rows[4].startswith("0.307 │ ")
    assert rows[1][-1] == " " != rows[4][-1]
    assert rows[-1].split() == ["π/2", "π", "2π", "4π", "8π"]


BALL = "g*i[{1,1,0,0,1,1},{0,0,0},{0,0,0}]"


async def test_numbers_go_on_after_the_app_has_gone_and_keep_the_pins():
    path = Path("ball.txt").absolute()
    path.write_text(BALL)
    run = await finished_run(path)
    async with using(size=(120, 35)) as user:
        await user.has_result()
        await user.changes("4", "p")
        user.app.workspace.next_run.edit_options(Options(digits=25))
        await user.press("n")
        await user.until(lambda: user.app.workspace.is_running)
    async with using(size=(120, 35)) as user:
        await user.has_result()
        await user.until(lambda: user.result.numbers)
        await user.press("5")
        await user.see("0.04166666666666")
        assert user.result.problem.priority and list_runs() == [run]
        stages = {each.stage: each.status for each in user.app.workspace.watch.state.stages()}
        assert stages["elimination"] != "skipped" != stages["numbers"]


async def test_a_result_from_a_file_gets_a_run_for_its_numbers_and_its_export():
    sirena.sirena(BALL).export("ball.json", "json")
    async with using("ball.json", size=(120, 35)) as user:
        await user.type("xout.m")
        await user.until(lambda: user.app.screen.query(Field))
        user.app.screen.query(Field).last().value = "5"
        await user.press("enter")
        await user.see("Exported")
        assert "2.6386`5*^-4" in Path("out.m").read_text()
        assert list_runs()[0].result().numbers


async def test_cancelled_numbers_leave_the_result_open_to_pins():
    path = Path("ball.txt").absolute()
    path.write_text(BALL)
    run = await finished_run(path)
    async with using(size=(120, 35)) as user:
        await user.has_result()
        user.app.workspace.next_run.edit_options(Options(digits=100))
        await user.press("4", "n")
        await user.see("Numbers ", "^c cancels")
        await user.press("ctrl+c")
        await user.until(lambda: not user.app.workspace.is_running)
        await user.changes("p")
        await user.until(lambda: run.result().problem.priority)
        assert not user.result.numbers and run.status().state == "cancelled"
