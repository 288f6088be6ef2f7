"""The series of a coefficient or a closed form at d = 3 − 2ε."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache, reduce
from operator import add, mul

from sirena.algebra.coefficient import (
    Atom,
    Carried,
    Coefficient,
    Constant,
    Expression,
    Function,
    Power,
    Term,
    atoms_in,
    general_power,
    in_d,
    series_in_epsilon,
)
from sirena.errors import InputError
from sirena.values import functions
from sirena.values.poles import pole_order
from sirena.values.series import ZERO, Series, TooFewTerms

_FUNCTIONS = {"Log": functions.log, "Gamma": functions.gamma, "Zeta": functions.zeta}
_MOST_EXTRA_TERMS = 24

_Powers = tuple[tuple[Atom, int], ...]


def laurent(coefficient: Coefficient, order: int) -> Series:
    """Through ε^order. Raises InputError where the value has no such series, or none is known."""
    if not coefficient:
        return Series(order + 1, ())
    if (rational := in_d(coefficient)) is not None:
        numbers = series_in_epsilon(rational, order)
        return Series(order + 1 - len(numbers), tuple(map(Expression.of, numbers)))
    value = Expression.of(coefficient)
    count = max(order + 1, 1)
    most = count + max(pole_order(value), 0) + _MOST_EXTRA_TERMS
    while count <= most:
        try:
            series = _series(value, count)
        except TooFewTerms:
            count += 1 + count // 4
            continue
        if series.end > order:
            return series.through(order)
        count += order + 1 - series.end
    raise _refusal(value, f"a denominator vanishes through {_MOST_EXTRA_TERMS} orders at d = 3")


def _refusal(value: object, cause: str) -> InputError:
    text = str(value)
    shown = text if len(text) <= 80 else f"{text[:77]}..."
    return InputError(f"cannot expand {shown} in ε: {cause}")


def _series(value: Expression, count: int) -> Series:
    """Expands each atom to `count` terms. Poles and cancellations leave the result with fewer."""
    content, numerator, denominator = value.factors()
    product = Series.constant(Expression.of(content), count)
    for factors, sign in ((numerator, 1), (denominator, -1)):
        for terms, power in factors:
            product *= _sum(terms, count) ** (sign * power)
    return product


def _sum(terms: Sequence[Term], count: int) -> Series:
    groups: dict[_Powers, list[Expression]] = defaultdict(list)
    for number, powers in terms:
        varying = tuple(pair for pair in powers if _holds_d(pair[0]))
        fixed = [_value(atom) ** power for atom, power in powers if not _holds_d(atom)]
        groups[varying].append(reduce(mul, fixed, Expression.of(number)))
    parts = []
    for varying, values in groups.items():
        factors = [_atom(atom, count) ** power for atom, power in varying]
        parts.append(reduce(mul, factors, Series.constant(Expression.sum(values), count)))
    return reduce(add, parts)


@lru_cache(maxsize=1 << 12)
def _holds_d(atom: Atom) -> bool:
    inner = atoms_in([Expression({((atom, 1),): 1})])
    return any(x == "d" or (isinstance(x, Carried) and "d" in x.inside) for x in inner)


def _value(atom: Atom) -> Expression:
    if isinstance(atom, Constant):
        return Expression.constant(atom.name)
    return (
        general_power(atom.base, atom.exponent)
        if isinstance(atom, Power)
        else Expression.from_atom(atom)
    )


@lru_cache(maxsize=1 << 10)
def _atom(atom: Atom, count: int) -> Series:
    if isinstance(atom, Power):
        base = _argument(atom, atom.base, count, non_zero=True)
        return functions.power(base, _argument(atom, atom.exponent, count, non_zero=False))
    if isinstance(atom, Function | Carried):
        if isinstance(atom, Carried) or atom.name not in _FUNCTIONS or len(atom.arguments) > 1:
            raise _refusal(atom, "d may stand in powers, Log, Gamma and Riemann's Zeta only")
        argument = _argument(atom, atom.arguments[0], count, non_zero=atom.name == "Log")
        return _FUNCTIONS[atom.name](argument)
    return Series(0, (Expression.of(3), Expression.of(-2), *[ZERO] * count)[:count])


def _argument(atom: Atom, value: Expression, count: int, non_zero: bool) -> Series:
    series = laurent(value, count - 1)
    if series.lowest < 0 or (non_zero and series.lowest > 0):
        raise _refusal(atom, "it has no series in whole powers of ε at d = 3")
    return series
