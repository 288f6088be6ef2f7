"""The problem of any input, with diagrams or without, for those who have no executor."""

from typing import Any

from sirena.diagrams.survey import advising
from sirena.model.options import Options
from sirena.model.problem import Problem
from sirena.reading.declarations import declared, has_diagrams
from sirena.reading.problem import parse_problem


def problem_from_text(
    text: str, source: str | None, options: Options, family: Any = None
) -> Problem:
    """A `family` replaces the text's own."""
    text, options, _ = given = declared(text, source, options)
    if not has_diagrams(options):
        with advising(text, options):
            return parse_problem(text, source, options, family)
    from sirena.diagrams.calculation import Calculation  # Other inputs start sooner without it.

    return Calculation(given, source, family).finished_here()
