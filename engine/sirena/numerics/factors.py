"""An integral as a sum of products of its factors: tadpoles, bananas and others."""

from collections import Counter
from math import prod
from operator import mul
from typing import NamedTuple, TypeAlias

from sirena.graphs.integrand import Integrand, factors_of
from sirena.graphs.shifts import find_shift
from sirena.model.family import Family, standard_family
from sirena.model.integral import Integral
from sirena.numerics.grid import Banana, Propagator
from sirena.numerics.rings.ring import Ring


class UnreducedFactor(NamedTuple):
    """A factor that is no banana, and has to be reduced."""

    integral: Integral
    family: Family


IntegralFactor: TypeAlias = Banana | UnreducedFactor
"""A tadpole is written as a banana of one line."""
Products: TypeAlias = dict[tuple[IntegralFactor, ...], int]
Integrable: TypeAlias = Banana | Ring
"""What one of the two methods takes as it is."""


def loops_of(factor: Integrable) -> int:
    return factor.loops if isinstance(factor, Ring) else max(len(factor) - 1, 1)


def is_tadpole(factor: Integrable) -> bool:
    return not isinstance(factor, Ring) and len(factor) == 1


def factorised(integral: Integral, family: Family) -> Products | None:
    """None if it is neither a banana nor a product."""
    if family.is_zero(integral):
        return {}
    terms = factors_of(integral, family)
    if terms is None:
        return None
    products: Counter[tuple[IntegralFactor, ...]] = Counter()
    for integrands, weight in terms.items():
        factors = []
        for each in integrands:
            signed = _banana(each) or (len(integrands) > 1 and _in_standard_family(each))
            if not signed:
                return None
            weight *= signed[0]
            factors.append(signed[1])
        products[tuple(factors)] += weight
    return {factors: weight for factors, weight in products.items() if weight}


def _banana(factor: Integrand) -> tuple[int, IntegralFactor] | None:
    """With the sign that comes from turning all its lines the same way."""
    if min(factor.alpha) < 0 or len(factor.lines) > len(factor.sigma) + 1:
        return None
    fermionic = (sum(map(mul, line, factor.sigma)) % 2 for line in factor.lines)
    propagators = tuple(sorted(map(Propagator, factor.alpha, factor.beta, fermionic)))
    if len(propagators) == 1:
        return 1, propagators
    directions = (*factor.lines[-1], -1)
    if any(abs(x) != 1 for x in directions):
        return None
    return prod(map(pow, directions, factor.beta)), propagators


def _in_standard_family(factor: Integrand) -> tuple[int, IntegralFactor] | None:
    """The factor as an integral of its own loop order, with a sign."""
    family = standard_family(len(factor.sigma))
    shift = find_shift(factor.lines, family)
    if shift is None:
        return None
    sign, integral = factor.in_family(family, shift)
    return sign, UnreducedFactor(integral, family)
