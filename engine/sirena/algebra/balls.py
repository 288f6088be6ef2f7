"""Numerical values of the constants that exact series hold, at Arb's working precision."""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from functools import cache
from math import factorial, gcd, prod

from flint import arb, arb_series, ctx, fmpq

from sirena.algebra.atoms import Atom, Constant
from sirena.algebra.expression import Expression, Function, base_of, quotient
from sirena.algebra.polynomial import Exponent, Monomial, Polynomial
from sirena.algebra.roots import Radicand
from sirena.algebra.vocabulary import ZETA_DERIVATIVE

_IN_USE = threading.RLock()
_MOST_DERIVATIVES = 200


@contextmanager
def precision(bits: int, terms: int = 1) -> Iterator[None]:
    """Numbers have `bits` bits, and series `terms` terms. Other threads wait for their turn."""
    with _IN_USE:
        before = ctx.prec, ctx.cap
        ctx.prec, ctx.cap = bits, terms
        try:
            yield
        finally:
            ctx.prec, ctx.cap = before


def _derivative(order: arb, at: arb, function: Callable[[arb_series], arb_series]) -> arb:
    count = order.unique_fmpz() if order.is_integer() else None
    if count is None or not 0 <= count <= _MOST_DERIVATIVES:
        return arb.nan()
    with precision(ctx.prec, int(count) + 1):
        return function(arb_series([at, 1]))[int(count)] * factorial(count)


def _stieltjes(order: arb) -> arb:
    # ζ(1 − x) + 1/x has the derivatives γ_n at x = 0.
    return _derivative(order, arb(0), lambda x: (1 - x).zeta(deflate=True))


_CONSTANTS: dict[str, Callable[[], arb]] = {
    "Pi": arb.pi,
    "E": arb.const_e,
    "EulerGamma": arb.const_euler,
    "Catalan": arb.const_catalan,
    "Glaisher": arb.const_glaisher,
}
_FUNCTIONS: dict[tuple[str, int], Callable[..., arb]] = {
    ("Log", 1): arb.log,
    ("Gamma", 1): arb.gamma,
    ("Zeta", 1): arb.zeta,
    ("StieltjesGamma", 1): _stieltjes,
    ("PolyGamma", 2): lambda order, at: _derivative(order + 1, at, arb_series.lgamma),
    (ZETA_DERIVATIVE, 2): lambda order, at: _derivative(order, at, arb_series.zeta),
}


def atom_value(atom: Atom) -> arb:
    """NaN for what holds a symbol, is not real, or is a function that is not listed here."""
    if isinstance(atom, Constant):
        return _CONSTANTS.get(atom.name, arb.nan)()
    if isinstance(atom, Radicand):
        base = value_of(base_of(atom))
        return base if base > 0 else arb.nan()
    if isinstance(atom, Function) and (atom.name, len(atom.arguments)) in _FUNCTIONS:
        arguments = [value_of(argument) for argument in atom.arguments]
        if all(argument.is_finite() for argument in arguments):
            return _FUNCTIONS[atom.name, len(arguments)](*arguments)
    return arb.nan()


def raised(base: arb, exponent: Exponent) -> arb:
    if isinstance(exponent, Fraction):
        return base ** arb(fmpq(exponent.numerator, exponent.denominator))
    # Arb has no power of a ball that contains zero, not even the first.
    return base if exponent == 1 else base**exponent


def polynomial_value(polynomial: Polynomial) -> arb:
    terms = (
        prod((raised(atom_value(atom), power) for atom, power in monomial), start=arb(number))
        for monomial, number in polynomial.items()
    )
    return sum(terms, arb(0))


def value_of(expression: Expression) -> arb:
    return polynomial_value(expression.above) / polynomial_value(expression.below)


def as_float(constant: Expression) -> float:
    with precision(128):
        return float(value_of(constant))


class Gatherer:
    """Takes values apart into balls and symbolic factors. Use it at one precision only."""

    def __init__(self, inexact: Mapping[Atom, arb]) -> None:
        """`inexact` holds the atoms that are known only as balls."""
        self._inexact = inexact
        self._value = cache(lambda atom: inexact[atom] if atom in inexact else atom_value(atom))
        self._split = cache(self._split_monomial)
        self._factor = cache(lambda above, below: quotient({above: 1}, dict(below)))

    def groups(self, value: Expression) -> tuple[Expression, list[tuple[list[arb], Expression]]]:
        """The exact part, and each symbolic factor that has an inexact term, with all its terms."""
        terms: dict[Monomial, list[arb]] = {
            symbolic: [] for symbolic, _, is_inexact in map(self._split, value.above) if is_inexact
        }
        if not terms:
            return value, []
        exact: Polynomial = {}
        divisor, below = self._denominator(value.below)
        for monomial, count in value.above.items():
            symbolic, number, _ = self._split(monomial)
            if symbolic in terms:
                terms[symbolic].append(number * count / divisor)
            else:
                exact[monomial] = count
        groups = [(terms[symbolic], self._factor(symbolic, below)) for symbolic in sorted(terms)]
        return quotient(exact, value.below), groups

    def separable_part(self, value: Expression) -> Expression | None:
        """The terms with no inexact atom, if their denominator differs from the others'."""
        if len(value.below) == 1:
            return None
        plain = {key: count for key, count in value.above.items() if not self._split(key)[2]}
        exact = quotient(plain, value.below)
        mine, theirs = (self._denominator(part.below)[1] for part in (exact, value - exact))
        return None if mine == theirs else exact

    def _split_monomial(self, monomial: Monomial) -> tuple[Monomial, arb, bool]:
        """Its symbolic part, the value of the rest, and whether that is inexact."""
        symbolic, value = [], arb(1)
        for atom, power in monomial:
            if self._value(atom).is_finite():
                value *= raised(self._value(atom), power)
            else:
                symbolic.append((atom, power))
        return tuple(symbolic), value, any(atom in self._inexact for atom, _ in monomial)

    def _denominator(self, below: Polynomial) -> tuple[arb, frozenset[tuple[Monomial, int]]]:
        """As a number times a polynomial in the symbols."""
        if len({self._split(monomial)[0] for monomial in below}) == 1:
            symbolic = self._split(next(iter(below)))[0]
            number = sum((self._split(x)[1] * count for x, count in below.items()), arb(0))
            return number, frozenset({(symbolic, 1)})
        shared = {
            atom: min(dict(monomial).get(atom, 0) for monomial in below)
            for atom, _ in next(iter(below))
            if self._value(atom).is_finite()
        }
        common = {tuple(pair for pair in shared.items() if pair[1]): gcd(*below.values())}
        return polynomial_value(common), frozenset(quotient(below, common).above.items())
