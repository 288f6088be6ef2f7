import asyncio
import random

import pytest

from sirena.bases.chooser import Chooser, PinRefused
from sirena.bases.pins import Refusal
from sirena.errors import SirenaError
from sirena.execution.executors import open_executor
from sirena.values.poles import pole_order
from sirena.writing.stored.reader import result_from_json
from sirena.writing.stored.writer import result_to_json
from support.reductions import (
    assert_combined_is_the_sum,
    choosing,
    content,
    costly_poles,
    reduced,
    sint,
    three_loop_problem,
)

PROBLEM = three_loop_problem(0)
OTHERS = three_loop_problem(7).integrals
SPECTACLES = sint("111110", "000", "001")
DOTTED = sint("220011", "110", "101")


async def change_at_random(chooser, rng):
    pins, roll = list(chooser.pins), rng.random()
    if roll < 0.5 or not pins:
        try:
            await chooser.pin(rng.choice([*PROBLEM.integrals, *OTHERS]))
        except PinRefused:
            assert list(chooser.pins) == pins
    elif roll < 0.6:
        await chooser.unpin(rng.choice(pins))
    elif roll < 0.75:
        await chooser.reorder(rng.sample(pins, len(pins)))
    elif roll < 0.9 or not chooser.can_undo:
        await chooser.switch_basis(rng.choice(["lines", "powers", "finite"]))
    else:
        await chooser.undo()


@pytest.mark.parametrize(
    ("basis", "even_odd"), [("lines", False), ("powers", False), ("finite", False), ("lines", True)]
)
async def test_random_choices_in_a_reopened_result_equal_a_fresh_run(basis, even_odd):
    rng = random.Random(basis)
    settings = {"even_odd": even_odd}
    first = await reduced(PROBLEM, rng.sample(OTHERS, 2), basis=basis, **settings)
    seen = set()
    async with choosing(result_from_json(result_to_json(first), "saved")) as chooser:
        for _ in range(10):
            await change_at_random(chooser, rng)
            fresh = await reduced(PROBLEM, chooser.pins, basis=chooser.basis, **settings)
            assert content(chooser.result) == content(fresh)
            seen.add(fresh.masters)
        assert_combined_is_the_sum(chooser.result)
    assert len(seen) > 3


async def test_a_result_without_checkpoints_can_still_be_changed():
    async with choosing(await reduced([SPECTACLES], [DOTTED]), checkpoints=None) as chooser:
        assert content(await chooser.unpin(DOTTED)) == content(await reduced([SPECTACLES]))


@pytest.mark.parametrize(
    ("pin", "obstacle"),
    [
        (sint("111110", "100", "001"), "zero"),
        (sint("111110", "000", "100"), None),
        (sint("111101", "000", "001"), "dependent"),
        (SPECTACLES, "dependent"),
        (SPECTACLES._replace(beta=()), "dependent"),
        (sint("111111"), "dimension"),
        (sint("211"), "loops"),
        (sint("331110", "440", "001"), "level"),
    ],
)
async def test_a_pin_that_cannot_work_says_why_and_changes_nothing(pin, obstacle):
    result = await reduced(PROBLEM, [SPECTACLES])
    async with choosing(result) as chooser:
        preview = await chooser.preview(pin)
        assert isinstance(preview, Refusal) == bool(obstacle)
        if obstacle:
            assert (preview.obstacle, preview.needs_larger_run) == (obstacle, obstacle == "level")
            with pytest.raises(PinRefused) as refused:
                await chooser.pin(pin)
            assert refused.value.refusal == preview
        assert chooser.result is result and not chooser.can_undo


async def test_a_preview_tells_what_the_pin_then_does():
    result = await reduced([SPECTACLES], [DOTTED])
    async with choosing(result) as chooser:
        preview = await chooser.preview(SPECTACLES)
        assert (preview.before.masters, preview.before.worst_pole) == (3, 2)
        assert (preview.after.masters, preview.after.worst_pole) == (1, 0)
        assert (preview.removed, preview.added) == (result.masters, (SPECTACLES,))
        assert (await chooser.pin(SPECTACLES)).masters == (SPECTACLES,)
        assert chooser.pins == preview.pins
        assert await chooser.undo() is result


@pytest.mark.parametrize("settings", [{}, {"basis": "finite"}, {"even_odd": True}])
async def test_a_preview_counts_the_masters_and_poles_of_the_rewritten_rules(settings):
    rng, pinned = random.Random(1), 0
    async with choosing(await reduced(PROBLEM, **settings)) as chooser:
        for pin in rng.sample([*PROBLEM.integrals, *OTHERS], 8):
            now, preview = chooser.result, await chooser.preview(pin)
            if isinstance(preview, Refusal):
                continue
            then, pinned = await chooser.pin(pin), pinned + 1
            poles = dict.fromkeys(then.masters, 0)
            for terms in (*then.rules.values(), then.combined):
                poles |= {x: max(poles[x], pole_order(value)) for x, value in terms.items()}
            costly = [n for x, n in poles.items() if n and not PROBLEM.is_product(x)]
            assert preview.cost == (len(then.masters), max(costly, default=0), len(costly))
            assert preview.pole == poles.get(pin, 0)
            assert {*now.masters, *preview.added} - {*preview.removed} == {*then.masters}
    assert pinned > 3


