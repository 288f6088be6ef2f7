"""The sums of a file, by name: one after an = sign, or several in rules or an association."""

import re
from functools import cached_property
from typing import NamedTuple

from sirena.reading.cursor import CLOSER, Cursor, quoted
from sirena.reading.integrals import NAMED_INTEGRAL, term_mark
from sirena.reading.parser import Parser
from sirena.reading.patterns import regex
from sirena.reading.spellings import NAME
from sirena.reading.syntax import Node

_STRING = r"""(?:"(?:[^"\\\n]|\\.){1,200}"|'[^'\n]{1,200}')"""
_INDICES = rf"(?:[-+\w`., ]|{_STRING}|\[[-\w, ]*\]|\{{[-\w, ]*\}}){{1,200}}"
_NAME = rf"(?:{NAME.pattern}|\[[^\n\]\[]{{1,200}}\])(?:\[{_INDICES}\]|\({_INDICES}\)){{0,3}}"
ASSIGNMENT = regex(
    rf"(?P<local>(?i:l|local|g|global)[ \t]+)?(?P<name>{_NAME}|{_STRING})(?://\w+)?\s{{0,99}}:?=(?!=)"
)
_KEY = rf"(?P<name>{_NAME}|{_STRING}|-?[0-9]{{1,18}}|\{{{_INDICES}\}}|\({_INDICES}\))"
_RULE = regex(rf"\s*{_KEY}\s*(?:->|:>|:(?!=))")
_BARE_RULE = regex(rf"(?P<name>{_NAME}|{_STRING})[ \t]*(?:->|:>)")
_ZERO = regex(r"[ \t]*0[ \t]*(?:[;,\n]|\Z)")
_TO_A_TERM = r">\s*(?:[^\n;>=]|(?<=[-+*/^(,])[ \t]*\n|\n(?=\s*[-+*])){0,9999}?"
_FULL_RULE = regex(rf"\s*Rule(?:Delayed)?\[\s*{_KEY}\s*,")
_OPENER = r"(?:<\||\{|(?:List|Association)\[)"
RULES = regex(rf"(?:\s*{_OPENER}){{1,3}}\s*(?:Rule(?:Delayed)?\[|{_KEY}\s*(?:->|:>|:(?!=)))")
_QUOTED = regex(rf"({_STRING})|combined\[({_STRING})\]")
_PATTERN = regex(r'^[^"]*_(?:[A-Z][a-z]+)?[\],]')  # As in f[x_] := …
_NESTED = regex(rf"\s*({_OPENER})")
_COMMA = regex(r"\s*,")


class WrittenSum(NamedTuple):
    name: str | None
    at: int
    """Where its statement or rule begins."""
    tree: Node
    span: tuple[int, int]
    is_label: bool
    """The name is a string or the key of a rule, so a symbol of that name is something else."""


def sum_name(cursor: Cursor, match: re.Match[str]) -> str:
    """Without spaces, or else a string's content. A result's combined["a"] is a."""
    name, at = match["name"], match.start("name")
    if NAMED_INTEGRAL.match(name) or name == "d" or _PATTERN.search(name):
        cause = f"giving {quoted(name)} a value could change the sum"
        raise cursor.error(f"{cause}: evaluate the sum first, or use --define", at)
    if string := _QUOTED.fullmatch(name):
        start, end = string.span(string.lastindex or 0)
        typed = cursor.source.as_typed(at + start, at + end)
        # Only an escape such as \[Phi] is respelt.
        content = name[start:end] if re.search(r"(?<!\\)\\[\[:]", typed) else typed
        name = re.sub(r'\\(["\\])', r"\1", content[1:-1])
    else:
        name = re.sub(rf"({_STRING})|\s", lambda found: found[1] or "", name)
    if not name or not name.isprintable():
        raise cursor.error("a sum's name must be printable text", at)
    return name


class BareRules:
    """Rules outside any list. `H -> gg` is a title, and `Nc -> 3` is no sum."""

    def __init__(self, cursor: Cursor) -> None:
        self._cursor = cursor
        self._to_a_sum = regex(_TO_A_TERM + term_mark(cursor.source.dialect).pattern)

    @cached_property
    def _has_any(self) -> bool:
        return bool(self._to_a_sum.search(self._cursor.text))

    def match(self) -> re.Match[str] | None:
        """The start of `name -> sum`, if that stands at the cursor. A zero counts beside others."""
        text = self._cursor.text
        if not (rule := _BARE_RULE.match(text, self._cursor.at)):
            return None
        is_zero = _ZERO.match(text, rule.end()) and self._has_any
        return rule if is_zero or self._to_a_sum.match(text, rule.end() - 1) else None


def as_symbol(name: str) -> str:
    """FORM's amp(1) is the symbol amp[1]."""
    return name.replace("(", "[").replace(")", "]")


def read_sum(parser: Parser, name: str | None, at: int, is_label: bool) -> WrittenSum:
    start, tree = parser.cursor.ahead(), parser.sum()
    return WrittenSum(name, at, tree, (start, parser.cursor.at), is_label)


def read_rules(parser: Parser) -> list[WrittenSum]:
    """{a -> …}, <|a -> …|>, their FullForm, or Python's {"a": …}. The cursor is at RULES."""
    cursor = parser.cursor
    opener = cursor.take(_NESTED)
    assert opener
    closer = "|>" if opener[1] == "<|" else CLOSER[opener[1][-1]]
    cursor.descend()
    sums: list[WrittenSum] = []
    while cursor.peek() and not cursor.text.startswith(closer, cursor.at):
        start = cursor.at
        if rule := cursor.take(_RULE):
            sums.append(read_sum(parser, sum_name(cursor, rule), start, True))
        elif rule := cursor.take(_FULL_RULE):
            sums.append(read_sum(parser, sum_name(cursor, rule), start, True))
            if cursor.peek() != "]":
                raise cursor.expected("']' to close the rule")
            cursor.at += 1
        elif RULES.match(cursor.text, start):
            sums += read_rules(parser)
        else:
            raise cursor.expected("a rule, such as name -> sum")
        if not cursor.take(_COMMA):
            break
    cursor.peek()
    if not cursor.text.startswith(closer, cursor.at):
        raise cursor.expected(f"an operator, ',' or '{closer}'")
    cursor.at += len(closer)
    cursor.depth -= 1
    return sums
