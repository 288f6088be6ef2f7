import random

from sirena.execution.executors import open_executor
from sirena.model.integral import Integral
from sirena.reading.problem import parse_problem, read_problem
from sirena.reduction import run_stages
from sirena.runs.store import list_runs
from support.app_driving import using

SPECTACLES = Integral((1, 1, 1, 1, 1, 0), (0, 0, 0), (0, 0, 1))


async def fresh(text, options):
    async with open_executor(options, None, in_process=True) as executor:
        return await run_stages(parse_problem(text), options, executor)


async def type_a_pin(user, text, *shown):
    await user.press("t")
    await user.type(text)
    await user.see(*shown)


async def test_a_replacement_does_what_its_preview_said_and_goes_back_to_the_input(spectacles):
    async with using(spectacles, run=True) as user:
        await user.has_result()
        first = user.result
        await user.press("4")
        await user.see("basketball")
        await user.press("s")
        await user.see(
            "1/(d−3)², so it is needed to ε²", "Survives in combined", "In sums", "1 with poles"
        )
        await user.press("enter")
        await user.see("If you pin it", "2 → 0", "enter Pin it")
        assert user.screen.splitlines()[-1].count("Pin") == 1
        preview = user.app.view.replacements.selected
        await user.changes("p")
        await user.see("Pinned", "no poles")
        assert user.result.masters[0] == preview.integral
        assert len(user.result.masters) == preview.after.masters
        await user.press("w")
        await user.see("Saved")
        assert read_problem(spectacles).priority == (preview.integral,)
        assert spectacles.read_text().startswith("# Mine.")
        await user.changes("z")
        assert user.result.rules == first.rules
        assert len(list_runs()) == 1


async def test_random_choices_in_a_reopened_run_equal_a_fresh_run_of_the_editors_text():
    async with using("chosen-masters", run=True) as user:
        await user.has_result()
    async with using() as user:
        await user.has_result()
        await user.press("4")
        await user.see("spectacles")
        chance = random.Random(3)
        await user.changes("right_square_bracket")
        assert user.result.problem.priority[0] == SPECTACLES
        for _ in range(4):
            masters = [n for n, row in enumerate(user.app.view.table.rows) if hasattr(row, "pin")]
            await user.press("home", *["down"] * chance.choice(masters))
            await user.changes("u" if user.app.view.table.master.pin else "p")
        for basis in ("finite", "factorised", "powers"):
            await user.type(f"b{basis}")
            await user.changes("enter")
        chosen, next_run = user.result, user.app.workspace.next_run
        await user.until(lambda: next_run.options.basis == "powers")
        again = await fresh(user.document.text, next_run.options)
        assert (again.rules, again.combined) == (chosen.rules, chosen.combined)
    (run,) = list_runs()
    assert run.result().masters == chosen.masters


async def test_a_typed_pin_that_cannot_work_says_why_and_a_high_one_gets_a_larger_run(spectacles):
    async with using(spectacles, run=True) as user:
        await user.has_result()
        await user.press("4")
        await type_a_pin(user, "I_111110;001", "Replaces", "3 → 1")
        await user.changes("enter")
        for text, reason in {
            "((1,1,0,1,0,0),(0,0,0),(0,0,1))": "is zero",
            "((2,1,1,1,1,0),(0,0,0),(0,0,1))": "another mass dimension",
            "((1,1,1,1,0,1),(0,0,0),(0,0,1))": "depends on earlier",
            "((1,1,": "Column",
        }.items():
            await type_a_pin(user, text, reason)
            await user.press("enter", "escape")
        assert user.result.problem.priority == (SPECTACLES,)
        await type_a_pin(user, "((3,1,1,1,1,0),(4,0,0),(0,0,1))", "Enter starts that run")
        await user.press("enter")
        await user.until(lambda: len(list_runs()) == 2 and user.app.current == "run")
        await user.see("Next:")
        assert [pin.level for pin in user.result.problem.priority] == [5, 7]


async def test_even_odd_relations_start_a_new_run(sunsets):
    async with using(sunsets, run=True) as user:
        await user.has_result()
        assert any(any(master.sigma) for master in user.result.masters)
        await user.type("4beven")
        await user.press("enter")
        await user.until(lambda: user.app.workspace.open_result and user.result.options.even_odd)
        assert not any(any(master.sigma) for master in user.result.masters)
        await user.press("5")
        await user.press("p")
        await user.see("2^d")


async def test_a_four_loop_run_is_shown_whole_on_a_small_screen_and_can_be_searched():
    async with using("four-loop", run=True) as user:
        await user.has_result()
        await user.press("4")
        await user.see("× tadpole", "Uses", "Worst pole")
        await user.type("/melon")
        await user.see("hidden")
        assert {row.topology for row in user.app.view.table.rows} == {"melon"}
        master = user.app.view.table.master
        await user.press("enter", "f")
        await user.see(f"{master.uses} of {len(user.result.rules)}")
        assert all(
            master.integral in user.result.rules[r.subject] for r in user.app.view.table.rows
        )