@pytest.mark.parametrize(("basis", "pins"), [("lines", []), ("lines", [DOTTED]), ("finite", [])])
async def test_replacements_are_ranked_and_each_does_what_it_says(basis, pins):
    result = await reduced(PROBLEM, pins, basis=basis)
    master = pins[0] if pins else result.masters[-1]
    async with choosing(result) as chooser:
        previews = await chooser.replacements(master, limit=3)
        assert len(previews) == 3
        assert [x.cost for x in previews] == sorted(x.cost for x in previews)
        for preview in previews:
            then = await chooser.set_pins(preview.pins)
            assert master not in then.masters and preview.integral in then.masters
            assert preview.cost[::2] == (len(then.masters), len(costly_poles(then)))
            await chooser.undo()


async def test_replacements_reach_beyond_the_input():
    async with choosing(await reduced([sint("220")])) as chooser:
        assert sint("211") in [x.integral for x in await chooser.replacements(sint("220"), 50)]


async def test_rules_that_a_change_does_not_reach_are_not_rebuilt():
    async with choosing(await reduced([sint("511"), sint("331", "02")])) as chooser:
        before = (await chooser.pin(sint("151"))).rules
        after = (await chooser.pin(sint("331", "02"))).rules
    assert after[sint("511")] is before[sint("511")]
    assert after[sint("331", "02")] == {sint("331", "02"): 1}


async def test_changes_asked_for_together_apply_in_order():
    async with choosing(await reduced([sint("511"), sint("331")])) as chooser:
        await asyncio.gather(chooser.pin(sint("511")), chooser.pin(sint("331")), chooser.undo())
        assert chooser.pins == (sint("511"),)


async def test_impossible_requests_get_clear_errors():
    async with choosing(await reduced([sint("211")], [sint("121")])) as chooser:
        for request, words in [
            (chooser.undo(), "no change of basis to undo"),
            (chooser.unpin(sint("211")), "is not pinned"),
            (chooser.reorder([]), "just the present ones"),
            (chooser.switch_basis("best"), "lines, powers, finite or factorised"),
            (chooser.replacements(sint("220")), "is not a master"),
        ]:
            with pytest.raises(SirenaError, match=words):
                await request
        assert (await chooser.unpin(sint("121", "000"))).masters == (sint("220"),)


async def test_a_reopened_run_is_never_eliminated_again(tmp_path):
    result = await reduced(PROBLEM, OTHERS[:1], checkpoints=tmp_path)
    ran = set()
    async with open_executor(result.options, tmp_path, in_process=True) as executor:
        run = executor.run

        async def recorded(task, on_progress=None):
            if executor.stored(task) is None:
                ran.add(task.function)
            return await run(task, on_progress)

        executor.run = recorded
        chooser = Chooser(result, executor)
        await chooser.pin(OTHERS[1])
        await chooser.switch_basis("powers")
        await chooser.replacements(chooser.result.masters[-1], limit=1)
    assert "replay" in ran
    assert not ran & {"eliminate_cut", "link_block"}


async def test_a_simple_master_is_replaced_by_holding_the_more_complex_ones():
    result = await reduced([SPECTACLES, *(await reduced([SPECTACLES])).masters])
    simplest, *others = result.masters
    async with choosing(result) as chooser:
        [preview] = [
            x for x in await chooser.replacements(simplest, 30) if x.integral == SPECTACLES
        ]
        assert (preview.held, preview.removed) == (tuple(others), (simplest,))
        assert (await chooser.set_pins(preview.pins)).masters == (*others, SPECTACLES)


async def test_replacements_stay_within_the_input_at_very_high_powers():
    async with choosing(await reduced([sint((100, 30, 0)), sint((100, 31, -1))])) as chooser:
        [preview] = await chooser.replacements(sint((100, 30, 0)))
    assert preview.integral == sint((100, 31, -1))


async def test_a_cancelled_change_leaves_the_choice_as_it_was():
    result = await reduced(PROBLEM)
    async with choosing(result) as chooser:
        change = asyncio.create_task(chooser.switch_basis("powers"))
        await asyncio.sleep(0)
        change.cancel()
        with pytest.raises(asyncio.CancelledError):
            await change
        assert chooser.result is result
        powers = await chooser.switch_basis("powers")
    assert content(powers) == content(await reduced(PROBLEM, basis="powers"))
