import random
from functools import cache

import pytest

from sirena.errors import InputError, SirenaError
from sirena.events import MastersFound, Seeded, SubsystemFound, SubsystemProgress
from sirena.model.family import standard_family
from sirena.model.integral import Group
from sirena.model.options import Options
from sirena.model.problem import Problem
from sirena.solver.seeding import canonical_integrals, estimate
from support.identities import random_integral
from support.reductions import reduced, sint
from support.solving import solved

THREE_LOOPS = standard_family(3)
MERCEDES = sint("111111", "200", "001")


@cache
def fermionic_representatives(level):
    return canonical_integrals(THREE_LOOPS, Group(3, 2), level, True, "normal")


def test_the_estimate_counts_the_seeds():
    assert estimate(Problem((MERCEDES,)), Options()).seeds == len(fermionic_representatives(6))
    found = estimate(Problem((MERCEDES,)), Options(level=7))
    assert found.seeds == len(fermionic_representatives(7))
    assert found.equations == 9 * found.seeds


@pytest.mark.parametrize(("max_r", "max_s", "alpha_ini"), [(6, 6, 0), (7, 2, -1), (5, 0, -1)])
def test_without_rerun_the_seeds_are_those_that_the_limits_allow(max_r, max_s, alpha_ini):
    allowed = [
        x
        for x in fermionic_representatives(9)
        if sum(x.alpha) <= max_r and sum(x.beta) <= max_s and min(x.alpha) >= alpha_ini
    ]
    options = Options(max_r, max_s, alpha_ini, rerun=False)
    assert estimate(Problem((MERCEDES,)), options).seeds == len(allowed)


async def test_without_rerun_small_limits_leave_more_masters_and_a_warning():
    integral = sint("221111", "220")
    limited = await reduced([integral], rerun=False, max_r=5)
    assert limited.rules[integral] != (await reduced([integral])).rules[integral]
    assert any("may be reducible" in warning for warning in limited.warnings)
    ample = await reduced([sint("111111", "200")], rerun=False, max_r=7, alpha_ini=-1)
    assert ample.rules == (await reduced([sint("111111", "200")], max_r=7)).rules


async def test_with_rerun_limits_that_are_too_small_do_no_harm():
    assert await solved([MERCEDES], max_s=0, alpha_ini=0) == await solved(
        [MERCEDES], max_s=9, alpha_ini=-4
    )


async def test_rerun_goes_on_until_the_seeds_are_one_level_above_the_masters():
    events = []
    rules = await solved([sint("111110", "000", "001")], emit=events.append)
    rounds = [event for event in events if isinstance(event, MastersFound)]
    highest = max(master.level for rule in rules.values() for master in rule)
    assert [event.level for event in events if isinstance(event, Seeded)] == [6, highest + 1]
    assert [event.final for event in rounds] == [False, True]
    assert set(rounds[-1].masters) == {master for rule in rules.values() for master in rule}


async def test_each_dimension_and_each_statistics_is_a_subsystem_of_its_own():
    events = []
    await solved([MERCEDES, sint("111110"), sint("110011")], emit=events.append)
    found = {event.subsystem for event in events if isinstance(event, SubsystemFound)}
    done = {e.subsystem for e in events if isinstance(e, SubsystemProgress) and e.stage == "done"}
    assert (
        found
        == done
        == {
            "3-loop fermionic, dimension 2",
            "3-loop bosonic, dimension 2",
            "3-loop bosonic, dimension 4",
        }
    )


async def test_several_dimensions_and_loop_orders_reduce_as_each_does_alone():
    rng = random.Random(2)
    cases = [(1, 0, 4), (2, 0, 5), (2, -2, 6), (3, 2, 6), (3, 4, 5)]
    integrals = [random_integral(rng, standard_family(loops), *rest) for loops, *rest in cases]
    together = await solved(integrals)
    for integral in integrals:
        assert await solved([integral]) == {integral: together[integral]}


async def test_a_level_below_the_inputs_is_refused():
    with pytest.raises(InputError, match=r"level = 5 is below .* 6"):
        await solved([MERCEDES], level=5)


async def test_a_job_far_too_large_is_refused_before_any_work():
    with pytest.raises(SirenaError, match="not enough memory"):
        await solved([sint((20, 20, 20, 20, 1, 1, 1, 1, 1, 1), (60, 60, 20, 20))])
    with pytest.raises(SirenaError, match="levels below 120"):
        await solved([sint((60, 60, 60, 1, 1, 1))])
