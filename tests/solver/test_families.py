import random
from itertools import pairwise

import pytest

from sirena.model.family import NONPLANAR, standard_family
from sirena.model.integral import Integral
from support.identities import d, ibp_identity, random_integral, random_shift, shifted, unit
from support.reductions import sint, summed
from support.solving import assert_all_vanish, solved

PLANAR = standard_family(4)


def in_nonplanar(rng, integral):
    shift = random_shift(rng, PLANAR, integral, NONPLANAR)
    return shift and shifted(PLANAR, integral, shift, NONPLANAR)


async def test_graphs_that_both_families_hold_reduce_alike():
    rng = random.Random(4)
    integrals = [random_integral(rng, PLANAR, 6, 6) for _ in range(40)]
    sums = []
    for integral, rule in (await solved(integrals, level=6, basis="powers")).items():
        sides = [(in_nonplanar(rng, x), c) for x, c in [(integral, -1), *rule.items()]]
        if all(terms is not None for terms, _ in sides):
            sums.append([(x, c * weight) for terms, c in sides for x, weight in terms])
    assert len(sums) > 30
    await assert_all_vanish(sums, NONPLANAR, level=6, basis="powers")


async def test_the_nine_line_nonplanar_graph_reduces_and_obeys_its_identities():
    graph = sint("0111111111")
    dotted = sint("0211111111", "0200")
    identities = [ibp_identity(NONPLANAR, graph, i, j) for i in range(4) for j in range(4)]
    rules = await solved(
        [dotted], NONPLANAR, [x for terms in identities for x, _ in terms], level=10
    )
    assert rules[dotted]
    assert all(master.level < dotted.level or len(master.sector) < 9 for master in rules[dotted])
    assert all(summed(terms, rules) == {} for terms in identities)


@pytest.mark.parametrize("sigma", ["0000", "0110"])
async def test_four_lines_of_determinant_two_are_no_product(sigma):
    coupled = sint("1000011001", "0000", sigma)
    rule = (await solved([coupled], NONPLANAR))[coupled]
    assert not NONPLANAR.is_product(coupled)
    assert rule
    assert not any(NONPLANAR.is_product(master) for master in rule)
    assert NONPLANAR.is_product(sint("1111000000"))


async def test_a_five_loop_banana_obeys_its_scaling_relation():
    # Σ_j (D_j − N_j²) ∂/∂D_j counts the 5d spatial dimensions, and all six lines are alike.
    lines = standard_family(5).lines
    chain = [
        unit(5, 0),
        unit(5, 4),
        *(line for line in lines if (1, -1) in pairwise(line)),
    ]
    banana = Integral(tuple(int(line in chain) for line in lines), (0,) * 5, (0,) * 5)
    dotted = Integral((2, *banana.alpha[1:]), (2, 0, 0, 0, 0), banana.sigma)
    await assert_all_vanish([[(dotted, -1), (banana, 1 - 5 * d / 12)]], level=7)
