"""A value as a sum of simple terms. Series and functions' arguments read best so, not factored."""

from fractions import Fraction
from functools import lru_cache

from sirena.algebra.atoms import Atom, Constant, Symbol
from sirena.algebra.expression import Expression, Function, quotient
from sirena.algebra.factored import Factored, signed_sum
from sirena.algebra.integers import integer_text
from sirena.algebra.polynomial import Monomial, Polynomial, atoms_of, collect, multiply


def series_terms(value: Expression) -> list[Factored]:
    """A term for each product of constants and functions, with the symbols gathered before it."""
    if len(value.parts) > 1:
        return [term for part in value.parts for term in series_terms(part)]
    symbols = {atom for atom in atoms_of(value.above) if not isinstance(atom, Constant | Function)}
    parts = sorted(collect(value.above, symbols).items())
    return [_term(multiply(inner, {outer: 1}), value.below) for outer, inner in parts]


def argument_terms(value: Expression) -> list[Factored]:
    """A short sum stays a sum: `1 - d/2`, not `-(d - 2)/2`."""
    if len(value.parts) > 1 or len(value.below) > 1 or not 1 < len(value.above) <= 3:
        return [part.factors() for part in value.parts]
    ordered = sorted(value.above.items(), key=lambda term: (term[1] < 0, not term[0], term[0]))
    return [_term({monomial: number}, value.below) for monomial, number in ordered]


def _term(above: Polynomial, below: Polynomial) -> Factored:
    if len(above) > 1 or len(below) > 1:
        return quotient(above, below).factors()
    ((top, numerator),), ((bottom, denominator),) = above.items(), below.items()
    content, *factors = _ratio(top, bottom)
    return Factored(Fraction(numerator * content.numerator, denominator), *factors)


@lru_cache(maxsize=1 << 16)
def _ratio(top: Monomial, bottom: Monomial) -> Factored:
    return quotient({top: 1}, {bottom: 1}).factors()


def expanded_text(value: Expression) -> str:
    """Multiplied out if it has only symbols and constants, since factoring is slow."""
    if len(value.parts) > 1:
        return signed_sum(map(expanded_text, value.parts))
    above, below = _expanded(value.above), _expanded(value.below)
    if above is None or below is None:
        return str(value)
    return above if below == "1" else f"({above})/({below})"


def _expanded(polynomial: Polynomial) -> str | None:
    terms = []
    for monomial, number in sorted(polynomial.items(), reverse=True):
        words = [] if monomial and abs(number) == 1 else [integer_text(abs(number))]
        for atom, power in monomial:
            if not isinstance(atom, Symbol | Constant) or power.denominator != 1:
                return None
            words.append(atom if power == 1 else f"{atom}^{power}")
        terms.append("-" * (number < 0) + "*".join(words))
    return signed_sum(terms)


def powers_by_term(value: Expression) -> list[list[tuple[Atom, int]]]:
    """The atoms that multiply each other when it is multiplied out, with their whole powers."""
    monomials = (monomial for part in value.parts for monomial in part.above)
    return [[(atom, int(power)) for atom, power in monomial] for monomial in monomials]
