"""Values and relations that owe nothing to the integration in position space."""

import json
from fractions import Fraction
from itertools import product
from random import Random

import mpmath
import pytest

from sirena.algebra.coefficient import Expression
from sirena.model.integral import Integral
from sirena.reading.expression import parse_expression
from sirena.values.expansion import expand
from support.reductions import reduced, sint
from support.valued_sums import (
    DIGITS,
    IS_THOROUGH,
    assert_holds,
    assert_vanishes,
    at_unit_scale,
    numbered,
    series_of,
    unreduced,
)

UNIT = Expression.of(1)
BANANA_4 = "1001100101"

# Arnold and Zhai, hep-ph/9408276 and hep-ph/9410360, as DRalgo tabulates them. Each is
# c T⁴/(4π)² (μ̄/4πT)^(6ε) (1/ε + k). The text gives c, and then k's multiples of
# 1, ln 2, γ, ζ′(−1)/ζ(−1) and ζ′(−3)/ζ(−3).
PUBLISHED = {
    sint("110011"): "1/24 91/15 0 0 8 -2",
    sint("110011", sigma="110"): "1/96 173/30 -42/5 0 8 -2",
    sint("110011", sigma="111"): "-1/192 179/30 -34/5 0 8 -2",
    sint((1, 1, 1, -1, 1, 1), sigma="111"): "-1/192 361/60 76/5 6 -4 4",
    sint((1, 1, -2, 2, 1, 1), sigma="111"): "-29/1728 89/29 -90/29 48/29 136/29 -10/29",
    sint((1, 1, 2, -2, 1, 1), sigma="110"): "1/108 35/8 -63/10 3/2 5 -1/2",
    sint((1, 1, 2, -2, 1, 1)): "11/216 73/22 0 12/11 64/11 -10/11",
}


async def test_the_seven_published_values_hold():
    series = (await series_of(unreduced(dict.fromkeys(PUBLISHED, UNIT)))).rules
    with mpmath.workdps(DIGITS + 20):
        slopes = [mpmath.zeta(s, derivative=1) / mpmath.zeta(s) for s in (-1, -3)]
        constants = [1, mpmath.log(2), mpmath.euler, *slopes]
        for integral, text in PUBLISHED.items():
            c, *multiples = (
                mpmath.mpf(x.numerator) / x.denominator for x in map(Fraction, text.split())
            )
            pole = c / (4 * mpmath.pi) ** 2
            assert_holds(at_unit_scale(series[integral], -1), pole)
            assert_holds(
                at_unit_scale(series[integral], 0), pole * mpmath.fdot(multiples, constants)
            )
            higher = [terms for power, terms in series[integral].inexact.items() if power < -1]
            assert not any(number.value for terms in higher for number, _ in terms)


def minus_its_rule(result, integral):
    return {integral: -UNIT, **result.rules[integral]}


async def test_two_loop_bananas_equal_their_products():
    """Among them are an infrared pole, contact terms, odd numerators and one on the third line."""
    bananas = [
        sint("211"),
        sint("221", "11", "10"),
        sint("311", "20", "11"),
        sint("211", "04", "01"),
        sint("211", "013", "10"),
    ]
    result = await reduced(bananas)
    assert all(result.rules.values())
    sums = [minus_its_rule(result, x) for x in bananas] + [{sint("111"): UNIT}]
    for series in (await series_of(unreduced(*sums, order=2))).sums.values():
        assert_vanishes(series, 1)


async def test_the_solvers_rules_among_bananas_hold_order_by_order():
    bananas = [
        sint("310011", "200", "001"),
        sint("210011", "020", "110"),
        sint("220011", "101", "100"),
    ]
    result = await reduced(bananas, max_r=40)
    sums = [minus_its_rule(result, x) for x in bananas if x not in result.masters]
    assert len(sums) >= 2
    spoilt = {**sums[0], bananas[0]: -UNIT - Fraction(1, 10**DIGITS)}
    *exact, wrong = (await series_of(unreduced(*sums, spoilt, order=1))).sums.values()
    for series in exact:
        assert_vanishes(series, 1)
    assert at_unit_scale(wrong, 0).digits == DIGITS


def even_odd_relation(bosonic):
    """I = 2^(Ld + Σβ − 2Σα) Σ_σ I_σ, which the solver knows nothing of."""
    terms = {bosonic._replace(sigma=x): UNIT for x in product((0, 1), repeat=bosonic.loops)}
    power = 2 * bosonic.level - sum(bosonic.beta)
    terms[bosonic] -= parse_expression(f"2^({power} - {bosonic.loops}*d)")
    return terms


@pytest.mark.parametrize("alpha", ["110011", BANANA_4, "111110", "111111"])
async def test_the_even_odd_relation_holds(alpha):
    relation = even_odd_relation(sint(alpha))
    assert_vanishes((await series_of(unreduced(relation))).sums["0"], 1)


def milder(integral):
    """A seeded relative that is cheaper: it lacks up to half of each line's dots and numerators."""
    random = Random(str(integral))
    alpha = tuple(a - random.randint(a // 4, a // 2) for a in integral.alpha)
    beta = tuple(b - 2 * random.randint(0, b // 4) for b in integral.beta)
    return Integral(alpha, beta, integral.sigma)


@pytest.mark.parametrize(
    "bosonic",
    [
        sint((10, 1, 0, 0, 1, 1)),
        sint("610041", "301"),
        sint("110011", "800"),
        sint("210013", "044"),
    ],
)
async def test_the_even_odd_relation_holds_at_high_powers(bosonic):
    bosonic = bosonic if IS_THOROUGH else milder(bosonic)
    result = await numbered(unreduced(even_odd_relation(bosonic)))
    size = max(abs(x.value) for x in result.numbers[bosonic].coefficients)
    assert_vanishes(expand(result, 0).sums["0"], float(size) * 2 ** (2 * bosonic.level))


async def test_every_basis_gives_the_same_digits():
    spectacles = sint("111110", sigma="001")
    results = [
        await reduced([spectacles], pins, **settings)
        for pins, settings in [
            ((), {}),
            ((), {"basis": "powers"}),
            ((), {"basis": "finite"}),
            ((), {"even_odd": True}),
            ([sint("210011", sigma="011")], {}),
        ]
    ]
    assert len({result.masters for result in results}) >= 3
    found = set()
    for result in results:
        series = (await series_of(result, digits=DIGITS)).rules[spectacles]
        assert series.lowest >= -3
        found.add((at_unit_scale(series, -1), at_unit_scale(series, 0)))
    assert len(found) == 1


@pytest.mark.parametrize("name", ["three_loop", "four_loop", "five_loop"])
async def test_the_tables_of_the_prototype_hold(shared, name):
    """They have 14 digits, of which the last may be off by one."""
    rows = json.loads((shared / "values" / f"{name}.json").read_text())
    rows = rows if IS_THOROUGH else rows[:7]
    digits, order = (14, 1) if IS_THOROUGH else (DIGITS, 0)
    table = {Integral(*map(tuple, row["integral"])): row for row in rows}
    result = await numbered(unreduced(dict.fromkeys(table, UNIT), digits=digits, order=order))
    for integral, row in table.items():
        lowest, numbers = result.numbers[integral].lowest, result.numbers[integral].coefficients
        found = {power: float(x.value) for power, x in enumerate(numbers, lowest)}
        for power, text in enumerate(row["coefficients"], row["lowest"]):
            if power <= order:
                assert found.get(power, 0) == pytest.approx(float(text), rel=2e-13, abs=1e-18)
