"""Coefficients and whole sums, as Mathematica, SymPy and FORM print them.

From the loosest: + and -; then *, / and juxtaposition, from the left; then a sign; then ^ or **,
from the right; then !. So -a^2 is -(a^2), 1/2 g is g/2 and a^-b c is c/a^b in all three.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction
from typing import TypeAlias, TypeVar

from sirena.algebra.atoms import ALWAYS_FUNCTIONS
from sirena.algebra.expression import Expression
from sirena.algebra.limits import MAX_TERMS, TooLarge
from sirena.algebra.names import applied, function_name, named
from sirena.algebra.polynomial import ONE, Polynomial, add_to
from sirena.algebra.powers import general_power
from sirena.errors import InputError
from sirena.model.integral import Integral
from sirena.reading.cursor import CLOSER, Cursor, quoted
from sirena.reading.integrals import NAMED_INTEGRAL, read_integral
from sirena.reading.numbers import read_number

Terms: TypeAlias = list[tuple[Integral, Expression]]
Value: TypeAlias = Expression | Terms
_T = TypeVar("_T")

_ONE = Expression.of(1)
_WORD = r"[^\W\d]\w*"
_NAME = re.compile(rf"(?:(?:sp|sym|sympy|smp|np|numpy|math)\.)?({_WORD})")
_SUBSCRIPTS = re.compile(r"\[\s*\w+(?:\s*,\s*\w+)*\s*\]|\(\s*\w+(?:\s*,\s*\w+)+\s*\)")
_QUOTED_NAME = re.compile(r"""\(\s*(["'])([^"'\n]*)\1\s*\)""")
_OPERATOR = re.compile(r"([ \t\n]*)(\*\*|.?)")
_BRACKET = re.compile(r"[ \t]*[(\[{]")
_BASE = re.compile(r"[1-9][0-9]*\^")  # As in Mathematica's 3 2^d.
_LIKE_A_BUILT_IN = re.compile(r"(?!Subscript$)[A-Z][a-z]{3}")
_LIKE_A_COMMENT = re.compile(r"\* *[^\W\d][-\w]* +\w")

# Real inputs repeat themselves, so stretches that surely end where the pattern does are cached.
_SIMPLE = r"[\w*/^ ]"
_FLAT = r"[-+\w*/^ .]*"
_KNOWN_ITEM = re.compile(rf"{_FLAT}(?:\({_FLAT}\){_FLAT}){{0,20}}(?=[,\]}}])")
_LISTED = re.compile(rf"({_KNOWN_ITEM.pattern}),[ \n]*(?=[-(\w])")
_KNOWN_TERM = re.compile(rf"{_SIMPLE}{{0,200}}\w(?= ?[,)\]}}]| [-+])")
_KNOWN_FACTOR = re.compile(
    r"(?:[\w.]{0,40}\([-+\w*/^ ,]{1,200}\)|\w{1,40})(?:(?:\^|\*\*)[0-9]{1,4})?"
    r"(?= ?(?:[,)\]}/]|\*[\w( ])| [-+])"
)


class ExpressionParser:
    """With `integrals`, a value may also be a sum of integrals with coefficients."""

    def __init__(self, cursor: Cursor, integrals: bool = False) -> None:
        self.cursor = cursor
        self._integrals = integrals
        self._known: dict[str, Expression] = {}
        self._budget = 2 * MAX_TERMS + 8 * len(cursor.text)

    def coefficient(self) -> Expression:
        start = self.cursor.ahead()
        return self._plain(self._cached(_KNOWN_ITEM, self.sum), start, "a coefficient")

    def listed_coefficients(self) -> list[Expression]:
        cursor, known, values = self.cursor, self._known, []
        for at in cursor.items("a list of coefficients"):
            while (match := _LISTED.match(cursor.text, at)) and (
                value := known.get(match[1]) or self._from_known_terms(match[1])
            ):
                values.append(value)
                self._spend(len(value.above), at)
                at = match.end()
            cursor.at = at
            values.append(self.coefficient())
        return values

    def _from_known_terms(self, text: str) -> Expression | None:
        """The fast way for a polynomial whose terms have all been read before."""
        total: Polynomial = {}
        for term in text.replace(" - ", " + -").split(" + "):
            value = self._known.get(term.removeprefix("-"))
            if value is None or value.below != ONE or "+" in term or "-" in term[1:]:
                return None
            self._spend(len(value.above), self.cursor.at)
            add_to(total, value.above, -1 if term[0] == "-" else 1)
        self._known[text] = Expression(total)
        return self._known[text]

    def _cached(self, pattern: re.Pattern[str], read: Callable[[], Value]) -> Value:
        cursor = self.cursor
        cursor.peek()
        match = pattern.match(cursor.text, cursor.at)
        if not match:
            return read()
        if (known := self._known.get(match[0])) is not None:
            self._spend(len(known.above), cursor.at)
            cursor.at = match.end()
            return known
        value = read()
        if cursor.at == match.end() and isinstance(value, Expression):
            self._known[match[0]] = value
        return value

    def _operator(self) -> tuple[str, str, int]:
        """The space before the next operator or character, that itself, and where it ends."""
        match = _OPERATOR.match(self.cursor.text, self.cursor.at)
        assert match
        return match[1], match[2], match.end()

    def _do(self, at: int, operation: Callable[..., _T], *arguments: object) -> _T:
        """Gives a failure of arithmetic its place, and bounds the work of the whole text."""
        try:
            result = operation(*arguments)
        except (TooLarge, InputError, ZeroDivisionError) as error:
            raise self.cursor.error(str(error), at) from None
        if isinstance(result, Expression):
            self._spend(result.size, at)
        return result

    def _spend(self, terms: int, at: int) -> None:
        self._budget -= terms
        if self._budget < 0:
            raise self.cursor.error("the coefficients are too large when expanded", at)

    def _plain(self, value: Value, at: int, role: str) -> Expression:
        if isinstance(value, list):
            raise self.cursor.error(f"an integral cannot stand in {role}", at)
        return value

    def sum(self) -> Value:
        cursor = self.cursor
        parts: list[tuple[int, Value]] = []
        while True:
            negative = self._signs()
            at, value = cursor.at, self._cached(_KNOWN_TERM, self._product)
            parts.append((at, self._negated(value) if negative else value))
            if self._operator()[1] not in ("+", "-"):
                break
        if len(parts) == 1:
            return parts[0][1]
        plain = [(at, value) for at, value in parts if isinstance(value, Expression)]
        if len(plain) == len(parts):
            return self._do(parts[0][0], Expression.sum, [value for _, value in plain])
        for at, value in plain:
            if value:
                raise cursor.error("this term of the sum has no integral", at)
        return [term for _, value in parts if isinstance(value, list) for term in value]

    def _signs(self) -> bool:
        cursor, negative = self.cursor, False
        while (sign := cursor.peek()) in ("+", "-"):
            negative ^= sign == "-"
            cursor.at += 1
        return negative

    def _negated(self, value: Value) -> Value:
        if isinstance(value, list):
            self._spend(len(value), self.cursor.at)
            return [(integral, -coefficient) for integral, coefficient in value]
        return -value

    def _product(self) -> Value:
        cursor = self.cursor
        start, operator = cursor.at, "*"
        above: list[Expression] = []
        below: list[Expression] = []
        terms: Terms | None = None
        while True:
            negative = self._signs()
            at, value = cursor.at, self._cached(_KNOWN_FACTOR, self._power)
            if negative:
                above.append(-_ONE)
            if operator == "/":
                below.append(self._plain(value, at, "a denominator"))
                if not value:
                    raise cursor.error("division by zero", at)
            elif isinstance(value, Expression):
                above.append(value)
            elif terms is None:
                terms = value
            else:
                cause = "integrals cannot be multiplied: write one integral of more loops, or a +"
                raise cursor.error(cause, at)
            space, operator, end = self._operator()
            if space[-1:] == "\n" and _LIKE_A_COMMENT.match(cursor.text, end - 1):
                cause = "it is ambiguous whether this line is a factor or a comment of FORM's"
                raise cursor.error(f"{cause}: write # or end the line before with *", end - 1)
            if operator in ("*", "/"):
                cursor.at = end
            elif not self._is_juxtaposed(space, operator):
                break
        if not below and len(above) + (terms is not None) == 1:
            return terms or above[0]
        scale = self._do(start, Expression.product, above, below)
        if terms is None:
            return scale
        return [
            (integral, scale if value is _ONE else self._do(start, scale.__mul__, value))
            for integral, value in terms
        ]

    def _is_juxtaposed(self, space: str, character: str) -> bool:
        cursor = self.cursor
        if "\n" in space and not cursor.depth:
            return False
        if character.isdigit() and not _BASE.match(cursor.text, cursor.ahead()):
            cause = "an operator or a comma is missing before this number"
            raise cursor.error(cause, cursor.ahead())
        if character.isalpha() and cursor.at_key():
            return False
        return character.isalnum() or character in CLOSER or character == "√"

    def _power(self) -> Value:
        cursor = self.cursor
        start, value = cursor.at, self._primary()
        _, operator, end = self._operator()
        if operator == "!":
            cursor.at = end
            argument = self._plain(value, start, "a factorial")
            value = self._do(start, applied, "Factorial", [argument])
            _, operator, end = self._operator()
        if operator not in ("^", "**"):
            return value
        cursor.at = end
        cursor.descend()
        negative = self._signs()
        exponent = self._plain(self._power(), start, "an exponent")
        cursor.depth -= 1
        base = self._plain(value, start, "a power")
        return self._do(start, general_power, base, -exponent if negative else exponent)

    def _primary(self) -> Value:
        cursor = self.cursor
        character, start = cursor.peek(), cursor.at
        if character in CLOSER:
            opener = cursor.open("a bracket")
            value = self.sum()
            cursor.close(opener)
            return value
        if (number := read_number(cursor)) is not None:
            return self._do(start, Expression.of, number)
        if NAMED_INTEGRAL.match(cursor.text, start):
            if not self._integrals:
                raise cursor.error("an integral cannot stand in a coefficient")
            return [(read_integral(cursor), _ONE)]
        if name := cursor.take(_NAME):
            return self._named(name[1], start)
        if character in ("√", '"', "'"):
            return self._root() if character == "√" else self._string(character)
        raise cursor.expected("a number, a name or a bracket")

    def _root(self) -> Expression:
        start = self.cursor.at
        self.cursor.at += 1
        self.cursor.descend()
        value = self._plain(self._primary(), start, "a root")
        self.cursor.depth -= 1
        return self._do(start, general_power, value, Fraction(1, 2))

    def _string(self, quote: str) -> Value:
        """A coefficient in quotes, as lists of strings and SymPy's S("1/3") have it."""
        cursor = self.cursor
        cursor.at += 1
        cursor.descend()
        value = self.sum()
        cursor.depth -= 1
        if cursor.peek() != quote:
            raise cursor.expected(f"a closing {quote}")
        cursor.at += 1
        return value

    def _named(self, name: str, start: int) -> Expression:
        cursor = self.cursor
        if not name.isidentifier():
            raise cursor.error(f"{quoted(name)} is neither a number nor a name", start)
        if name == "Symbol" and (string := cursor.take(_QUOTED_NAME)):
            return self._do(start, named, string[2])
        function = function_name(name)
        match = _BRACKET.match(cursor.text, cursor.at)
        bracket = match[0] if match else ""
        # With a space or square brackets, gamma and zeta are the user's own names.
        surely = name.lower() in ALWAYS_FUNCTIONS or (name == function and bracket[-1:] == "[")
        if function and bracket and (surely or bracket == "("):
            cursor.descend()  # A function counts twice, as it takes more of Python's stack.
            arguments = [self.coefficient() for _ in cursor.items("a bracket")]
            cursor.depth -= 1
            return self._do(start, applied, function, arguments)
        if surely:
            raise cursor.error(f"{name} needs its argument in brackets", start)
        if bracket in ("(", "[") and name not in ("d", "I", "Pi", "pi", "π"):
            indexed = cursor.take(_SUBSCRIPTS)
            indices = re.findall(r"\w+", indexed[0]) if indexed else []
            if not indices or "d" in indices or _LIKE_A_BUILT_IN.match(name):
                cause = f"{quoted(name)} is no known function; if this is a product, write a *"
                raise cursor.error(cause, start)
            name = f"{name}[{','.join(indices)}]"
        return self._do(start, named, name)


def parse_expression(text: str, source: str | None = None) -> Expression:
    cursor = Cursor(text, source)
    cursor.depth = 1  # As inside a bracket, a line end does not end the value.
    value = ExpressionParser(cursor).coefficient()
    cursor.finish("the expression")
    return value
