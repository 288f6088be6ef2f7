"""The function x^μ K_μ(x), from series whose lengths do not depend on μ.

Its error is then smooth in ε, so it needs only the digits of the mesh, not those of the arithmetic.
"""

from math import ceil

from flint import acb, acb_poly, arb


class Bessel:
    def __init__(self, order: arb, decay: int) -> None:
        self._order = order
        self._border = decay / 2.6
        self.regular, self.singular = (_ascending(x, ceil(0.9 * decay)) for x in (order, -order))
        """For small x it is regular(x²) + x^(2μ) singular(x²)."""
        terms = [(arb.pi() / 2).sqrt()]
        for k in range(1, ceil(2 * self._border)):
            terms.append(terms[-1] * (4 * order**2 - (2 * k - 1) ** 2) / (8 * k))
        self._asymptotic = acb_poly(terms)

    def __call__(self, x: acb, logarithm: acb) -> acb:
        if float(abs(x)) > self._border:
            return self._asymptotic(1 / x) * ((self._order - 0.5) * logarithm - x).exp()
        square = x * x
        return self.regular(square) + self.singular(square) * (2 * self._order * logarithm).exp()


def _ascending(order: arb, count: int) -> acb_poly:
    terms = [order.gamma() * 2 ** (order - 1)]
    for k in range(1, count):
        terms.append(terms[-1] / (4 * k * (k - order)))
    return acb_poly(terms)
