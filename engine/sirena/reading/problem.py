"""Makes a Problem from a file, from text or from Python's values."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from sirena.errors import InputError, SirenaError
from sirena.model.integral import Integral
from sirena.model.named_sets import sets_in, usual_names
from sirena.model.options import DEFAULTS, Options
from sirena.model.problem import Problem
from sirena.model.words import counted
from sirena.reading.collector import without_collecting
from sirena.reading.cursor import Cursor
from sirena.reading.dialects import unwrapped
from sirena.reading.files import read_text
from sirena.reading.parser import Parser
from sirena.reading.python_values import entries, family_from, integral_from, pins_from
from sirena.reading.statements import SUM, Statements, read_statements


def read_problem(path: str | os.PathLike[str], options: Options = DEFAULTS) -> Problem:
    return parse_problem(read_text(path), os.fspath(path), options)


@without_collecting()
def parse_problem(
    text: str, source: str | None = None, options: Options = DEFAULTS, family: Any = None
) -> Problem:
    """Of the options, those of the stage "sums" count.

    A `family` replaces the text's own. It is needed here, since it decides on which lines a
    product of integrals is written.
    """
    cursor = Cursor(text, source, unwrapped)
    return problem_of(cursor, read_statements(cursor), options, family)


def problem_of(cursor: Cursor, found: Statements, options: Options, family: Any = None) -> Problem:
    spans = found.spans
    if "sints_in" in spans and not found.integrals:
        raise cursor.error("sints_in is empty: there is nothing to reduce", spans["sints_in"][0])
    if "sints_in" not in spans and not found.sums:
        cause = "there are no integrals: give sints_in = [((2,1,1),(0,0),(0,0)), …] or a sum"
        if cursor.source.dialect.form:
            cause = "FORM prints no expression here: add Print to its program"
        raise cursor.error(cause, 0)
    family = found.family if family is None else family_from(family)
    problem = Problem(tuple(found.integrals), None, tuple(found.priority), family)
    if found.sums or found.coefficients:
        from sirena.reading.terms import with_terms  # Integrals alone need no algebra.

        problem = with_terms(problem, cursor, found, options)
    if fault := _unfit(problem):
        raise cursor.error(fault, spans[SUM if found.sums else "coeffs_in"][0])
    done = replace(options, own_series=None) if found.sums else DEFAULTS
    problem = with_later_keys(problem, done, options)
    places = ["line {}, column {}".format(*cursor.source.place(at)) for at in found.unsigned[:1]]
    return _with_warnings(problem, len(found.unsigned), places)


def with_later_keys(problem: Problem, before: Options, after: Options) -> Problem:
    """For a problem that was made with the options `before`."""
    if after == after.with_later_keys(before):
        return problem
    from sirena.reading.derived.later import revised  # Most inputs have no algebra.

    return revised(problem, before, after)


def problem_from_values(
    integrals: Iterable[Any],
    coefficients: Iterable[Any] | None = None,
    priority: Iterable[Any] | None = None,
    family: Any = None,
    define: Sequence[str] = (),
) -> Problem:
    """Integrals are nested sequences or text; coefficients are numbers, text or SymPy's."""
    targets = [integral_from(value, name) for name, value in entries(integrals, "sints", True)]
    if not targets:
        raise InputError("there are no integrals to reduce")
    problem = Problem(tuple(targets))
    if given := list(entries(coefficients, "coeffs_in")):
        from sirena.reading import expression, sympy_values

        scope = expression.scope_of(define)
        weights = tuple(sympy_values.coefficient_from(value, name, scope) for name, value in given)
        problem = replace(problem, coefficients=weights, warnings=tuple(scope.warnings()))
    if cause := _unfit(problem):
        raise InputError(cause)
    unsigned: list[str] = []
    pins = pins_from(priority, unsigned)
    problem = replace(problem, priority=tuple(pins), family=family_from(family))
    return _with_warnings(problem, len(unsigned), unsigned)


def _unfit(problem: Problem) -> str | None:
    """Why the coefficients cannot go with the integrals, if they cannot."""
    integrals, coefficients = problem.integrals, problem.coefficients
    if coefficients is None:
        return None
    from sirena.algebra.coefficient import check_addable  # Integrals alone need no algebra.

    if len(coefficients) != len(integrals):
        return (
            f"coeffs_in has {counted(len(coefficients), 'coefficient')} for "
            f"{counted(len(integrals), 'integral')}: each integral needs exactly one"
        )
    try:
        for terms in problem.terms_by_sum().values():
            check_addable(value for _, value in terms)
    except SirenaError as error:
        return f"the coefficients cannot be added: {error}"
    return None


def _with_warnings(problem: Problem, unsigned: int, places: Sequence[str]) -> Problem:
    """`unsigned` counts the priority entries without a signature."""
    warnings, family = [], problem.family
    if unsigned == 1:
        warnings.append(
            f"A priority entry ({places[0]}) has no signature, so it is taken as bosonic."
        )
    elif unsigned:
        warnings.append(
            f"{unsigned} priority entries have no signature, so they are taken as bosonic "
            f"(the first: {places[0]})."
        )
    if family and problem.integrals and all(x.loops != family.loops for x in problem.integrals):
        warnings.append(
            f"The family has {counted(family.loops, 'loop')} and no integral has, so it is unused."
        )
    if (named := sets_in(problem)) and not usual_names(problem):
        warnings.append(
            f"The priority has the indices of {named[0]}, but in your family they mean other lines."
        )
    return replace(problem, warnings=(*warnings, *problem.warnings))


def with_priority(text: str, pins: Iterable[Integral], parser: Parser | None = None) -> str:
    """The text with only its priority changed. Raises InputError if it cannot be read.

    Diagrams need a `parser` of their own, which stands at the start of this text.
    """
    cursor = parser.cursor if parser else Cursor(text, None, unwrapped)
    span = read_statements(cursor, parser).spans.get("priority")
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
