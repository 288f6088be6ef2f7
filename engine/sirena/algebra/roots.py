"""The canonical form of a fraction that holds roots, such as Sqrt[2] or I."""

from __future__ import annotations

from sirena.algebra.atoms import Atom, short_text
from sirena.algebra.limits import TooLarge
from sirena.algebra.polynomial import (
    ONE,
    Polynomial,
    add_to,
    cancel,
    common_monomial,
    degrees,
    monomial_product,
    multiply,
    power,
)

_MOST_ROOTS_BELOW = 6


class Radicand(Atom):
    """A value that stands only to powers between 0 and 1. Printers see it as a Power, or as I."""

    above: Polynomial
    below: Polynomial

    def __new__(cls, text: str, above: Polynomial, below: Polynomial) -> Radicand:
        self = super().__new__(cls, short_text(f"({text})"))
        self.above, self.below = above, below
        return self


def has_roots(polynomial: Polynomial) -> bool:
    """A Radicand's text begins with "(", so it sorts early. Some other atoms pass too."""
    return any(monomial and monomial[0][0][0] <= "(" for monomial in polynomial)


def in_lowest_terms(above: Polynomial, below: Polynomial) -> tuple[Polynomial, Polynomial]:
    if not below:
        raise ZeroDivisionError("division by zero")
    if has_roots(above) or has_roots(below):
        return _with_roots_reduced(above, below)
    return (above, ONE) if below == ONE else cancel(above, below)


def _with_roots_reduced(above: Polynomial, below: Polynomial) -> tuple[Polynomial, Polynomial]:
    """In lowest terms, with no root to a power of 1 or more, and no square root below."""
    for _ in range(2 * _MOST_ROOTS_BELOW + 1):
        while _whole_roots(above) or _whole_roots(below):
            (top, under_top), (bottom, under_bottom) = map(_multiplied_out, (above, below))
            above, below = multiply(top, under_bottom), multiply(bottom, under_top)
        if not below:
            raise ZeroDivisionError("division by zero")
        partner = _partner(below)
        if partner is None:
            return cancel(above, below)
        above, below = multiply(above, partner), multiply(below, partner)
    raise TooLarge("the roots in a denominator are nested too deeply")


def _whole_roots(polynomial: Polynomial) -> dict[Radicand, int]:
    """The radicands that stand to a power of 1 or more, each with its highest whole power."""
    highest = degrees(polynomial).items()
    return {atom: int(n) for atom, n in highest if isinstance(atom, Radicand) and n >= 1}


def _multiplied_out(above: Polynomial) -> tuple[Polynomial, Polynomial]:
    """An equal fraction, in which each radicand's value has replaced its whole powers."""
    below = ONE
    while roots := _whole_roots(above):
        root, highest = max(roots.items())
        by_power: dict[int, Polynomial] = {}
        for monomial, value in above.items():
            n = int(dict(monomial).get(root, 0))
            rest = monomial_product(monomial, ((root, -n),)) if n else monomial
            by_power.setdefault(n, {})[rest] = value
        above, below = {}, multiply(below, power(root.below, highest))
        for n, part in by_power.items():
            scale = multiply(power(root.above, n), power(root.below, highest - n))
            add_to(above, multiply(part, scale))
    return above, below


def _partner(below: Polynomial) -> Polynomial | None:
    """A factor that takes a root out of this denominator."""
    shared = [(atom, 1 - n) for atom, n in common_monomial(below) if isinstance(atom, Radicand)]
    if shared:
        return {tuple(shared): 1}
    powers = {(atom, n) for key in below for atom, n in key if isinstance(atom, Radicand)}
    if not powers or any(power.denominator != 2 for _, power in powers):
        return None
    if len(powers) > _MOST_ROOTS_BELOW:
        raise TooLarge(f"a denominator has more than {_MOST_ROOTS_BELOW} different roots")
    # The longest root goes first, since the others may stand inside it.
    root = max(powers, key=lambda pair: (len(pair[0]), pair))
    conjugate = {key: -value if root in key else value for key, value in below.items()}
    # Sqrt[x^2] + x times its conjugate is zero, so that root has to stay.
    return conjugate if _multiplied_out(multiply(below, conjugate))[0] else None
