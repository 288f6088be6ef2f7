"""An input file, statement by statement: keys with their values, sums, and titles."""

import re
from dataclasses import dataclass, field
from typing import Any

from sirena.model.family import Family
from sirena.model.integral import Integral
from sirena.model.options import DECLARATIONS
from sirena.reading import commands
from sirena.reading.cursor import Cursor
from sirena.reading.exports import is_result
from sirena.reading.family import read_family
from sirena.reading.form.names import RUN_FORM
from sirena.reading.integrals import NAMED_INTEGRAL, read_integrals, term_mark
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
from sirena.reading.patterns import regex
from sirena.reading.scope import Scope
from sirena.reading.sums import (
    ASSIGNMENT,
    RULES,
    BareRules,
    WrittenSum,
    read_rules,
    read_sum,
    sum_name,
)
from sirena.reading.syntax import Node
from sirena.reading.titles import (
    could_be_factor,
    is_sentence,
    is_surely_title,
    is_titled,
    line_at,
    skip_title,
)

SUM = "the sum"
_LONGEST_INTEGRAL = 200
_TUPLE = regex(r"[(\[{]\s*[(\[{]\s*[-+]?[0-9]+\s*(?:,|[)\]}]\s*,)")
_LIST = regex(
    rf"(?:[(\[{{]\s*){{0,3}}{_TUPLE.pattern}|(?:List)?[\[{{]\s*(?:{NAMED_INTEGRAL.pattern})"
)
_NONE = regex(r"\s*(?:None|Null|none|null)\b")
_END = regex(r"[ \t]*(?:[\n;]|,(?![ \t]*[0-9])|\Z|(?=\w+[ \t]*=))")
_SPACE = regex(r"\s*")
_LABEL = regex(r"""(?:combined\[)?["']""")
_CLOSED = regex(r"\s*;")
_VALUE = regex(r"(?s)(?:(?!\n[ \t]*\w+[ \t]*=).){0,2000}")
_A_LIST = regex(r"\s*(?:[\[{][^\]}(\[{]*,|\[\s*[(\[{])")
_IN_A_RESULT = regex(r'\n(?=(?:family|priority|combined(?:\[".*"\]|\[\w+\])?) =)')
_LISTS = regex(r"(?i)\bsints[-_ ]?in\b")
_GOES_ON = regex(r"[-+*/^(\[{]\Z|\A[-+]")
_SIGN_BELOW = regex(r"[^\n]*\n\s*[-+]")
_GIVES_A_VALUE = regex(r"([^\W\d]\w*)[ \t]*(?:->|:>|:[ \t]*[-+(]*[0-9])")
_STRAY_VALUE = regex(r"[-+*/^]\s*[0-9(\[{]|[)\]}]|[(\[{](?![\w .-]+[)\]}]\Z)|\[[0-9]")


@dataclass
class Statements:
    integrals: list[Integral] = field(default_factory=list)
    coefficients: list[Node] | None = None
    sums: dict[str | None, WrittenSum] = field(default_factory=dict)
    priority: list[Integral] = field(default_factory=list)
    unsigned: list[int] = field(default_factory=list)
    """Where the priority entries without a signature begin."""
    family: Family | None = None
    spans: dict[str, tuple[int, int]] = field(default_factory=dict)
    """Where the value of each key stands, and that of the first sum."""
    integral_heads: dict[str, int] = field(default_factory=dict)
    reprinted: dict[str, None] = field(default_factory=dict)
    """The expressions that FORM's log prints more than once."""
    valued: dict[str, int] = field(default_factory=dict)
    """The names that a line such as `Nc -> 3` or `Nc: 3` gives a value, with its place."""
    is_result: bool = False
    values: dict[Node, Any] = field(default_factory=dict)
    scopes: dict[int, Scope] = field(default_factory=dict)
    """These two come from the pieces that were read ahead: their terms, and their names."""


def read_statements(cursor: Cursor, parser: Parser | None = None) -> Statements:
    return _Reader(cursor, parser or Parser(cursor)).read()


