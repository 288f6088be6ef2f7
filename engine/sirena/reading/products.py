"""A product of integrals, as the one factorised integral of the higher loop order."""

from collections.abc import Callable
from functools import lru_cache
from itertools import permutations, product

from sirena.errors import InputError
from sirena.model.family import Family, Momentum
from sirena.model.integral import Integral
from sirena.model.problem import Product


def product_of(factors: tuple[Integral, ...], family_at: Callable[[int], Family]) -> Product:
    """Each factor gets loop momenta of its own.

    A line that the family has only with the opposite sign turns its temporal numerator round.
    """
    loops = sum(each.loops for each in factors)
    lines: dict[Momentum, tuple[int, int]] = {}
    sigma: list[int] = []
    for each in sorted(factors, key=lambda each: -each.loops):
        before, after = (0,) * len(sigma), (0,) * (loops - len(sigma) - each.loops)
        for line, *powers in zip(
            family_at(each.loops).lines, each.alpha, each.padded_beta, strict=True
        ):
            if any(powers):
                lines[(*before, *line, *after)] = powers[0], powers[1]
        sigma += each.sigma
    family = family_at(loops)
    order, places = _relabelling(tuple(lines), family)
    alpha, beta, sign = [0] * len(family.lines), [0] * len(family.lines), 1
    for (place, direction), (power, numerator) in zip(places, lines.values(), strict=True):
        alpha[place], beta[place] = power, numerator
        sign *= direction**numerator
    while len(beta) > loops and not beta[-1]:
        beta.pop()
    whole = Integral(tuple(alpha), tuple(beta), tuple(sigma[old] for old in order))
    return Product(factors, whole, sign)


@lru_cache(maxsize=1 << 12)
def _relabelling(
    lines: tuple[Momentum, ...], family: Family
) -> tuple[tuple[int, ...], list[tuple[int, int]]]:
    """An order of the loop momenta in which the family has these lines, and their places and signs.

    The standard families need no search: the first order fits.
    """
    places = {
        tuple(sign * x for x in line): (place, sign)
        for place, line in enumerate(family.lines)
        for sign in (1, -1)
    }
    for signs in product((1, -1), repeat=family.loops):
        for order in permutations(range(family.loops)):
            moved = [tuple(signs[old] * line[old] for old in order) for line in lines]
            if all(line in places for line in moved):
                return order, [places[line] for line in moved]
    raise InputError(
        f"a product of integrals needs lines that the {family.loops}-loop family lacks: "
        "write it as one integral"
    )
