import random
from itertools import product

import pytest

from sirena.model.family import NONPLANAR, Family, standard_family
from sirena.model.options import Options
from sirena.model.ordering import orderings
from sirena.model.problem import Problem
from sirena.solver.seeding import canonical_integrals
from support.identities import ibp_identity, random_integral, random_shift, shifted
from support.solving import assert_all_vanish, solved

# Its scalar products have halves, and its loop momenta are not its first lines.
AWKWARD = Family(((1, 1, 1), (0, 0, 1), (1, 1, -1), (1, 0, 0), (1, -1, 1), (0, 1, 0)))

CASES = pytest.mark.parametrize(
    ("family", "dimension", "level"),
    [
        pytest.param(standard_family(1), -2, 6, id="one loop"),
        pytest.param(standard_family(2), 0, 7, id="two loops"),
        pytest.param(standard_family(3), 2, 7, id="three loops"),
        pytest.param(standard_family(3), 6, 5, id="three loops, high dimension"),
        pytest.param(standard_family(4), 6, 6, id="four loops"),
        pytest.param(NONPLANAR, 6, 6, id="non-planar"),
        pytest.param(AWKWARD, 2, 6, id="awkward family"),
    ],
)


def sample(family, dimension, level, count):
    rng = random.Random(f"{family} {dimension}")
    return rng, [random_integral(rng, family, dimension, level) for _ in range(count)]


@CASES
async def test_an_integral_and_its_shifted_form_agree(family, dimension, level):
    rng, integrals = sample(family, dimension, level, 40)
    shifts = [(integral, random_shift(rng, family, integral)) for integral in integrals]
    sums = [[(x, -1), *shifted(family, x, shift)] for x, shift in shifts if shift]
    assert len(sums) > 20
    await assert_all_vanish(sums, family, level=level)


@CASES
async def test_every_identity_of_a_seed_reduces_to_zero(family, dimension, level):
    """The seeds are at the very top, where no higher identity can make up for a skipped one."""
    _, seeds = sample(family, dimension, level, 25)
    operators = list(product(range(family.loops), repeat=2))
    sums = [ibp_identity(family, seed, i, j) for seed in seeds for i, j in operators]
    await assert_all_vanish(sums, family, seeds, level=level, max_r=level + 1, basis="powers")


async def test_no_identity_of_a_symmetric_sector_is_skipped():
    family, level = standard_family(4), 7
    group = sample(family, 6, level, 1)[1][0].group
    canonical = canonical_integrals(family, group, level, False, "normal")
    seeds = random.Random(1).sample([x for x in canonical if x.level == level], 150)
    sums = [ibp_identity(family, x, i, j) for x in seeds for i, j in product(range(4), repeat=2)]
    await assert_all_vanish(sums, family, seeds, level=level, max_r=level + 1, basis="powers")


@CASES
@pytest.mark.parametrize("basis", ["lines", "powers"])
async def test_a_result_fed_back_in_is_unchanged(family, dimension, level, basis):
    _, integrals = sample(family, dimension, level, 30)
    rules = await solved(integrals, family, basis=basis, level=level)
    masters = {master for rule in rules.values() for master in rule}
    again = await solved(integrals, family, masters, basis=basis, level=level)
    assert masters
    assert again == rules | {master: {master: 1} for master in masters}


@pytest.mark.parametrize("family", [standard_family(2), standard_family(3), AWKWARD])
@pytest.mark.parametrize("basis", ["lines", "powers"])
@pytest.mark.parametrize("sig_order", ["normal", "inverse"])
async def test_the_core_and_the_model_order_masters_alike(family, basis, sig_order):
    group = sample(family, 2, 6, 1)[1][0].group
    integrals = canonical_integrals(family, group, 6, True, sig_order)
    settings = {"basis": basis, "sig_order": sig_order, "level": 6, "max_r": 5}
    key = orderings(Problem(tuple(integrals), family=family), Options(**settings))[group].key
    for integral, rule in (await solved(integrals, family, **settings)).items():
        assert rule == {integral: 1} or all(key(master) < key(integral) for master in rule)


async def test_masters_stay_when_more_levels_are_seeded():
    _, integrals = sample(standard_family(3), 2, 6, 40)
    assert await solved(integrals) == await solved(integrals, level=8)
