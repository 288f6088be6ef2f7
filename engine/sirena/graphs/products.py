"""A product of integrals, as the one factorised integral of the higher loop order."""

from collections.abc import Callable
from functools import lru_cache
from itertools import permutations, product

from sirena.errors import InputError
from sirena.graphs.integrand import Integrand
from sirena.graphs.shifts import Shift, find_shift
from sirena.model.family import Family, Momentum
from sirena.model.integral import Integral
from sirena.model.problem import Product


def product_of(factors: tuple[Integral, ...], family_at: Callable[[int], Family]) -> Product:
    """Each factor gets loop momenta of its own."""
    loops = sum(each.loops for each in factors)
    lines, alpha, beta = [], [], []
    sigma: list[int] = []
    for each in sorted(factors, key=lambda each: -each.loops):
        before, after = (0,) * len(sigma), (0,) * (loops - len(sigma) - each.loops)
        own = family_at(each.loops).lines
        for line, power, numerator in zip(own, each.alpha, each.padded_beta, strict=True):
            if power or numerator:
                lines.append((*before, *line, *after))
                alpha.append(power)
                beta.append(numerator)
        sigma += each.sigma
    whole = Integrand(tuple(lines), tuple(alpha), tuple(beta), tuple(sigma))
    family = family_at(loops)
    sign, integral = whole.in_family(family, _plainest_shift(whole.lines, family))
    return Product(factors, integral, sign)


@lru_cache(maxsize=1 << 12)
def _plainest_shift(lines: tuple[Momentum, ...], family: Family) -> Shift:
    """The first relabelling of the loop momenta that fits, if any does.

    Stored results name a product by the integral that this gives, so the order must stay.
    """
    shift = find_shift(lines, family)
    if shift is None:
        raise InputError(
            f"a product of integrals needs lines that the {family.loops}-loop family lacks: "
            "write it as one integral"
        )
    momenta = range(family.loops)
    relabellings = (
        Shift(tuple(tuple(signs[old] * (x == old) for x in order) for old in momenta))
        for signs in product((1, -1), repeat=family.loops)
        for order in permutations(momenta)
    )
    return next((each for each in relabellings if each.fits(lines, family)), shift)
