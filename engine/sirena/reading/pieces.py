"""Cuts a large text into pieces, whose terms workers parse and evaluate ahead of the reader.

Where a run of terms begins is only guessed. The reader still passes through the whole text, and
takes a run only if it arrives at its start. So a wrong guess costs time, and changes nothing.
"""

import re
from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from sirena.errors import InputError
from sirena.model.options import Options
from sirena.model.problem import Problem
from sirena.packing import packed, unpacked
from sirena.reading.cleaning import CleanText
from sirena.reading.collector import without_collecting
from sirena.reading.cursor import Cursor
from sirena.reading.expression import Evaluator, Value, scope_of
from sirena.reading.parser import Parser
from sirena.reading.patterns import regex
from sirena.reading.problem import problem_of
from sirena.reading.scope import Scope
from sirena.reading.statements import Statements, read_statements
from sirena.reading.syntax import Leaf, Node

METHOD = 2
"""Raise it when the value of any text changes, or old checkpoints will be trusted."""
PIECE = 1 << 17
_LOOK_AHEAD = 2000
"""The parser never looks further than this beyond a term."""
_COEFFICIENTS = regex(r"(?i)\bcoeffs[-_ ]?in\b")
_INTEGRALS = regex(r"(?i)\bsints[-_ ]?in\b|\A[\s(\[{]{3,}[0-9]+,")
_MARK = regex(r"(?P<opener>[(\[{])|(?P<closer>[)\]}])|[=,:]|->|(?<=[\w)\]}\s])(?=[-+])")
_AFTER_A_TERM = regex(r"\s*(?:[-+;,)\]}]|\Z)")


class Piece(NamedTuple):
    """Its places count from its own start."""

    runs: list[tuple[int, int, list[int], list[Value]]]
    """The start and end of each run, and the places and values of its terms."""
    scope: Scope
    integral_heads: dict[str, int]


def _starts(text: str, at: int, end: int) -> Iterator[tuple[int, int]]:
    """Where a term may begin, with its depth in brackets beside that of `at`."""
    depth = 0
    for mark in _MARK.finditer(text, at, end):
        depth += (mark.lastgroup == "opener") - (mark.lastgroup == "closer")
        if not mark.lastgroup:
            yield depth, mark.end()


def _stretch_with_terms(text: str) -> tuple[int, int]:
    """A list of integrals needs no workers, nor one of coefficients that mostly repeat."""
    integrals, weights = _INTEGRALS.search(text), _COEFFICIENTS.search(text)
    if weights is None:
        return 0, 0 if integrals else len(text)
    first = weights.end()
    last = integrals.start() if integrals and first < integrals.start() else len(text)
    items = re.split(r",| [-+] ", text[first:last])
    return (first, last) if 10 * len(set(items)) > len(items) else (0, 0)


def cut(cursor: Cursor, define: Sequence[str]) -> dict[int, dict[str, Any]]:
    """The arguments of `read_piece`, by the place of each piece."""
    scope_of(define)  # A fault in a definition is the user's, and no task's.
    text = cursor.text
    first, last = _stretch_with_terms(text)
    marks = range(first, last, PIECE)
    outermost = (min(_starts(text, at, at + PIECE // 8), default=None) for at in marks)
    places = [*(found[1] for found in outermost if found and found[1] < last), last]
    shared = {"method": METHOD, "dialect": packed(cursor.source.dialect), "define": list(define)}
    return {
        start: {"text": text[start : end + _LOOK_AHEAD], "length": end - start, **shared}
        for start, end in pairwise(places)
    }


@without_collecting()
def read_piece(
    *,
    inputs: Sequence[object],
    progress: Callable[[float], object],
    text: str,
    length: int,
    dialect: str,
    define: Sequence[str],
    method: int,
) -> tuple[dict[str, Any], bytes]:
    """A task. What it cannot read is left to the reader, which then says what is wrong."""
    cursor = Cursor("", None)
    cursor.source, cursor.text = CleanText(text, None, text, dialect=unpacked(dialect)), text
    parser, piece = Parser(cursor), Piece([], scope_of(define), {})
    evaluator = Evaluator(cursor.error, length, piece.scope, cursor.source.dialect.form)
    while (start := cursor.ahead()) < length:
        terms, end = _terms_before(length, parser)
        if terms:
            try:
                values = list(map(evaluator.value, terms))
            except InputError:
                piece.runs.clear()
                break
            piece.runs.append((start, end, [term.at for term in terms], values))
            piece.integral_heads.update(parser.integral_heads)
        later = (at for depth, at in _starts(text, end, length) if depth <= 0 and at > start)
        cursor.at, cursor.depth = next(later, length), 0
    return {}, packed(piece).encode()


def _terms_before(limit: int, parser: Parser) -> tuple[list[Node], int]:
    """Those that mean the same inside and outside brackets, and where the last one ends."""
    cursor, terms = parser.cursor, list[Node]()
    end = cursor.at
    while not terms or cursor.text.startswith(("+", "-"), cursor.ahead()):
        try:
            found = parser.next_terms()
        except InputError:
            break
        # A string is read as it was typed, which a piece does not know.
        has_string = cursor.text.find('"', end, cursor.at) >= 0
        if cursor.at > limit or has_string or not _AFTER_A_TERM.match(cursor.text, cursor.at):
            break
        terms += found
        end = cursor.at
    return terms, end


class _Joining(Parser):
    def __init__(self, cursor: Cursor, pieces: dict[int, Piece]) -> None:
        super().__init__(cursor)
        self._runs = {at + run[0]: (at, run) for at, piece in pieces.items() for run in piece.runs}
        self._taken: list[int] = []
        self.values: dict[Node, Value] = {}

    def once(self, pattern: re.Pattern[str], parse: Callable[[], Node]) -> Node:
        """Passing over text that it has seen before, it would miss a run."""
        return parse() if self._runs else super().once(pattern, parse)

    def next_terms(self) -> list[Node]:
        if (start := self.cursor.ahead()) not in self._runs:
            return super().next_terms()
        offset, (_, end, places, values) = self._runs[start]
        self._taken.append(start)
        terms: list[Node] = [Leaf(offset + at, 0) for at in places]
        self.values.update(zip(terms, values, strict=True))
        self.cursor.at = offset + end
        return terms

    def unused(self, found: Statements) -> set[int]:
        """The pieces with a run that is no part of the input. Their names must not be noted."""
        spans = [each.span for each in found.sums.values()] or [
            found.spans.get("coeffs_in", (0, 0))
        ]
        edges = sorted(edge for span in spans for edge in span)
        used = {start for start in self._taken if bisect(edges, start) % 2}
        return {offset for start, (offset, _) in self._runs.items() if start not in used}


def joined(cursor: Cursor, pieces: dict[int, Piece], options: Options) -> Problem:
    dialect = packed(cursor.source.dialect)
    while True:
        cursor.at = 0
        parser = _Joining(cursor, pieces)
        found = read_statements(cursor, parser)
        # The pieces did not know what a program for FORM declares on the way.
        is_stale = packed(cursor.source.dialect) != dialect
        if not (unused := set(pieces) if is_stale else parser.unused(found)):
            break
        pieces = {at: piece for at, piece in pieces.items() if at not in unused}
    found.values = parser.values
    for offset, piece in pieces.items():
        if piece.runs:
            found.scopes[offset] = piece.scope
            found.integral_heads.update((x, offset + at) for x, at in piece.integral_heads.items())
    return problem_of(cursor, found, options)
