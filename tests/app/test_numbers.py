import re
from pathlib import Path

from sirena.model.options import Options
from sirena.values.expansion import expand
from sirena.writing.export import render
from sirena_tui.typesetting.formulas import decimal_text
from sirena_tui.typesetting.plot import finite_part_plot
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
        await user.see("combined =", "2.63857×10⁻⁴ T⁴ g")
        await user.changes("4", "p")
        await user.until(
            lambda: user.result.numbers and not user.app.workspace.open_result.under_way
        )
        await user.press("5", "g")
        # Their finite part has 6 times the pole in front of ln(μ̄/4πT).
        await user.see("0.00158314 T⁴ g L", "L = ln(μ̄/(4πT))")
        for number, _ in expand(user.result, 0).sums[""].inexact[0]:
            await user.see(decimal_text(number.value) * bool(number.value))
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
