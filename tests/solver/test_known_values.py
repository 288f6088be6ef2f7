from math import prod

import pytest

from support.identities import d
from support.reductions import sint, summed
from support.solving import assert_all_vanish, solved


@pytest.mark.parametrize("sigma", ["0", "1"])
async def test_a_temporal_numerator_at_one_loop_gives_one_minus_d_over_two(sigma):
    integral = sint("2", "2", sigma)
    assert await solved([integral]) == {integral: {sint("1", "0", sigma): 1 - d / 2}}


async def test_the_sunset_vanishes_and_the_dotted_sunset_factorises():
    assert await solved([sint("111"), sint("211")]) == {
        sint("111"): {},
        sint("211"): {sint("220"): -1 / ((d - 2) * (d - 5))},
    }


async def test_the_papers_fermionic_spectacles_are_a_sum_of_basketballs():
    relation = [
        (sint("111110", "000", "001"), -1),
        (sint("220011", "110", "101"), 8 / (d - 3) ** 2),
        (sint("210011", "000", "011"), 1 / (d - 4)),
        (sint("210011", "000", "111"), 1 / (d - 4)),
    ]
    await assert_all_vanish([relation])
    assert summed(relation[:1], await solved([relation[0][0]]))


async def test_odd_and_scaleless_integrals_are_zero():
    zeros = [sint("111", "10"), sint("200"), sint((1, 1, 0, 1, -1, 0)), sint("211000", "110")]
    assert await solved(zeros) == {integral: {} for integral in zeros}


async def test_coefficients_far_beyond_64_bits_are_exact():
    # I_(a+1)^(b+2) = (1 − d/2a) I_a^b, forty times over.
    integral = sint((41,), (80,), (1,))
    expected = prod(1 - d / (2 * power) for power in range(1, 41))
    assert max(map(abs, expected.numerator)) > 2**190
    assert await solved([integral]) == {integral: {sint("1", "0", "1"): expected}}


@pytest.mark.parametrize(("sig_order", "sigma"), [("normal", "001"), ("inverse", "100")])
async def test_sig_order_picks_the_signature_among_equal_integrals(sig_order, sigma):
    integral = sint("111000", "000", "010")
    rules = await solved([integral], sig_order=sig_order)
    assert rules == {integral: {sint("111000", "000", sigma): 1}}


async def test_the_representative_has_the_greatest_sector_and_then_the_greatest_alphas():
    rules = await solved([sint("000123"[::-1]), sint("001023")])
    assert list(rules.values()) == [{sint("321000"): 1}] * 2


async def test_the_ten_line_graph_is_a_master_at_its_own_level_only():
    complete = sint("1" * 10)
    assert (await solved([complete], level=10))[complete] == {complete: 1}
    rule = (await solved([complete]))[complete]
    assert complete not in rule
    assert 5 <= len(rule) <= 14
