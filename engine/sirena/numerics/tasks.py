"""The task that integrates bananas over a share of one region. Workers import this module."""

from collections.abc import Callable, Sequence
from operator import mul
from typing import Any

from flint import arb

from sirena.algebra.balls import precision
from sirena.numerics.grid import Grid, Propagator
from sirena.numerics.inside import Inside
from sirena.numerics.origin import Origin
from sirena.numerics.outside import Outside

METHOD = 1
"""Raise it when a task's output or a value changes, or old ones will be trusted."""
REGIONS: dict[str, type[Origin | Inside | Outside]] = {
    "origin": Origin,
    "inside": Inside,
    "outside": Outside,
}


def integrate(
    *,
    inputs: Sequence[object],
    progress: Callable[[float], object],
    bananas: Sequence[Sequence[Sequence[int]]],
    grid: Sequence[Any],
    order: int,
    region: str,
    share: int,
    shares: int,
    method: int,
) -> tuple[dict[str, Any], bytes]:
    """For each banana, this share's part of the coefficients of ε^lowest … ε^order.

    `method` only keeps the checkpoints of different versions apart.
    """
    lines = [tuple(Propagator(*line) for line in banana) for banana in bananas]
    part = REGIONS[region](lines, Grid(*grid), order)
    terms = part.poles + order + 1
    steps = range(share, part.steps, shares)
    totals: list[Any] = [0] * len(lines)
    for done, step in enumerate(steps):
        progress(done / len(steps))
        with precision(part.bits, terms):
            totals = [x + y for x, y in zip(totals, part.step(step), strict=True)]
    with precision(part.bits, terms):
        # Each temporal numerator is −i ∂/∂τ, and the regions take ∂/∂τ.
        signs = [(-1) ** (sum(line.numerator for line in banana) // 2) for banana in lines]
        series = [[packed(x[k]) for k in range(terms)] for x in map(mul, totals, signs)]
    return {"lowest": -part.poles, "series": series}, b""


def packed(value: arb) -> list[str]:
    """Exact, and in hexadecimal, which has no limit on its length."""
    return [hex(int(x)) for part in (value.mid(), value.rad()) for x in part.man_exp()]


def unpacked(words: Sequence[str]) -> arb:
    middle, exponent, radius, radius_exponent = (int(word, 16) for word in words)
    return arb((middle, exponent), (radius, radius_exponent))