class _Reader:
    def __init__(self, cursor: Cursor, parser: Parser) -> None:
        self.cursor, self.parser = cursor, parser
        self.dialect = cursor.source.dialect
        self.term_mark = term_mark(self.dialect)
        self.found = Statements(integral_heads=self.parser.integral_heads)
        self.rules = BareRules(cursor)
        self.found.is_result = self.dialect.renamed is not None or is_result(cursor.text)
        self.has_lists = not self.found.is_result and bool(_LISTS.search(cursor.text))
        self.has_ended = False
        """Whether FORM's .end has passed."""
        self.locals: set[bool] = set()
        """Whether the sums so far began with FORM's Local."""
        self.is_open = False
        """Whether the last statement was a sum with no ; after it."""
        self.title: int | None = None
        """A title that would be in doubt if a sum without a name came next."""
        self.doubt: int | None = None
        self.command: int | None = None
        """These two are the first lines that are an error if the file has a sum."""

    def read(self) -> Statements:
        cursor, found = self.cursor, self.found
        if found.is_result:
            return self._result()
        while next_statement(cursor):
            if (key := key_at(cursor)) and canonical_key(key[1]) in INPUT_KEYS and self._keyed():
                continue
            self.has_ended |= cursor.text.startswith(".end", cursor.at)
            if not commands.skip_harmless(cursor) and not self._keyed():
                commands.refuse_form_statement(cursor)
                self._bare()
        if self.command and found.sums:
            raise commands.refusal(cursor, self.command)
        if self.doubt and found.sums:
            cause = "it is ambiguous whether this line is a title or part of the sum"
            raise cursor.error(f"{cause}: begin it with #, or join it with an operator", self.doubt)
        return found

    def _result(self) -> Statements:
        """A whole file that the product wrote stands for its `combined`."""
        for match in _IN_A_RESULT.finditer(self.cursor.text):
            self.cursor.at = match.end()
            self._keyed()
        if not self.found.sums:
            cause = "this is a result, and it has no `combined` to serve as an input"
            raise self.cursor.error(cause, 0)
        if self.dialect.renamed and self.dialect.flat_integrals:  # FORM's sums have new names too.
            for key, written in list(self.found.sums.items()):
                name = self.dialect.renamed.get(str(key)[len("combined[") : -1], key)
                self.found.sums[key] = written._replace(name=name, is_label=True)
        return self.found

    def _keyed(self) -> bool:
        """Reads a key and its value, or a name and its sum, if one begins at the cursor."""
        cursor = self.cursor
        match = key_at(cursor)
        key = canonical_key(match[1]) if match else None
        if match and (
            match[2] == "->" or (match[2] == ":" and is_titled(cursor, match.end(), key))
        ):
            return False
        if match and key in INPUT_KEYS:
            self._key(key, match.end())
            return True
        assignment = ASSIGNMENT.match(cursor.text, cursor.at)
        if match and self._is_wrong_key(match, key):
            raise cursor.error(unknown_key_cause(match[1], INPUT_KEYS))
        if assignment and (match or not self.has_lists):
            self._sums(
                sum_name(cursor, assignment), assignment.end(), assignment["local"] is not None
            )
        elif match:
            self._sums(match[1], match.end())
        else:
            return False
        return True

    def _is_wrong_key(self, match: re.Match[str], key: str | None) -> bool:
        text = self.cursor.text
        if len(match[1]) > 4 and nearest_key(match[1], INPUT_KEYS):
            return True
        if key in (None, *DECLARATIONS) and not (
            self.has_lists or _A_LIST.match(text, match.end())
        ):
            return False
        value = _VALUE.match(text, match.end())
        assert value
        return not self.term_mark.search(value[0]) and not RULES.match(value[0])

    def _bare(self) -> None:
        """Reads a line without a key: the list of integrals, a sum, rules or a title."""
        cursor = self.cursor
        start, line = cursor.at, line_at(cursor)
        if RULES.match(cursor.text, start) and not self.has_lists:
            self._sums(None, start)
        elif not self.has_lists and (rule := self.rules.match()):
            self._sums(sum_name(cursor, rule), rule.end())
        elif _LIST.match(cursor.text, start):
            self._key("sints_in", start)
        elif self._begins_sum(line):
            self._sums(None, start)
        else:
            self._title(line)

    def _begins_sum(self, line: str) -> bool:
        cursor, start = self.cursor, self.cursor.at
        # An integral may begin on this line and end on the next.
        found = self.term_mark.search(cursor.text, start, start + len(line) + _LONGEST_INTEGRAL)
        if found and found.start() < start + len(line):
            if is_sentence(line):
                cause = "it is ambiguous whether this line is a title or a sum"
                raise cursor.error(f"{cause}: begin it with #, or write * between factors")
            return canonical_key(line.split(maxsplit=1)[0]) in (None, *DECLARATIONS)
        if _TUPLE.search(line):
            skip_title(cursor, INPUT_KEYS)
            cause = "expected sints_in = […] or priority = […], or i[…] in a sum"
            raise cursor.error(f"these indices stand under no key: {cause}", start)
        if self.has_lists or is_surely_title(line) or commands.is_command(line.rstrip(";")):
            return False
        is_open = sum(map(line.count, "([{")) > sum(map(line.count, ")]}"))
        is_term = re.search(r"\w[*^]", line) and _SIGN_BELOW.match(cursor.text, start)
        return bool(is_open or is_term or line.rstrip(";") == "0" or _GOES_ON.search(line))

    def _title(self, line: str) -> None:
        cursor, start = self.cursor, self.cursor.at
        if _STRAY_VALUE.match(line) and not is_surely_title(line):
            raise cursor.expected("a key, such as sints_in")
        if given := _GIVES_A_VALUE.match(line):
            self.found.valued.setdefault(given[1], start)
        in_program = self.dialect.program and ("=" in line or ";" in line)
        if in_program or commands.is_command(line, after_sum=bool(self.found.sums)):
            self.command = self.command or start
        elif could_be_factor(cursor, line):
            if self._follows_bare_coefficients():
                cause = "it is ambiguous whether this line is a title or part of the last"
                raise cursor.error(f"{cause} coefficient: put the coefficients in […]")
            is_formula = re.search(r"[*^]", line) and not self.dialect.transcript
            self.title = self.title or start
            self.doubt = self.doubt or (start if self.is_open or is_formula else None)
        skip_title(cursor, INPUT_KEYS)
        if commands.changes_a_list(line):
            raise commands.refusal(cursor, start)

    def _follows_bare_coefficients(self) -> bool:
        if not self.found.coefficients:
            return False
        start, end = self.found.spans["coeffs_in"]
        is_next = _SPACE.fullmatch(self.cursor.text, end, self.cursor.at)
        return self.cursor.text[start] not in "[{(" and bool(is_next)

    def _key(self, key: str, after_key: int) -> None:
        cursor, found = self.cursor, self.found
        if key in found.spans:
            raise repeated_key(cursor, key, found.spans[key][0])
        if key in ("sints_in", "coeffs_in"):
            self._refuse_beside(key, SUM)
        cursor.at = after_key
        start = cursor.ahead()
        if key == "sints_in":
            found.integrals = read_integrals(cursor)
        elif cursor.take(_NONE):
            pass
        elif key == "priority":
            found.priority = read_integrals(cursor, found.unsigned)
        elif key == "family":
            found.family = read_family(cursor)
        else:
            found.coefficients = self.parser.coefficients() or None
        found.spans[key] = (start, cursor.at)
        if not _END.match(cursor.text, cursor.at):
            raise cursor.expected(f"the end of {key}")

    def _refuse_beside(self, key: str, *rivals: str) -> None:
        for rival in rivals:
            if rival in self.found.spans:
                line = self.cursor.source.place(self.found.spans[rival][0])[0]
                cause = f"{key} cannot stand beside {rival} of line {line}"
                raise self.cursor.error(f"{cause}: give either the lists or one sum")

    def _sums(self, name: str | None, after_name: int, is_local: bool = False) -> None:
        cursor, start = self.cursor, self.cursor.at
        self._refuse_beside(SUM, "sints_in", "coeffs_in")
        self.locals.add(is_local)
        if len(self.locals) > 1:
            raise commands.refusal(cursor, start)
        if is_local and self.has_ended:
            raise cursor.error("FORM does not read past .end: remove that, or this expression")
        cursor.at = after_name
        if RULES.match(cursor.text, after_name):
            sums = read_rules(self.parser)
            if not self.term_mark.search(cursor.text, start, cursor.at):
                self.command = self.command or start
        else:
            if name is None:
                self._check_name(None, start)
                self.doubt = self.doubt or self.title
            is_label = bool(_LABEL.match(cursor.text, start))
            sums = [read_sum(self.parser, name, start, is_label)]
        if not _END.match(cursor.text, cursor.at):
            raise cursor.expected("an operator")
        self.title, self.is_open = None, not _CLOSED.match(cursor.text, cursor.at)
        for each in sums:
            self._check_name(each.name, each.at)
            self.found.sums[each.name] = each
            self.found.spans.setdefault(SUM, each.span)

    def _check_name(self, name: str | None, at: int) -> None:
        cursor, sums = self.cursor, self.found.sums
        if sums and (name is None or None in sums):
            cause = "a second sum begins here: is an operator missing before it?"
            raise cursor.error(f"{cause} Several sums need a name each", at)
        if name and name in sums:
            if self.dialect.transcript and self.dialect.form:
                self.found.reprinted[name] = None
                return
            line = cursor.source.place(sums[name].at)[0]
            advice = RUN_FORM if self.dialect.program else "keep one"
            raise cursor.error(f"{name} is given twice, here and on line {line}: {advice}", at)
