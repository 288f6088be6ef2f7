from pathlib import Path

from sirena.model.options import Options
from sirena.reading.problem import parse_problem
from sirena_tui.state.input_document import problem_text
from support.app_driving import finished_run, using

SUMS = """
self = g*i[{2,1,1},{0,0},{0,0}] + 3*g;
vertex = y*i[{2,2,0},{0,0},{0,0}] + lambda*i[{3,1,0},{0,0},{0,0}];
ghost = 0;
"""


async def test_each_named_sum_is_shown_with_the_masters_that_survive_in_it():
    path = Path("sums.txt").absolute()
    path.write_text(SUMS)
    await finished_run(path)
    async with using() as user:
        await user.see("3 rules, 2 masters")
        await user.press("1")
        await user.see("3 integrals", "3 sums: self, vertex, ghost")
        await user.press("4")
        await user.see("Survives in self, vertex")
        await user.press("down")
        await user.see("Survives in vertex")
        for texts in (("self =", "+ 3 g"), ("vertex =", "+ I_310 × λ"), ("ghost =",)):
            await user.press(*"5" * (texts[0] == "self ="), "c")
            await user.see(*texts)


def test_the_input_of_a_json_result_keeps_its_sums_apart():
    problem = parse_problem(f"{SUMS}priority = [((2,1,1),(0,0),(0,0))]")
    assert parse_problem(problem_text(problem)) == problem


async def test_a_definition_in_the_form_reaches_the_summary_and_the_run():
    Path("eps.txt").write_text("i[{2,2,0},{0,0},{0,0}]/Epsilon")
    async with using("eps.txt") as user:
        await user.see("Warning: ", "Epsilon")
        await user.press("2", "down")
        while user.app.screen.focused.id != "define":
            await user.press("down")
        await user.type("Epsilon=(3-d)/2")
        await user.press("escape", "1")
        await user.until(lambda: "ready" in user.screen and "Warning" not in user.screen)
        await user.press("r")
        await user.has_result()
        await user.press("5")
        await user.see("d − 3", "pole 1")


async def test_the_sums_alone_are_shown_with_their_masters():
    path = Path("sums.txt").absolute()
    path.write_text(SUMS)
    await finished_run(path, Options(rules=False))
    async with using() as user:
        await user.see("3 sums, 2 masters")
        await user.press("4")
        await user.see("Survives in self, vertex")
        assert "Used by" not in user.screen and "Rules that" not in user.screen
        await user.press("5", "c")
        await user.see("self =", "+ 3 g")
