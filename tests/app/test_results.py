from dataclasses import replace
from pathlib import Path

from sirena.algebra.coefficient import summands
from sirena.model.integral import Integral
from sirena.writing.export import SUFFIXES, render
from sirena_tui.typesetting import equations
from support.app_driving import finished_run, using


async def test_rules_can_be_searched_read_and_saved(sunsets):
    async with using(sunsets, run=True) as user:
        await user.has_result()
        await user.press("5")
        await user.see("combined =", "g²")
        await user.type("/((2, 1, 1)")
        await user.see("1 of 2", "I_211 =", "− I_220 × ──────────────", "(d − 5)(d − 2)")
        await user.press("enter", "p")
        await user.see("\n(-1/((d - 5)*(d - 2))) * i[{2,2,0},{0,0},{0,0}]")
        await user.press("s", "enter")
        await user.see("Saved rule.m")
        assert Path("rule.m").read_text().startswith("i[{2,1,1},{0,0},{0,0}] ->\n(-1/")


async def test_values_give_the_tadpoles_series_and_closed_form():
    Path("tadpole.txt").write_text("sints_in = [((1,),(0,),(1,))]")
    async with using("tadpole.txt", run=True) as user:
        await user.has_result()
        await user.press("5", "enter", "v")
        await user.see("− ε⁰ × ──", " T²", " 24", "O(ε¹)", "Γ(")
        await user.press("e", "1", "enter")
        await user.see("O(ε²)")
        await user.press("x", "enter")
        await user.see("Exported")
        expanded = replace(user.result, options=replace(user.result.options, expand=1))
        assert Path("tadpole_result.m").read_text() == render(expanded, "wolfram")


async def test_every_format_is_exported_and_json_opens_again_for_choosing(spectacles):
    async with using(spectacles, run=True) as user:
        await user.has_result()
        result = user.result
        for steps, (format, suffix) in enumerate(SUFFIXES.items(), -1):
            path = Path(f"spectacles_result{suffix}")
            await user.press("x", "tab", *(["right"] * steps if steps >= 0 else ["left"]), "enter")
            await user.see(f"Exported to {path}")
            assert path.read_text() == render(result, format)
    async with using(path) as user:
        await user.see("combined =")
        assert user.result.rules == result.rules
        await user.type("4tI_111110;001")
        await user.changes("enter")
        assert user.result.masters == (Integral((1, 1, 1, 1, 1, 0), (0, 0, 0), (0, 0, 1)),)
        await user.press("w", "enter")
        await user.see("exists")
        await user.type("again.txt")
        await user.press("enter")
        await user.see("Saved the pins in again.txt")
        await user.open("again.txt")
        await user.see("1 integral", "1 in priority", "with coefficients")


async def test_an_export_that_cannot_be_written_says_why_and_loses_nothing(sunsets):
    original = sunsets.read_text()
    async with using(sunsets, run=True) as user:
        await user.has_result()
        await user.type("xnowhere/out.m")
        await user.press("enter")
        await user.see("nowhere/out.m: ", "Export the result")
        await user.press("ctrl+u")
        await user.type("sunsets.txt")
        await user.press("enter")
        await user.see("Press Enter again")
        await user.press("enter")
        await user.see("That is the input file")
        assert sunsets.read_text() == original


async def test_a_long_sum_is_typeset_only_where_it_is_read(monkeypatch):
    path = Path("long.txt").absolute()
    path.write_text(" + ".join(f"g^{n}*i[{{{n}}},{{0}},{{0}}]/(d - {n})" for n in range(1, 101)))
    await finished_run(path)
    set_so_far = []
    monkeypatch.setattr(equations, "summands", lambda x: set_so_far.append(x) or summands(x))
    async with using() as user:
        await user.has_result()
        await user.press("5", "c")
        await user.see("combined =", "d − 2")
        await user.press("G")
        await user.see("g¹⁰⁰", "d − 100")
        await user.press("pageup", "pageup")
        await user.until(lambda: "d − 88" in user.screen and "…" not in user.screen)
        assert 0 < len(set_so_far) < 50
