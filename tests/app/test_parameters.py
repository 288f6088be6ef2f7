from pathlib import Path

from sirena.model.options import Options
from sirena.reading.options import read_options
from sirena.reading.problem import read_problem
from sirena.runs.store import list_runs
from sirena.solver.seeding import estimate
from sirena_tui.quantities import brief
from support.app_driving import using


async def test_the_form_checks_estimates_saves_and_loads(spectacles):
    Path("given.txt").write_text("max_s = 4\nbasis = powers\n")
    async with using(spectacles, Path("given.txt")) as user:
        await user.press("2")
        cost = estimate(read_problem(spectacles), Options(max_s=4, basis="powers"))
        await user.see(f"{brief(cost.equations)} equations", "‹ powers ›", "max_s*")
        await user.pilot.resize_terminal(120, 35)
        await user.see("alpha_ini", "bosonic")
        await user.press("down", "up")
        await user.see("work_dir", "digits")
        await user.press("down", "escape")
        await user.press("down", "x")
        await user.see("max_r must be a whole number")
        await user.press("ctrl+r")
        await user.see("The run cannot start")
        assert list_runs() == []
        await user.press("escape", "enter", "7", "down", "down", "down", "right", "ctrl+s")
        await user.type("params.txt")
        await user.press("enter")
        await user.see("Saved params.txt")
        wanted = Options(max_r=7, max_s=4, sig_order="inverse", basis="powers")
        assert read_options("params.txt") == wanted
        await user.press("escape", "D")
        await user.see("‹ lines ›")
        await user.type("lparams.txt")
        await user.press("enter")
        await user.see("● inverse")
        assert user.app.workspace.next_run.options == wanted


async def test_the_method_that_is_chosen_in_the_form_is_used(sunsets):
    async with using(sunsets) as user:
        await user.press("2")
        await user.see("closed formulas reduce this input")
        await user.click("○ ibp")
        await user.see(" seeds")
        await user.press("r")
        await user.has_result()
        assert user.result.options.method == "ibp" and user.result.levels


async def test_a_mistyped_power_is_named_before_the_run():
    integrals = [((power, 1, 1, 1, 1, 0), (0, 0, 0), (0, 0, 1)) for power in (1, 2)]
    integrals.append(((11, 1, 1, 1, 1, 1), (20, 0, 0), (0, 0, 1)))
    Path("typo.txt").write_text(f"sints_in = {integrals}")
    async with using("typo.txt") as user:
        await user.see("One integral makes this run far larger", "((11,1,1,1,1,1)")
        await user.press("2")
        await user.see(" seeds", "One integral makes this run far larger")
