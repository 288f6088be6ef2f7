"""Values as Arb's balls, whose working precision is one global setting."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from math import factorial, prod
from zlib import crc32

from flint import acb, acb_series, arb, ctx

from sirena.algebra.atoms import Atom, Constant, Symbol
from sirena.algebra.expression import Expression, Function, Power, atoms_in, visible
from sirena.algebra.limits import Undecided
from sirena.algebra.vocabulary import FUNCTIONS, ZETA_DERIVATIVE

_IN_USE = threading.RLock()
PRECISIONS = (128, 512, 2048, 8192)
"""In bits. A question that the last leaves open stays open."""
_LOST_BITS = 16
_LARGEST_COSTLY_ARGUMENT = 500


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


def _zeta_derivative(order: acb, at: acb, deflate: bool = False) -> acb:
    count = int(float(order.real))
    with precision(ctx.prec, count + 1):
        return acb_series([at, 1]).zeta(deflate=deflate)[count] * factorial(count)


_CONSTANTS: dict[str, Callable[[], arb | acb]] = {
    "I": lambda: acb(0, 1),
    "Pi": arb.pi,
    "E": arb.const_e,
    "EulerGamma": arb.const_euler,
    "Catalan": arb.const_catalan,
    "Glaisher": arb.const_glaisher,
}
_FUNCTIONS: dict[str, Callable[..., arb | acb]] = {
    "Abs": abs,
    "Re": lambda x: x.real,
    "Im": lambda x: x.imag,
}
"""Arb has those that are in neither table under SymPy's names."""
_COSTLY: dict[str, Callable[..., acb]] = {
    "Zeta": acb.zeta,
    "PolyGamma": lambda order, x: x.polygamma(order),
    "PolyLog": lambda order, x: x.polylog(order),
    "StieltjesGamma": lambda n: _zeta_derivative(n, acb(1), True) * (-1) ** n,
    ZETA_DERIVATIVE: _zeta_derivative,
}
"""Their time grows with the first argument."""


@lru_cache(maxsize=1 << 12)
def _atom_ball(atom: Atom, bits: int) -> acb:
    """A symbol, or what we have no value for, gets one that its name decides."""
    if isinstance(atom, Constant):
        return acb(_CONSTANTS[atom.name]())
    if isinstance(atom, Power):
        return _ball(atom.base, bits) ** _ball(atom.exponent, bits)
    if not isinstance(atom, Function) or not has_value(atom):
        return acb(3 + crc32(atom.encode()) / 2**32).log()
    arguments = [_ball(each, bits) for each in atom.arguments]
    is_cheap = atom.name not in _COSTLY or abs(arguments[0]) <= _LARGEST_COSTLY_ARGUMENT
    is_cheap |= atom.name == "Zeta" and len(arguments) == 1 and arguments[0].imag.is_zero()
    if not is_cheap or not all(each.is_finite() for each in arguments):
        return acb("nan")
    method = (_FUNCTIONS | _COSTLY).get(atom.name) or getattr(acb, FUNCTIONS[atom.name][0])
    return acb(method(*arguments))


def _ball(value: Expression, bits: int) -> acb:
    with precision(bits):
        if len(value.parts) > 1:
            return sum((_ball(part, bits) for part in value.parts), acb(0))
        above, below = (
            sum(
                prod((_atom_ball(atom, bits) ** n for atom, n in visible(key)), start=acb(number))
                for key, number in side.items()
            )
            for side in (value.above, value.below)
        )
        return acb(above) / below


def excludes_zero(value: Expression, bits: int) -> bool:
    ball = _ball(value, bits)
    return ball.is_finite() and not ball.contains(0)


def is_below(value: Expression, bits: int) -> bool:
    """Whether it is certainly smaller than 2^(−bits)."""
    return bool(abs(_ball(value, 2 * bits + 64)) < arb(2) ** -bits)


def is_finite(value: Expression) -> bool:
    return any(_ball(value, bits).is_finite() for bits in PRECISIONS)


def real_sign(value: Expression) -> int | None:
    """None unless the constant is certainly real, and its sign is certain."""
    for bits in PRECISIONS if all(map(has_value, atoms_in([value]))) else ():
        ball = _ball(value, bits)
        if ball.imag.is_zero() and (ball.is_zero() or not ball.contains(0)):
            return (ball.real > 0) - (ball.real < 0)
    return None


def has_value(atom: Atom) -> bool:
    """Whether it is a number once its arguments are."""
    if not isinstance(atom, Function):
        return not isinstance(atom, Symbol)
    if atom.name == "StieltjesGamma":
        order = atom.arguments[0].as_fraction()
        return order is not None and order.denominator == 1 and order > 0
    return atom.name in FUNCTIONS


def value_of(constant: Expression) -> arb:
    """Right to nearly the working precision, however its terms cancel. NaN unless it is real."""
    wanted = ctx.prec
    for spare in (0, *PRECISIONS):
        ball = _ball(constant, wanted + spare)
        if ball.is_finite() and ball.rel_accuracy_bits() > wanted - _LOST_BITS:
            break
    if ball.is_finite() and ball.contains(0) and not ball.is_zero():
        raise Undecided(constant)
    return ball.real if ball.imag.is_zero() else arb.nan()


def as_float(constant: Expression) -> float:
    with precision(128):
        return float(value_of(constant))
