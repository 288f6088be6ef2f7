"""Divides a log into its parts, in one pass. Each line belongs to exactly one of them."""

from collections.abc import Iterator
from typing import Literal, NamedTuple, cast

from sirena.reading.form.declaring import statement_keyword
from sirena.reading.form.marks import EXTRA_SYMBOL, FOOTER, HEADER, KEY, SHORT_STATISTICS
from sirena.reading.form.preprocessor import Line
from sirena.reading.patterns import regex

PartKind = Literal[
    "header", "footer", "statistics", "error", "remark", "key", "echo", "named", "text"
]

MARGIN = "    "
"""FORM indents its echo by so much, and breaks it after 80 characters."""
_ECHO_WIDTH = 80

# In a narrow format, FORM breaks the lines of its statistics too.
_FIGURE = r"\s*=\s*[0-9][^\n]*(?:\n[ 0-9,(<KMBTGi)]*[0-9)] ?(?=\n))?"
_STATISTICS = (
    r"(?: +(?:Thread|Process) [0-9]+ reporting *\n)?W?Time = +[0-9.]+ sec"
    rf"(?s:.{{0,400}}?)Bytes used{_FIGURE}"
    rf"(?:\n {{25}}(?:Unsorted bytes|\w+ Buffer|Comparisons|Largest Term){_FIGURE})*"
    rf"|{SHORT_STATISTICS}"
    r"(?:\n(?![^\n]*(?:[=;(]|[-+] |[0-9]{12}|s +[0-9]+>| sec ))(?! {4,}[^\s0-9:>-]) *\S[^\n]*)?"
)
_NAMES = (
    r" (?:Symbols|Indices|Vectors|Sets|(?:Commuting )?(?:Functions|Tensors)|Tables|Dollar variables"
    r"|Expressions(?: to be printed)?) ?"
    r"(?:\n(?!   \S+ ?= ?\n|    |W?Time =)(?:   [^\n;]*|\w[^\n;=>]*)(?=\n))+"
)
"""What `On names` lists."""
_COUNTED_NAME = regex(r"\n *(\S+) +Terms in")
_COUNT = regex(r"Terms in output *= *([0-9]{1,18})")
_SHORT_COUNT = regex(r"[^:]*--> *([0-9]{1,18}): *[0-9]+ (\S+)")
_PLACE = r"(?:\S+ )?Line [0-9]+ "
_PART = regex(
    rf"\n(?:(?P<header>{HEADER})|(?P<footer>{FOOTER})|(?P<statistics>{_STATISTICS})"
    rf"|(?P<remark>{_PLACE}--> Warning[^\n]*|~~~[^\n]*|{_NAMES})"
    rf"|(?P<error>{_PLACE}(?:-->|==>)|Program terminating)"
    rf"|(?P<key>{KEY}(?:[ \t]*\n)?(?:[^\n]*[,(\[{{][ \t]*\n)*[^\n]*)"
    r"|(?P<named> {0,3}[^\s=~#*%(/+-][^\n=]{0,200}?(?:=|->)| {6}(?:\w+|\[\S+\]) ?\+="
    rf"| +{EXTRA_SYMBOL}=)"
    r"|(?P<echo>    [^\n]*)|(?P<text>[ \t]*\S[^\n]*))"
)
# No expression holds these, so each shows that the line is something else.
_NO_EXPRESSION = (
    r"[^\n]*[=~\"]| *(?:#|\.[a-z]|[A-Za-z]\w* +\w)| *[0-9.]+(?: sec |s )"
    r"| (?:Symbols|Indices|Vectors|Sets|Functions|Tensors|Tables|Expressions) ?\n"
)
_END = regex(rf";|\n(?={_NO_EXPRESSION})")
_END_BESIDE_AN_ECHO = regex(rf";|\n(?=    \S|{_NO_EXPRESSION})")
_LATE_END = regex(r"[;=]")
_LONGEST_MESSAGE = 20_000
"""A longer value is surely an expression, whose end is found in a faster way."""
_EARLY_END = regex(r" ;(?= ?[-+])")
"""With brackets in Format C, `#write` puts a ; before the first term."""
_A_WORD_OR_NUMBER = regex(r" *-?[\w.][\w. ]*(?=\n(?! *[-+*/;])|\Z)")
_WRAPPED = regex(rf"(?:\n(?= {{6}})(?!{_NO_EXPRESSION})[^\n;]*(?=\n|\Z))*")


class Part(NamedTuple):
    kind: PartKind
    start: int
    """The line end before it."""
    end: int
    value: int = 0
    """In a named part, where the value begins."""


def parts(text: str, has_echo: bool) -> Iterator[Part]:
    """A named part reaches to its `;`. Without one, it ends where something else begins."""
    at = 0
    while found := _PART.search(text, at):
        kind, at = cast(PartKind, found.lastgroup), found.end()
        value = at
        if kind == "named":
            at = _end_of_value(text, (_EARLY_END.match(text, at) or found).end(), has_echo)
        elif kind == "echo" and not has_echo:
            kind = "text"
        elif kind == "text" and has_echo and (wrapped := _WRAPPED.match(text, at)):
            at = wrapped.end()
        yield Part(kind, found.start(), at, value)


def _end_of_value(text: str, at: int, has_echo: bool) -> int:
    if word := _A_WORD_OR_NUMBER.match(text, at):
        return word.end()
    end = (_END_BESIDE_AN_ECHO if has_echo else _END).search(text, at, at + _LONGEST_MESSAGE)
    if end:
        return end.start() if end[0] == "\n" else end.end()
    if not (end := _LATE_END.search(text, min(at + _LONGEST_MESSAGE, len(text)))):
        return len(text)
    return end.end() if end[0] == ";" else max(text.rfind("\n", at, end.start()), at)


def count_in(statistics: str) -> tuple[str, int] | None:
    """The expression and its number of terms, if these statistics are those of a finished sort."""
    lines = statistics.splitlines()
    joined, broken = "".join(lines), "\n".join(lines)
    if short := _SHORT_COUNT.match(joined):
        return short[2], int(short[1])
    name, count = _COUNTED_NAME.search(broken), _COUNT.search(joined)
    return (name[1], int(count[1])) if name and count else None


def program_lines(text: str, echo: list[Part]) -> list[Line]:
    """The lines as the user wrote them."""
    lines: list[tuple[int, list[str]]] = []
    for part in echo:
        at = part.start + 1 + len(MARGIN)
        line = text[at : part.end]
        line = line[:_ECHO_WIDTH] + line[_ECHO_WIDTH:].rstrip()
        if lines and len(lines[-1][1][-1]) == _ECHO_WIDTH and _goes_on(lines[-1][1], line):
            lines[-1][1].append(line)
        else:
            lines.append((at, [line]))
    return [Line(at, "".join(pieces)) for at, pieces in lines]


def _goes_on(pieces: list[str], line: str) -> bool:
    """A line that fills the echo's width may have been broken, or may end there."""
    if line.lstrip().startswith(("#", ".sort", ".end", ".store", ".global")):
        return False
    if not pieces[0].lstrip().startswith(("*", "#")):
        return ";" not in pieces[-1] or not _begins_a_statement(line)
    is_in_a_string = pieces[0][0] != "*" and sum(x.count('"') for x in pieces[:99]) % 2
    return bool(is_in_a_string) or not (line.startswith("*") or _begins_a_statement(line))


def _begins_a_statement(line: str) -> bool:
    line = line.strip()
    return bool(statement_keyword(line)) and (";" in line or "=" in line or line.endswith(","))
