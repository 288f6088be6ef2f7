"""What the program in a log does: its declarations, and what it writes beside the expressions."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from sirena.reading.cleaning import CleanText
from sirena.reading.form.calculator import UNKNOWN
from sirena.reading.form.declaring import Declarer, shown, statement_keyword
from sirena.reading.form.keywords import INSTRUCTIONS
from sirena.reading.form.names import Declarations
from sirena.reading.form.preprocessor import Line, Preprocessor, Statement
from sirena.reading.patterns import regex

_MODULE_END = regex(r"(?i)\.(?:sort|end|store|global|clear)\b(?:\((.*)\))?")
_WRITE = regex(r'(?:<\s*>)?[\s,]*"(.*)"[\s,]*(.*)')
_PRINT = regex(r'(?:[-+]\w+[\s,]*)*"(.*)"')
_PLACEHOLDER = regex(r"%[0-9]*.?|\0")
_ONE_EXPRESSION = regex(r"[^%]*(?:=|->) *%[eE];?(?:\\n)*")
_DROPS_POWERS = regex(r"(?i)(?:else)?if\b.*?\bcount\(\s*(\w+)|id\w*\s+(\w+)\s*\^[^=]*=\s*0\Z")
_WRITE_FREELY = frozenset(("show", "system", "preout", "printtimes", "optimize", "external"))
_LISTS_THINGS = regex(r"(?i)names|setup|codes|totalsize|tree|checkpoint")
_SHORTEST_LINE = 39
_MOST_FORMATS = 200


class Format(NamedTuple):
    """A text that the program writes with `#write`, or for each term with `Print`."""

    start: str
    """What comes before the first placeholder."""
    holds_a_sum: bool
    expression: str | None
    """Its name, if the text is `name = %E;`."""


class Listing(Declarer):
    def __init__(self, source: CleanText) -> None:
        super().__init__(source, Declarations())
        self.formats: dict[Format, None] = {}
        self.writes_freely = False
        """It writes text whose look we cannot foresee, such as the lists of `On names`."""
        self.counts_hold = True
        """The last statistics of an expression are surely those of its last change."""
        self.went_on = False
        """A statement has changed an expression since the last one that prints."""
        self._has_printed = False

    def follow(self, echo: Sequence[Line], last_output: int) -> None:
        """What comes after the last output cannot change its meaning."""
        has_ended = False
        for statement in Preprocessor().statements(echo):
            has_ended = statement.text.startswith(".") or has_ended
            known = statement_keyword(statement.text)
            self.went_on |= known is not None and known[1] in ("acts", "defines")
            if statement.reached > last_output and known and known[1] != "none":
                continue
            # A print in a branch that the log does not decide has happened if output follows.
            self._has_printed = statement.is_sure or statement.reached <= last_output
            if statement.text == "#-" and statement.reached > last_output:
                self.writes_freely = self.went_on = True
            elif statement.text.startswith("#"):
                self._instruction(statement)
            elif known:
                self._statement(statement, known[0], statement.text[known[2] :], known[1])
            elif module_end := _MODULE_END.match(statement.text):
                self.declare("moduleoption", module_end[1] or "", statement)
            elif statement.text.startswith(UNKNOWN):
                self.hide(statement.at)
            elif not statement.text.startswith("$"):
                self._unknown(statement)
        if not has_ended:
            self.hide(echo[-1].at if echo else 1)
        self.found.is_complete = self.found.hidden is None

    def format_of(self, line: str) -> Format | None:
        """The format that explains most of a line of output."""
        fitting = (each for each in self.formats if line.lstrip().startswith(each.start))
        return max(fitting, key=lambda each: (len(each.start), each.holds_a_sum), default=None)

    def _unknown(self, statement: Statement) -> None:
        self.warn(statement.at, f"the effect of {shown(statement)} on FORM's output is not known.")

    def _statement(self, statement: Statement, word: str, rest: str, effect: str) -> None:
        if effect == "declares":
            self.declare(word, rest, statement)
        elif word == "print" and (string := _PRINT.match(rest)):
            self._format(string[1], None)
        elif word == "print":
            self.went_on &= not self._has_printed
        elif word in ("off", "nwrite") and "stat" in rest.lower():
            self.counts_hold &= "final" in rest.lower() or "thread" in rest.lower()
        elif word in ("on", "write", "printtable", "tablebase"):
            self.writes_freely |= word[0] in "pt" or bool(_LISTS_THINGS.search(rest))
        elif dropped := _DROPS_POWERS.match(statement.text[:999]):
            self.cut(dropped[1] or dropped[2], statement, is_declared=False)

    def _instruction(self, statement: Statement) -> None:
        word, _, rest = statement.text[1:].partition(" ")
        self.writes_freely |= word in _WRITE_FREELY
        if word == "-":
            self.hide(statement.at)
        elif word == "write" and (string := _WRITE.match(rest)):
            self._format(string[1], string[2])
            self.went_on &= not (self._has_printed and re.search("%[eE]", string[1]))
        elif word == "procedure":
            self.found.has_our_export |= rest == "sintsOut"
        elif word == "exchange":
            self.counts_hold = False
        elif word == "usedictionary":
            self.warn(statement.at, "a dictionary may have changed what FORM prints.")
        elif word not in INSTRUCTIONS and word not in ("+", ":"):
            self._unknown(statement)

    def _format(self, text: str, arguments: str | None) -> None:
        """`Print` writes single terms, so only what `#write` writes can be a sum."""
        for line in text.split("\\n"):
            start = _PLACEHOLDER.split(line)[0].replace("\\", "").strip()[:_SHORTEST_LINE]
            value = re.split("=|->", line)[-1]
            holds_a_sum = arguments is not None and bool(
                re.search(r"%[eE$sO]|[\0(\[]|\A *0?;?\Z", value)
            )
            name = re.match(r"\w+|\[.*?\]", arguments or "")
            is_one = name and _ONE_EXPRESSION.fullmatch(line)
            if len(self.formats) >= _MOST_FORMATS:
                self.writes_freely = True
            elif line.strip():
                self.formats[Format(start, holds_a_sum, name[0] if name and is_one else None)] = (
                    None
                )
