"""The factorisation formula: any one- or two-loop sum-integral in products of one-loop masters."""

from collections.abc import Awaitable, Callable
from functools import lru_cache
from math import comb
from typing import NamedTuple, TypeAlias

from sirena.model.family import standard_family
from sirena.model.integral import Integral
from sirena.model.options import SigOrder
from sirena.model.result import Rule
from sirena.two_loop.spatial import common_denominator, pair_exponents, pair_term, tadpole

Pause: TypeAlias = Callable[[float], Awaitable[None]]
"""Called often, with the share of an integral's terms that is done, so that a long formula can
report progress and be cancelled."""

_PAIRS = ((0, 1, 2), (0, 2, 1), (1, 2, 0))
"""The two lines that become one-loop factors, then the remaining line."""


class _Tadpole(NamedTuple):
    alpha: int
    beta: int
    sigma: int


async def factorise(integral: Integral, sig_order: SigOrder, pause: Pause) -> Rule:
    """The rule of an integral of the standard family, in the masters that the solver finds."""
    if standard_family(integral.loops).is_zero(integral):
        return {}
    if integral.loops == 2:
        return await _two_loops(integral, sig_order, pause)
    (alpha,), (beta,), (sigma,) = integral.alpha, integral.padded_beta, integral.sigma
    factor = _simplest_tadpole(2 * alpha - beta, sigma)
    master = Integral((factor.alpha,), (factor.beta,), (sigma,))
    return {master: tadpole(alpha) / tadpole(factor.alpha)}


def _simplest_tadpole(power: int, sigma: int) -> _Tadpole:
    """The simplest one-loop integral whose Matsubara sum runs over |N|^(d - power)."""
    alpha = max(power // 2, 1)
    return _Tadpole(alpha, 2 * alpha - power, sigma)


async def _two_loops(integral: Integral, sig_order: SigOrder, pause: Pause) -> Rule:
    alpha, beta = integral.alpha, integral.padded_beta
    sigma = (*integral.sigma, sum(integral.sigma) % 2)
    total_power = 2 * sum(alpha) - sum(beta)
    steps = [
        (one, two, third, e)
        for one, two, third in _PAIRS
        if alpha[one] > 0 and alpha[two] > 0
        for e in pair_exponents(alpha[one], alpha[two], alpha[third])
    ]
    sums: Rule = {}
    for done, (one, two, third, e) in enumerate(steps):
        await pause(done / len(steps))
        # With K = (P_1, -P_2, P_2 - P_1), the third numerator is a power of -(K_one + K_two).
        sign = -1 if (beta[0] + beta[third]) % 2 else 1
        # Odd powers of a temporal component sum to zero.
        for k in range((e - beta[one]) % 2, beta[third] + 1, 2):
            power = e - beta[one] - k
            factors = (
                _simplest_tadpole(power, sigma[one]),
                _simplest_tadpole(total_power - power, sigma[two]),
            )
            master = _product(*factors, sig_order)
            term = pair_term(alpha[one], alpha[two], alpha[third], e) * (
                sign * comb(beta[third], k)
            )
            sums[master] = sums[master] + term if master in sums else term
    common = common_denominator(*alpha)
    rule: Rule = {}
    for master, value in sums.items():
        if value:
            await pause(1.0)
            rule[master] = value / (tadpole(master.alpha[0]) * tadpole(master.alpha[1]) * common)
    return rule


@lru_cache(maxsize=4096)
def _product(one: _Tadpole, two: _Tadpole, sig_order: SigOrder) -> Integral:
    """Of the two ways to write a product, the one that `Ordering` calls simpler."""
    sign = 1 if sig_order == "normal" else -1
    one, two = sorted((one, two), key=lambda x: (-x.alpha, sign * x.sigma, x.beta))
    return Integral((one.alpha, two.alpha, 0), (one.beta, two.beta), (one.sigma, two.sigma))
