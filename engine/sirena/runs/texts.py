"""A run's input and result as text. This needs the algebra, which listing runs does not."""

import re

from sirena.model.options import Options
from sirena.model.problem import Problem
from sirena.model.result import Result
from sirena.reading.problem import parse_problem
from sirena.writing.stored.writer import result_to_json


def is_stored_result(text: str) -> bool:
    return bool(re.match(r'\s*\{\s*"', text))


def read_result(text: str, source: str) -> Result:
    """The reader loads only now, because most runs never read a result."""
    from sirena.writing.stored.reader import result_from_json

    return result_from_json(text, source)


def result_bytes(result: Result) -> bytes:
    return result_to_json(result).encode(errors="replace")


def problem_of(text: str, source: str, options: Options) -> Problem:
    """A run whose input is a stored result only gives it numbers."""
    if is_stored_result(text):
        return read_result(text, source).problem
    return parse_problem(text, source, options.define)
