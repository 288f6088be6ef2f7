"""What only large systems do, on systems small enough to compare with the plain way."""

import random

import pytest

from sirena.events import Message, Seeded
from sirena.graphs.graph import graphs_of
from sirena.model.family import NONPLANAR, standard_family
from sirena.model.options import Options
from sirena.model.problem import Problem
from sirena.solver.seeding import Seeding, estimate
from support.identities import random_integral
from support.reductions import reduced, sint
from support.solving import assert_all_vanish, solved

THREE, FOUR = standard_family(3), standard_family(4)


@pytest.mark.parametrize("basis", ["lines", "powers"])
@pytest.mark.parametrize(
    ("family", "dimension", "level", "settings"),
    [
        (standard_family(2), -2, 8, {"method": "ibp"}),
        (THREE, 0, 8, {}),
        (THREE, 2, 7, {"sig_order": "inverse", "max_r": 5}),
        (THREE, 2, 6, {"rerun": False}),
        (FOUR, 4, 7, {"level": 7}),
        (NONPLANAR, 2, 7, {}),
    ],
    ids=lambda value: getattr(value, "loops", None),
)
async def test_links_without_vectors_give_the_same_rules(
    family, dimension, level, settings, basis, monkeypatch
):
    rng = random.Random(level)
    *integrals, pin = (random_integral(rng, family, dimension, level) for _ in range(40))
    problem, found = Problem(tuple(integrals), family=family), []
    for keeps_vectors in True, False:
        monkeypatch.setattr(Seeding, "keeps_vectors", keeps_vectors)
        found.append(await reduced(problem, (pin,), basis=basis, **settings))
    assert found[0].masters
    assert (found[0].rules, found[0].masters) == (found[1].rules, found[1].masters)


def pyramid(family, seed):
    """Thirty integrals of graphs at level 6, and three at level 7."""
    rng, found = random.Random(seed), []
    for level, count in (6, 30), (7, 33):
        while len(found) < count:
            x = random_integral(rng, family, 4, level)
            if x.level == level and any(x.sigma) and graphs_of(family, x.sector):
                found.append(x)
    return found


@pytest.mark.parametrize(("seed", "basis"), [(0, "lines"), (1, "lines"), (2, "powers")])
async def test_sectors_that_are_no_graph_change_no_rule(seed, basis, monkeypatch):
    *integrals, pin = pyramid(NONPLANAR, seed)
    problem = Problem(tuple(integrals), family=NONPLANAR)
    seeds, graphs = estimate(problem, Options()).seeds, await reduced(problem, (pin,), basis=basis)
    monkeypatch.setattr(Seeding, "_no_graphs", set())
    assert estimate(problem, Options()).seeds > 1.5 * seeds
    full = await reduced(problem, (pin,), basis=basis)
    assert (graphs.rules, graphs.masters) == (full.rules, full.masters)


async def test_a_sector_that_is_no_graph_is_seeded_for_its_own_integral():
    coupled = sint("3000011001", "0000", "0001")
    assert graphs_of(NONPLANAR, coupled.sector) is None
    rule = (await solved([coupled], NONPLANAR))[coupled]
    assert rule
    assert {master.sector for master in rule} == {coupled.sector}


@pytest.mark.parametrize("family", [FOUR, NONPLANAR], ids=["standard", "nonplanar"])
@pytest.mark.parametrize("seed", range(2))
async def test_a_level_for_each_block_gives_rules_that_full_seeding_confirms(
    family, seed, monkeypatch
):
    integrals, events = pyramid(family, seed), []
    usual = estimate(Problem(tuple(integrals), family=family), Options()).seeds
    with monkeypatch.context() as patch:
        patch.setattr("sirena.solver.seeding.PYRAMID_FROM", 0)
        rules = await solved(integrals, family, emit=events.append)
    assert next(event.seeds for event in events if isinstance(event, Seeded)) < usual
    assert any(isinstance(event, Message) and "level = 8" in event.text for event in events)
    sums = [[(integral, -1), *rule.items()] for integral, rule in rules.items()]
    await assert_all_vanish(sums, family, integrals, level=8)
