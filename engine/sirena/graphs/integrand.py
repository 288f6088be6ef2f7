"""A sum-integral with lines of its own, such as a factor, and its integral in a family."""

from collections import Counter
from typing import NamedTuple

from sirena.graphs.factors import moved_numerators, split
from sirena.graphs.shifts import Shift
from sirena.model.family import Family, Momentum
from sirena.model.integral import Integral


class Integrand(NamedTuple):
    """As an `Integral`, with an alpha and a beta for each of `lines`."""

    lines: tuple[Momentum, ...]
    alpha: tuple[int, ...]
    beta: tuple[int, ...]
    sigma: tuple[int, ...]

    def in_family(self, family: Family, shift: Shift) -> tuple[int, Integral]:
        """A sign and an integral. A line that the shift turns round changes the sign of its N."""
        alpha, beta, sign = [0] * len(family.lines), [0] * len(family.lines), 1
        for line, power, numerator in zip(self.lines, self.alpha, self.beta, strict=True):
            place, direction = family.places[shift.momentum(line)]
            alpha[place] += power
            beta[place] += numerator
            sign *= direction**numerator
        while len(beta) > family.loops and not beta[-1]:
            beta.pop()
        return sign, Integral(tuple(alpha), tuple(beta), shift.signature(self.sigma))


def factors_of(integral: Integral, family: Family) -> Counter[tuple[Integrand, ...]] | None:
    """The integral as a sum of products, with their weights, or None if `split` gives none.

    Temporal numerators on absent lines are expanded. A line with a negative power is present.
    """
    alpha = integral.alpha
    found = split(family, tuple(line for line, power in enumerate(alpha) if power))
    if found is None:
        return None
    basis, momenta, parts = found

    def factor(part: tuple[int, ...], beta: tuple[int, ...]) -> Integrand:
        own = [place for place, line in enumerate(basis) if line in part]
        return Integrand(
            lines=tuple(tuple(momenta[line][place] for place in own) for line in part),
            alpha=tuple(alpha[line] for line in part),
            beta=tuple(beta[line] for line in part),
            sigma=tuple(int(family.is_fermionic(basis[place], integral.sigma)) for place in own),
        )

    products: Counter[tuple[Integrand, ...]] = Counter()
    absent = (line for line, power in enumerate(alpha) if not power)
    for beta, weight in moved_numerators(integral.padded_beta, absent, basis, momenta).items():
        # A factor that is odd in its frequencies vanishes.
        if not any(sum(beta[line] for line in part) % 2 for part in parts):
            products[tuple(factor(part, beta) for part in parts)] += weight
    return products
