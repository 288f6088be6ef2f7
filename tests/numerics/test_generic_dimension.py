"""The integration in position space, moved from a series about d = 3 to one other value of d."""

from fractions import Fraction
from math import prod

import mpmath
import pytest
from flint import arb, arb_series

from sirena.algebra.balls import precision
from sirena.model.family import standard_family
from sirena.numerics import grid, images, inside, origin, outside
from sirena.numerics.factors import factorised
from support.numerical_values import one_loop
from support.reductions import reduced, sint

D = Fraction(27, 10)
GRID = grid.Grid(12, 0.25, 5)


@pytest.fixture
def values_of(monkeypatch):
    """Bananas at D, T = 1 and μ = 1: the first terms of their series about that point."""
    epsilon, shift = arb(float((3 - D) / 2)), grid.epsilon()
    for module in (grid, inside, outside):
        monkeypatch.setattr(module, "epsilon", lambda: arb_series([epsilon, 1]))
    # `inside` finds the propagators times the series' variable.
    monkeypatch.setattr(
        inside, "residue_factor", lambda a, x: images.residue_factor(a, x) / x * shift
    )

    def integrate(bananas):
        with precision(200, 12 * 16):
            ball = origin._Ball(epsilon, GRID.ball_bits, 12, 16)
            totals = [
                ball.integral(x) + origin._zero_modes(x, GRID.split, epsilon) for x in bananas
            ]
        for region in (inside.Inside(bananas, GRID, 0), outside.Outside(bananas, GRID, 0)):
            with precision(region.bits):
                for step in range(region.steps):
                    totals = [x + y[0] for x, y in zip(totals, region.step(step), strict=True)]
        signs = [(-1) ** (sum(line.numerator for line in x) // 2) for x in bananas]
        return {x: sign * float(y) for x, sign, y in zip(bananas, signs, totals, strict=True)}

    return integrate


def at_d(coefficient):
    sides = coefficient.numerator, coefficient.denominator
    above, below = (sum(x * D**k for k, x in enumerate(side)) for side in sides)
    return above / below


def tadpole(line):
    return float(one_loop(*line, mpmath.mpf(float(D)), temperature=1, mu_squared=1))


async def test_the_solvers_rules_among_bananas_hold_at_a_generic_d(values_of):
    targets = [
        sint("310011", "200"),
        sint("310011", "200", "001"),
        sint("210011", "020", "110"),
        sint("220011", "101", "100"),
    ]
    result = await reduced(targets, max_r=40)
    products = {x: factorised(x, standard_family(3)) for x in (*targets, *result.masters)}
    factors = {x for terms in products.values() for key in terms for x in key}
    values = values_of(sorted(x for x in factors if len(x) > 1))
    values |= {x: tadpole(*x) for x in factors if len(x) == 1}

    def value(integral):
        return sum(n * prod(map(values.get, key)) for key, n in products[integral].items())

    assert len(set(targets) - set(result.masters)) >= 3
    for target, rule in result.rules.items():
        total = sum(at_d(x) * value(master) for master, x in rule.items())
        assert value(target) and total == pytest.approx(value(target), rel=1e-9, abs=0)
