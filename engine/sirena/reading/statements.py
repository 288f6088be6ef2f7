"""An input file, statement by statement: keys with their values, one bare sum, and titles."""

import re
from dataclasses import dataclass, field

from sirena.model.family import Family
from sirena.model.integral import Integral
from sirena.reading.cursor import Cursor
from sirena.reading.family import read_family
from sirena.reading.integrals import NAMED_INTEGRAL, read_integrals
from sirena.reading.keys import (
    INPUT_KEYS,
    canonical_key,
    key_at,
    nearest_key,
    next_statement,
    repeated_key,
    unknown_key_cause,
)
from sirena.reading.parser import Parser
from sirena.reading.syntax import Node
from sirena.reading.titles import (
    could_be_factor,
    is_prose,
    is_sentence,
    is_surely_title,
    line_at,
    skip_title,
)

SUM = "the sum"
_SUM_KEYS = {"combined", "expression", "expr", "sum"}
_INTEGRAL = re.compile(rf"\b{NAMED_INTEGRAL.pattern}")
_TUPLE = re.compile(r"[(\[{]\s*[(\[{]\s*[-+]?[0-9]+\s*(?:,|[)\]}]\s*,)")
_LIST = re.compile(rf"(?:[(\[{{]\s*){{0,3}}{_TUPLE.pattern}|[\[{{]\s*{NAMED_INTEGRAL.pattern}")
_NONE = re.compile(r"\s*(?:None|Null|none|null)\b")
_END = re.compile(r"[ \t]*(?:[\n;,]|\Z|(?=\w+[ \t]*=))")
_COMMA = re.compile(r"[ \t]*,[ \t]*[0-9]")
_SPACE = re.compile(r"\s*")
_NEXT_KEY = re.compile(r"\n[ \t]*\w+[ \t]*=")
_RULES = re.compile(r"\n(?:sintsOut|sints_out) =")
_IN_A_RESULT = re.compile(r"\n(family|combined|priority) =")
_NOT_INPUT = re.compile(
    r"Time = +[0-9.]+ sec.*|(?:\w+ +)?(?:Terms in output|Terms left|Bytes used) +=.*|T?FORM [0-9].*"
    r"|\.(?:end|sort|store)\b.*|[0-9.]+ sec .*|(?i:print|format|off|on|bracket)\b[^\n=]*;"
    r"|\*+(?![ \t]*(?:[0-9(]|\w+[ \t]*[(\[*^/])).*"
    r"|[\w, ]+= *(?:\w+\.)?(?:symbols|Symbol|var)\(.*"
)
"""What FORM prints around an expression, its comments, and SymPy's declarations."""
_LISTS = re.compile(r"(?i)\bsints[-_ ]?in\b")
_GOES_ON = re.compile(r"[-+*/^(\[{]\Z|\A[-+]")
_STRAY_VALUE = re.compile(r"[-+*/^]\s*[0-9(\[{]|[)\]}]|[(\[{](?![\w .-]+[)\]}]\Z)|\[[0-9]")


@dataclass
class Statements:
    integrals: list[Integral] = field(default_factory=list)
    coefficients: list[Node] | None = None
    sum: Node | None = None
    priority: list[Integral] = field(default_factory=list)
    unsigned: list[int] = field(default_factory=list)
    """Where the priority entries without a signature begin."""
    family: Family | None = None
    spans: dict[str, tuple[int, int]] = field(default_factory=dict)
    """Where the value of each key stands."""


def read_statements(cursor: Cursor) -> Statements:
    found = Statements()
    has_lists = bool(_LISTS.search(cursor.text))
    if not has_lists and _RULES.search(cursor.text):
        return _read_result(cursor)
    if "\n#procedure sintsOut" in cursor.source.original:
        cause = "this is a result for FORM: give its `Local combined = …;` alone as the input"
        raise cursor.error(cause, 0)
    doubtful: int | None = None
    while next_statement(cursor):
        if cursor.take(_NOT_INPUT):
            continue
        key, value = _keyed(cursor) or (_bare(cursor, has_lists), cursor.at)
        if key:
            _read_statement(cursor, found, key, value)
            continue
        line = line_at(cursor)
        if _STRAY_VALUE.match(line) and not is_surely_title(line):
            raise cursor.expected("a key, such as sints_in")
        if _follows_bare_coefficients(cursor, found) and could_be_factor(cursor, line):
            cause = "it is ambiguous whether this line is a title or part of the last coefficient"
            raise cursor.error(f"{cause}: put the coefficients in […]")
        if not doubtful and could_be_factor(cursor, line):
            doubtful = cursor.at
        skip_title(cursor, INPUT_KEYS)
    if doubtful and found.sum:
        cause = "it is ambiguous whether this line is a title or part of the sum"
        raise cursor.error(f"{cause}: begin it with #, or join it with an operator", doubtful)
    return found


