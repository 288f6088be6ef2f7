"""Makes a Problem from a file, from text or from Python's values."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from sirena.algebra.dimension import check_common_denominator
from sirena.errors import InputError, SirenaError
from sirena.model.family import Family
from sirena.model.integral import Integral
from sirena.model.problem import Problem
from sirena.model.words import counted
from sirena.reading.cursor import Cursor
from sirena.reading.files import read_text
from sirena.reading.integrals import parse_integral as parse_integral
from sirena.reading.python_values import coefficient_from, entries, family_from, integral_from
from sirena.reading.statements import SUM, Statements, read_statements

if TYPE_CHECKING:
    from sirena.algebra.expression import Expression


def read_problem(path: str | os.PathLike[str]) -> Problem:
    return parse_problem(read_text(path), os.fspath(path))


def parse_problem(text: str, source: str | None = None) -> Problem:
    cursor = Cursor(text, source)
    found = read_statements(cursor)
    spans = found.spans
    if "sints_in" in spans and not found.integrals:
        raise cursor.error("sints_in is empty: there is nothing to reduce", spans["sints_in"][0])
    if "sints_in" not in spans and not found.sum:
        cause = "there are no integrals: give sints_in = [((2,1,1),(0,0),(0,0)), …] or a sum"
        raise cursor.error(cause, 0)
    integrals, coefficients = _evaluated(cursor, found)
    if fault := _unfit(integrals, coefficients):
        raise cursor.error(fault, spans[SUM if found.sum else "coeffs_in"][0])
    warnings = []
    if found.unsigned:
        line, column = cursor.source.place(found.unsigned[0])
        warnings.append(_unsigned(len(found.unsigned), f"line {line}, column {column}"))
    return _problem(integrals, coefficients, found.priority, found.family, warnings)


def _evaluated(cursor: Cursor, found: Statements) -> tuple[list[Integral], list[Expression] | None]:
    if not found.sum and not found.coefficients:
        return found.integrals, None
    from sirena.reading.expression import Evaluator  # Integrals alone need no algebra.

    evaluator = Evaluator(cursor)
    if not found.sum:
        return found.integrals, list(map(evaluator.coefficient, found.coefficients or ()))
    terms = evaluator.terms(found.sum)
    return [integral for integral, _ in terms], [coefficient for _, coefficient in terms]


def problem_from_values(
    integrals: Iterable[Any],
    coefficients: Iterable[Any] | None = None,
    priority: Iterable[Any] | None = None,
    family: Any = None,
) -> Problem:
    """Integrals are nested sequences or text; coefficients are numbers, text or SymPy's."""
    targets = [integral_from(value, name) for name, value in entries(integrals, "sints", True)]
    if not targets:
        raise InputError("there are no integrals to reduce")
    weights = [coefficient_from(value, name) for name, value in entries(coefficients, "coeffs_in")]
    if cause := _unfit(targets, weights or None):
        raise InputError(cause)
    unsigned: list[str] = []
    pins = [integral_from(v, name, unsigned) for name, v in entries(priority, "priority", True)]
    warnings = [_unsigned(len(unsigned), unsigned[0])] if unsigned else []
    return _problem(targets, weights or None, pins, family_from(family), warnings)


def _unfit(integrals: Sequence[Integral], coefficients: Sequence[Expression] | None) -> str | None:
    """Why these coefficients cannot go with these integrals, if they cannot."""
    if coefficients is not None and len(coefficients) != len(integrals):
        return (
            f"coeffs_in has {counted(len(coefficients), 'coefficient')} for "
            f"{counted(len(integrals), 'integral')}: each integral needs exactly one"
        )
    try:
        check_common_denominator(value.below for value in coefficients or ())
    except SirenaError as error:
        return f"the coefficients cannot be added: {error}"
    return None


def _unsigned(count: int, place: str) -> str:
    if count == 1:
        return f"A priority entry ({place}) has no signature, so it is taken as bosonic."
    return (
        f"{count} priority entries have no signature, so they are taken as bosonic "
        f"(the first: {place})."
    )


def _problem(
    integrals: Sequence[Integral],
    coefficients: Sequence[Expression] | None,
    priority: Sequence[Integral],
    family: Family | None,
    warnings: list[str],
) -> Problem:
    if family and integrals and all(each.loops != family.loops for each in integrals):
        warnings.append(
            f"The family has {counted(family.loops, 'loop')} and no integral has, so it is unused."
        )
    weights = None if coefficients is None else tuple(coefficients)
    return Problem(tuple(integrals), weights, tuple(priority), family, tuple(warnings))


def with_priority(text: str, pins: Iterable[Integral]) -> str:
    """The text with only its priority changed. Raises InputError if it cannot be read."""
    cursor = Cursor(text, None)
    span = read_statements(cursor).spans.get("priority")
    newline = next((end for end in ("\r\n", "\r") if end in text), "\n")
    rows = "".join(f"    {tuple(pin)},{newline}" for pin in pins)
    value = f"[{newline}{rows}]" if rows else "[]"
    if span:
        start, last = map(cursor.source.original_offset, (span[0], span[1] - 1))
        return text[:start] + value + text[last + 1 :]
    if not rows:
        return text
    ending = "" if text.endswith(newline) else newline
    return f"{text}{ending}{newline}priority = {value}{newline}"
