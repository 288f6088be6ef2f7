"""Coefficient[sum, x, n] and D[sum, x]."""

import re
from collections.abc import Collection, Iterator
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from sirena.algebra.coefficient import (
    UNIT,
    ZERO,
    Atom,
    Carried,
    Expression,
    Function,
    Power,
    Symbol,
    collected,
    function,
    general_power,
    powers_of,
    symbols_in,
    whole,
)
from sirena.errors import InputError
from sirena.reading.carried import CarriedParser, name_of
from sirena.reading.cursor import Cursor
from sirena.reading.derived.graded import Graded, Place
from sirena.reading.derived.keys import Requests
from sirena.reading.expression import Factors, parse_expression
from sirena.reading.scope import Scope
from sirena.reading.syntax import Call

_MOST_DERIVATIVES = 20
_USAGE = {"D": "D[sum, x] or D[sum, {x, n}]", "Coefficient": "Coefficient[sum, x, n]"}


class Operation(NamedTuple):
    head: str
    operand: Expression
    variable: Symbol
    steps: int
    """The power of the variable, or the number of derivatives."""


@lru_cache(maxsize=1 << 14)
def names_in(atom: Atom) -> frozenset[str]:
    """Those between the brackets of D[a, b] too, which the reader takes for one symbol."""
    if type(atom) is Symbol and atom.name.startswith(("D[", "Coefficient[")):
        return frozenset((atom.name, *re.findall(r"\w+", atom.name)))
    names = symbols_in(atom)
    return names.union(*(re.findall(r"\w+\[[\w,]+\]", name) for name in names))


def operation_of(atom: Symbol, sums: Collection[str], scope: Scope) -> Operation | None:
    """The reader has carried it as text. A D that holds no sum's name is the user's own symbol."""
    head = atom.name.partition("[")[0]
    if head not in _USAGE or head == atom.name or (head == "D" and names_in(atom).isdisjoint(sums)):
        return None
    tree = CarriedParser(Cursor(atom.name, None)).primary()
    nodes = list(tree.arguments[1:]) if isinstance(tree, Call) else []
    is_short = len(nodes) == 2
    if head == "D" and is_short and isinstance(nodes[1], Call) and nodes[1].head == "List":
        nodes[1:] = nodes[1].arguments
    # The definitions have already acted on a carried expression.
    inner = Scope({} if isinstance(atom, Carried) else scope.defined)
    values = [parse_expression(name_of(node), None, inner) for node in nodes]
    if len(values) in (2, 3) and (is_short or head != "D"):
        operand, variable, count = [*values, UNIT][:3]
        symbols = [x for x in variable.atoms if Expression.from_atom(x) == variable]
        steps = whole(count)
        is_countable = steps is not None and (head != "D" or 0 <= steps <= _MOST_DERIVATIVES)
        if symbols and isinstance(symbols[0], Symbol) and is_countable:
            return Operation(head, operand, symbols[0], steps or 0)
    raise InputError(f"{atom.name[:80]} must be {_USAGE[head]}, with a symbol x and a whole n")


def applied_to(value: Graded, operation: Operation, requests: Requests) -> Graded:
    head, _, x, count = operation
    is_hidden = x == "d" or (head != "D" and x.name in (requests.temperature, requests.scale))
    if is_hidden and any(factors for _, factors in value.terms):
        raise InputError(f"the integrals depend on {x} too, so {head} cannot act on them")
    shift = requests.weights.get(x.name, Fraction(0)) * count

    def terms() -> Iterator[tuple[Place, Expression]]:
        for (order, factors), term in value.terms.items():
            for _ in range(count if head == "D" else 0):
                term = _derivative(term, x) + term * _scaling(factors, x, requests)
            yield (order - shift, factors), term if head == "D" else _coefficient(term, x, count)

    return Graded.of(terms(), value.end - shift)


def _scaling(factors: Factors, x: Symbol, requests: Requests) -> Expression:
    """The derivative of the logarithm of T^n (μ̄/4πT)^(2Lε)."""
    if x.name not in (requests.temperature, requests.scale):
        return ZERO
    power = (3 - Expression.symbol("d")) * sum(each.loops for each in factors)
    if x.name == requests.temperature:
        power = sum(each.dimension for each in factors) - power
    return power / Expression.from_atom(x)


def _coefficient(value: Expression, x: Symbol, power: int) -> Expression:
    fractions = collected(value, lambda atom: x.name in names_in(atom))
    inside = {atom for above, _ in fractions for key in above for atom, _ in powers_of(key)} - {x}
    if inside or any(below for _, below in fractions):
        where = str(min(inside))[:80] if inside else "a denominator"
        raise InputError(f"Coefficient needs a sum of powers of {x}, but that stands in {where}")
    return Expression.sum(
        above.get(Expression.from_atom(x) ** power, ZERO) for above, _ in fractions
    )


def _derivative(value: Expression, x: Symbol) -> Expression:
    def with_slope(side: dict[Expression, Expression]) -> tuple[Expression, Expression]:
        terms = {key: key * rest for key, rest in side.items()}
        slopes = (
            term * power * _relative_slope(atom, x)
            for key, term in terms.items()
            for atom, power in powers_of(key)
        )
        return Expression.sum(terms.values()), Expression.sum(slopes)

    parts = []
    for above, below in collected(value, lambda atom: x.name in names_in(atom)):
        (top, rise), (bottom, run) = with_slope(above), with_slope(below or {UNIT: UNIT})
        parts.append((rise - top * run / bottom) / bottom)
    return Expression.sum(parts)


def _relative_slope(atom: Atom, x: Symbol) -> Expression:
    if atom == x:
        return 1 / Expression.from_atom(x)
    if isinstance(atom, Power):
        slope = atom.exponent * _derivative(atom.base, x) * general_power(atom.base, -1)
        return slope + _derivative(atom.exponent, x) * function("Log", atom.base)
    if isinstance(atom, Function) and atom.name == "Log":
        return _derivative(atom.arguments[0], x) / atom.arguments[0] / Expression.from_atom(atom)
    raise InputError(f"D knows powers and logarithms of {x}, but not {str(atom)[:80]}")
