"""The operators of a formula, as Mathematica, SymPy and FORM print them.

From the loosest: + and -; then *, / and juxtaposition, from the left; then a sign; then
Mathematica's dot; then ^ or **, from the right; then !. So -a^2 is -(a^2), 1/2 g is g/2 and
a^-b c is c/a^b in all three.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable

from sirena.reading.cursor import CLOSER, Cursor
from sirena.reading.patterns import regex
from sirena.reading.syntax import Call, Node

_OPERATOR = regex(r"([ \t\n]*)(\*\*|->|.?)")
_BASE = regex(r"[1-9][0-9]* ?\^")  # As in Mathematica's 3 2^d.
_LIKE_A_COMMENT = regex(r"\* *[^\W\d][-\w]* +\w")
_ONE_WORD = regex(r"\*[^\W\d]\w*[ \t]*\n")
_NONCOMMUTATIVE = regex(r"\*\*\s+[^\W\d]")
_REPLACE = regex(r"//?\.(?![0-9])")
_AFTER_DOT = regex(r"\s*(?:[^\W\d]|[({\\])")

# Real inputs repeat themselves. These match a whole term or factor, which is then parsed once.
_TERM = regex(r"[\w*/^ ]{0,200}\w(?= ?[,)\]}]| [-+])")
_FACTOR = regex(
    r"(?:[\w.]{0,40}\([-+\w*/^ ,]{1,200}\)|\w{1,40})(?:(?:\^|\*\*)[0-9]{1,4})?"
    r"(?= ?(?:[,)\]}/]|\*[\w( ])| [-+])"
)


class OperatorParser(ABC):
    """A subclass says what stands between the operators."""

    is_wolfram = False
    """Whether the text is surely Mathematica's, where a.b is a product of matrices."""

    def __init__(self, cursor: Cursor) -> None:
        self.cursor = cursor
        self.dialect = cursor.source.dialect
        self.known: dict[str, Node] = {}

    @abstractmethod
    def primary(self) -> Node:
        """A number, a name, a call or a bracket."""

    def once(self, pattern: re.Pattern[str], parse: Callable[[], Node]) -> Node:
        cursor = self.cursor
        cursor.peek()
        match = pattern.match(cursor.text, cursor.at)
        if match and (known := self.known.get(match[0])):
            cursor.at = match.end()
            return known
        node = parse()
        if match and cursor.at == match.end():
            self.known[match[0]] = node
        return node

    def _operator(self) -> tuple[str, str, int]:
        """The space before the next operator or character, that itself, and where it ends."""
        match = _OPERATOR.match(self.cursor.text, self.cursor.at)
        assert match
        return match[1], match[2], match.end()

    def _signs(self) -> bool:
        """Passes any signs, and says whether they make a minus."""
        cursor, negative = self.cursor, False
        while (sign := cursor.peek()) in ("+", "-"):
            if cursor.text.startswith("---", cursor.at):
                raise cursor.error("these dashes are a title or a fraction bar: write # or /")
            negative ^= sign == "-"
            cursor.at += 1
        return negative

    def sum(self) -> Node:
        self.cursor.peek()
        start = self.cursor.at
        terms: list[Node] = []
        while not terms or self._operator()[1] in ("+", "-"):
            terms += self.next_terms()
        return Call(start, "Plus", terms) if len(terms) > 1 else terms[0]

    def next_terms(self) -> list[Node]:
        """One term with its sign. A subclass may have several at hand."""
        negative = self._signs()
        at, term = self.cursor.at, self.once(_TERM, self._product)
        return [Call(at, "Minus", [term]) if negative else term]

    def _product(self) -> Node:
        cursor = self.cursor
        start, is_divisor = cursor.at, False
        factors: list[Node] = []
        while True:
            negative = self._signs()
            at, factor = cursor.at, self.once(_FACTOR, self.power)
            space, operator, end = self._operator()
            if operator == ".":
                factor = self.dot(factor, at)
                space, operator, end = self._operator()
            if negative:
                factor = Call(at, "Minus", [factor])
            factors.append(Call(at, "Over", [factor]) if is_divisor else factor)
            is_divisor = operator == "/"
            if is_divisor and _REPLACE.match(cursor.text, end - 1):
                cause = "a replacement could change the sum: evaluate it first"
                raise cursor.error(cause, end - 1)
            if operator == "*" or is_divisor:
                self._check_not_comment(space, end - 1)
                cursor.at = end
            elif not self._is_juxtaposed(space, operator):
                return Call(start, "Times", factors) if len(factors) > 1 else factors[0]

    def dot(self, first: Node, start: int) -> Node:
        cursor, factors = self.cursor, [first]
        while self.at_dot():
            cursor.at = cursor.ahead() + 1
            cursor.peek()
            factors.append(self.power())
        return Call(start, "Dot", factors) if len(factors) > 1 else first

    def at_dot(self) -> bool:
        """Elsewhere, a.b could be a name in a Python module, so the dot needs a space before it."""
        space, operator, end = self._operator()
        if operator != "." or not (space or self.is_wolfram):
            return False
        is_joined = self.cursor.depth or "\n" not in space
        return bool(is_joined and _AFTER_DOT.match(self.cursor.text, end))

    def _check_not_comment(self, space: str, at: int) -> None:
        """In a program for FORM such lines are gone by now. Elsewhere they could be either."""
        text = self.cursor.text
        if space[-1:] != "\n" or text[at] != "*":
            return
        is_word = not self.cursor.depth and _ONE_WORD.match(text, at)
        if self.dialect.flat_integrals or is_word or _LIKE_A_COMMENT.match(text, at):
            cause = "it is ambiguous whether this line is a factor or a comment of FORM's"
            raise self.cursor.error(f"{cause}: write # or end the line before with *", at)

    def _is_juxtaposed(self, space: str, character: str) -> bool:
        cursor = self.cursor
        if "\n" in space and not cursor.depth:
            return False
        if character.isdigit() and not _BASE.match(cursor.text, cursor.ahead()):
            cause = "an operator or a comma is missing before this number"
            raise cursor.error(cause, cursor.ahead())
        if character.isalpha() and cursor.at_key():
            return False
        is_string = self.is_wolfram and character == '"'
        return character.isalnum() or character in CLOSER or character in ("√", "\\") or is_string

    def power(self) -> Node:
        cursor = self.cursor
        start, base = cursor.at, self.primary()
        space, operator, end = self._operator()
        if operator == "!":
            cursor.at, base = end, Call(start, "Factorial", [base])
            space, operator, end = self._operator()
        if operator not in ("^", "**"):
            return base
        self._check_not_comment(space, end - len(operator))
        is_spaced = space and self.dialect.wolfram_integrals and not cursor.text[start].isdigit()
        if is_spaced and _NONCOMMUTATIVE.match(cursor.text, end - 2):
            cause = "** is a power in Python and an ordered product in Mathematica"
            raise cursor.error(f"{cause}: write ^ or NonCommutativeMultiply[a, b]", end - 2)
        cursor.at = end
        cursor.descend()
        negative, exponent = self._signs(), self.power()
        cursor.depth -= 1
        if negative:
            exponent = Call(start, "Minus", [exponent])
        return Call(start, "Power", [base, exponent])