def _follows_bare_coefficients(cursor: Cursor, found: Statements) -> bool:
    if not found.coefficients or "coeffs_in" not in found.spans:
        return False
    start, end = found.spans["coeffs_in"]
    is_next = _SPACE.fullmatch(cursor.text, end, cursor.at)
    return cursor.text[start] not in "[{(" and bool(is_next)


def _read_result(cursor: Cursor) -> Statements:
    """A whole file that the product wrote stands for its `combined`."""
    found = Statements()
    for match in _IN_A_RESULT.finditer(cursor.text):
        cursor.at = match.start(1)
        _read_statement(cursor, found, SUM if match[1] == "combined" else match[1], match.end())
    if not found.sum:
        raise cursor.error("this is a result, and it has no `combined` to serve as an input", 0)
    return found


def _read_statement(cursor: Cursor, found: Statements, key: str, after_key: int) -> None:
    _check_first(cursor, found, key)
    cursor.at = after_key
    start = cursor.ahead()
    _read_value(cursor, found, key)
    found.spans[key] = (start, cursor.at)
    if not _END.match(cursor.text, cursor.at) or (
        key == SUM and _COMMA.match(cursor.text, cursor.at)
    ):
        raise cursor.expected(f"the end of {key}" if key != SUM else "an operator")


def _keyed(cursor: Cursor) -> tuple[str, int] | None:
    """The key at the cursor, and where its value begins. A sum may have any name."""
    match = key_at(cursor)
    if match is None:
        return None
    name, sign, key = match[1], match[2], canonical_key(match[1])
    if sign == "->" or (sign == ":" and _is_titled(cursor, match.end(), key)):
        return None
    if key in INPUT_KEYS:
        return key, match.end()
    following = _NEXT_KEY.search(cursor.text, match.end())
    end = following.start() if following else len(cursor.text)
    if name.lower() in _SUM_KEYS or (
        _INTEGRAL.search(cursor.text, match.end(), end) and not nearest_key(name, INPUT_KEYS)
    ):
        return SUM, match.end()
    raise cursor.error(unknown_key_cause(name, INPUT_KEYS))


def _bare(cursor: Cursor, has_lists: bool) -> str | None:
    """Whether a line without a key begins the list of integrals or a sum. None is a title."""
    start, line = cursor.at, line_at(cursor)
    if _LIST.match(cursor.text, start):
        return "sints_in"
    if _INTEGRAL.search(line):
        if is_sentence(line):
            cause = "it is ambiguous whether this line is a title or a sum"
            raise cursor.error(f"{cause}: begin it with #, or write * between factors")
        return None if canonical_key(line.split(maxsplit=1)[0]) else SUM
    if _TUPLE.search(line):
        skip_title(cursor, INPUT_KEYS)
        cause = "expected sints_in = […] or priority = […], or i[…] in a sum"
        raise cursor.error(f"these indices stand under no key: {cause}", start)
    if has_lists or is_surely_title(line):
        return None
    is_open = sum(map(line.count, "([{")) > sum(map(line.count, ")]}"))
    return SUM if is_open or line.rstrip(";") == "0" or _GOES_ON.search(line) else None


def _is_titled(cursor: Cursor, after_colon: int, key: str | None) -> bool:
    """`Author: Someone` and `Family: the usual one` are titles, but `priority: [...]` is not."""
    rest = cursor.text[after_colon : after_colon + 200].lstrip()
    if key == "family":
        return is_prose(rest.partition("\n")[0]) and not rest.lower().startswith("non planar")
    return not (key in INPUT_KEYS and (rest[:1] in "([{" or _INTEGRAL.match(rest)))


def _check_first(cursor: Cursor, found: Statements, key: str) -> None:
    rivals = {SUM: ("sints_in", "coeffs_in"), "sints_in": (SUM,), "coeffs_in": (SUM,)}
    if key == SUM and found.sum:
        raise cursor.error("a second sum begins here: is an operator missing before it?")
    if key in found.spans:
        raise repeated_key(cursor, key, found.spans[key][0])
    for rival in rivals.get(key, ()):
        if rival in found.spans:
            line = cursor.source.place(found.spans[rival][0])[0]
            cause = f"{key} cannot stand beside {rival} of line {line}"
            raise cursor.error(f"{cause}: give either the lists or one sum")


def _read_value(cursor: Cursor, found: Statements, key: str) -> None:
    if key not in ("sints_in", SUM) and cursor.take(_NONE):
        return
    if key == "sints_in":
        found.integrals = read_integrals(cursor)
    elif key == "priority":
        found.priority = read_integrals(cursor, found.unsigned)
    elif key == "family":
        found.family = read_family(cursor)
    elif key == "coeffs_in":
        found.coefficients = Parser(cursor).coefficients() or None
    else:
        found.sum = Parser(cursor).sum()
