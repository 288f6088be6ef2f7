"""Reads the API's arguments, with the same checks as an input file."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator
from typing import Any

from sirena.errors import InputError
from sirena.model.family import Family, Momentum
from sirena.model.integral import Integral
from sirena.model.named_sets import named_set
from sirena.reading.cursor import Cursor
from sirena.reading.family import family_of, read_family, read_line
from sirena.reading.indices import Indices, completed, fault_of
from sirena.reading.integrals import read_integral


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _listed(values: Any, name: str) -> list[Any]:
    """One value stands for a list of one.

    Mathematica's {2, 1, 3} is a set in Python, which would silently give another integral.
    """
    if isinstance(values, set | frozenset):
        raise InputError("a Python set {…} loses order and repeats: write (…) or […]", name)
    return list(values) if _is_list(values) else [values]


def whole_from(value: Any, name: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise InputError("must be a whole number", name) from None


def entries(values: Any, name: str, integrals: bool = False) -> Iterator[tuple[str, Any]]:
    """Each value with a name for errors. One integral stands for a list of one."""
    if values is None:
        return
    listed = _listed(values, name)
    first = listed[0] if integrals and listed else None
    if isinstance(first, tuple | list) and first and not isinstance(first[0], Iterable):
        listed = [listed]
    for place, value in enumerate(listed):
        yield f"{name}[{place}]", value


def _indices(values: Any, name: str) -> Indices:
    try:
        return tuple(map(operator.index, _listed(values, name)))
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
    parts = [_indices(part, name) for part in _listed(value, name)] if _is_list(value) else []
    if len(parts) == 2 and unsigned is not None:
        unsigned.append(name)
    elif len(parts) != 3:
        cause = "an integral is (alpha, beta, sigma), such as ((2, 1, 1), (0, 0), (0, 0))"
        raise InputError(cause, name)
    integral = completed(*parts)
    if fault := fault_of(integral, is_pin=unsigned is not None):
        raise InputError(fault.cause, name)
    return integral


def pins_from(priority: Any, unsigned: list[str] | None = None) -> list[Integral]:
    """The name of a set stands for its masters."""
    return [
        pin
        for name, value in entries(priority, "priority", True)
        for pin in (isinstance(value, str) and named_set(value))
        or [integral_from(value, name, unsigned)]
    ]


def family_from(value: Any) -> Family | None:
    if isinstance(value, str):
        cursor = Cursor(value, "family")
        family = read_family(cursor)
        cursor.finish("the family")
        return family
    lines: list[Momentum | dict[int, int]] = []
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
