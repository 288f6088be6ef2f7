"""Python's values in the place of an input file's, held to the same rules."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from sirena._core import RationalFunction
from sirena.errors import InputError
from sirena.model.family import Family, Line
from sirena.model.integral import Integral
from sirena.reading.cursor import Cursor
from sirena.reading.family import family_of, read_family, read_line
from sirena.reading.indices import Indices, completed, fault_of
from sirena.reading.integrals import read_integral

if TYPE_CHECKING:
    from sirena.algebra.expression import Expression


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _in_order(values: Iterable[Any], name: str) -> list[Any]:
    """Mathematica's {2, 1, 3} is a set in Python, which would silently give another integral."""
    if isinstance(values, set | frozenset):
        raise InputError("a Python set {…} loses order and repeats: write (…) or […]", name)
    return list(values)


def whole_from(value: Any, name: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise InputError("must be a whole number", name) from None


def entries(values: Any, name: str, integrals: bool = False) -> Iterator[tuple[str, Any]]:
    """Each value with a name for errors. One integral stands for a list of one."""
    if values is None:
        return
    listed = _in_order(values, name) if _is_list(values) else [values]
    if integrals and listed and isinstance(listed[0], tuple | list):
        first = listed[0]
        if first and not isinstance(first[0], Iterable):
            listed = [listed]
    for place, value in enumerate(listed):
        yield f"{name}[{place}]", value


def _indices(values: Any, name: str) -> Indices:
    listed = _in_order(values, name) if _is_list(values) else [values]
    try:
        return tuple(map(operator.index, listed))
    except TypeError:
        raise InputError("indices must be whole numbers", name) from None


def integral_from(value: Any, name: str, unsigned: list[str] | None = None) -> Integral:
    if isinstance(value, str):
        cursor = Cursor(value, name)
        cursor.peek()
        places: list[int] = []
        integral = read_integral(cursor, None if unsigned is None else places)
        cursor.finish("the integral")
        if places and unsigned is not None:
            unsigned.append(name)
        return integral
    parts = [_indices(part, name) for part in _in_order(value, name)] if _is_list(value) else []
    if len(parts) == 2 and unsigned is not None:
        unsigned.append(name)
    elif len(parts) != 3:
        cause = "an integral is (alpha, beta, sigma), such as ((2, 1, 1), (0, 0), (0, 0))"
        raise InputError(cause, name)
    integral = completed(*parts)
    if fault := fault_of(integral):
        raise InputError(fault.cause, name)
    return integral


def coefficient_from(value: Any, name: str) -> Expression:
    from sirena.algebra.expression import Expression
    from sirena.reading.expression import parse_expression

    if isinstance(value, str):
        return parse_expression(value, name)
    if isinstance(value, Expression | RationalFunction | int | Fraction):
        return Expression.of(value)
    from sirena.algebra.sympy_bridge import from_sympy

    try:
        return from_sympy(value)
    except InputError as error:
        raise InputError(error.cause, name) from None


def family_from(value: Any) -> Family | None:
    if isinstance(value, str):
        cursor = Cursor(value, "family")
        family = read_family(cursor)
        cursor.finish("the family")
        return family
    lines: list[Line | dict[int, int]] = []
    letters: set[str] = set()
    for name, line in entries(value.lines if isinstance(value, Family) else value, "family"):
        if _is_list(line):
            lines.append(_indices(line, name))
            continue
        cursor = Cursor(str(line), name)
        lines.append(read_line(cursor, letters))
        cursor.finish("the line")
    return family_of(
        lines, lambda cause, at: InputError(cause, "family" if at is None else f"family[{at}]")
    )
