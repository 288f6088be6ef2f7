"""What only large systems do, on systems small enough to compare with the plain way."""

import random

import pytest

from sirena.model.family import NONPLANAR, standard_family
from sirena.model.problem import Problem
from sirena.solver.seeding import Seeding
from support.identities import random_integral
from support.reductions import reduced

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
