"""From a formula, as Mathematica, SymPy or FORM prints it, to its tree.

From the loosest: + and -; then *, / and juxtaposition, from the left; then a sign; then ^ or **,
from the right; then !. So -a^2 is -(a^2), 1/2 g is g/2 and a^-b c is c/a^b in all three.
"""

import re
from collections.abc import Callable

from sirena.algebra.atoms import ALWAYS_FUNCTIONS
from sirena.reading.cursor import CLOSER, Cursor, quoted
from sirena.reading.integrals import NAMED_INTEGRAL, read_integral
from sirena.reading.numbers import read_number
from sirena.reading.spellings import function_name
from sirena.reading.syntax import Call, Leaf, Node

_NAME = re.compile(r"(?:(?:sp|sym|sympy|smp|np|numpy|math)\.)?([^\W\d]\w*)")
_SUBSCRIPTS = re.compile(r"\[\s*\w+(?:\s*,\s*\w+)*\s*\]|\(\s*\w+(?:\s*,\s*\w+)+\s*\)")
_QUOTED_NAME = re.compile(r"""\(\s*(["'])([^"'\n]*)\1\s*\)""")
_OPERATOR = re.compile(r"([ \t\n]*)(\*\*|.?)")
_BRACKET = re.compile(r"[ \t]*[(\[{]")
_BASE = re.compile(r"[1-9][0-9]*\^")  # As in Mathematica's 3 2^d.
_LIKE_A_BUILT_IN = re.compile(r"(?!Subscript$)[A-Z][a-z]{3}")
_LIKE_A_COMMENT = re.compile(r"\* *[^\W\d][-\w]* +\w")
_GOES_ON = re.compile(r"[ \t]*(?:[-+*/^(]|,[ \t]*(?!\w+[ \t]*=)\S)")

# Real inputs repeat themselves. These match a whole item, term or factor, which is parsed once.
_FLAT = r"[-+\w*/^ .]*"
_ITEM = re.compile(rf"{_FLAT}(?:\({_FLAT}\){_FLAT}){{0,20}}(?=[,\]}}])")
_LISTED = re.compile(rf"({_ITEM.pattern}),[ \n]*(?=[-(\w])")
_TERM = re.compile(r"[\w*/^ ]{0,200}\w(?= ?[,)\]}]| [-+])")
_FACTOR = re.compile(
    r"(?:[\w.]{0,40}\([-+\w*/^ ,]{1,200}\)|\w{1,40})(?:(?:\^|\*\*)[0-9]{1,4})?"
    r"(?= ?(?:[,)\]}/]|\*[\w( ])| [-+])"
)


class Parser:
    def __init__(self, cursor: Cursor) -> None:
        self.cursor = cursor
        self._known: dict[str, Node] = {}

    def coefficients(self) -> list[Node]:
        """A list, with or without its brackets."""
        cursor = self.cursor
        if cursor.peek() in CLOSER:
            start, nodes = cursor.at, self._listed("a list of coefficients")
            if cursor.text[start] != "(" or len(nodes) != 1 or not cursor.take(_GOES_ON):
                return nodes
            cursor.at = start  # That bracket only began the first coefficient, as in (d - 1)/2.
        return [self._once(_ITEM, self.sum) for _ in cursor.bare_items()]

    def _listed(self, what: str) -> list[Node]:
        cursor, known, nodes = self.cursor, self._known, []
        for at in cursor.items(what):
            while (match := _LISTED.match(cursor.text, at)) and (
                node := known.get(match[1]) or self._from_known_terms(match[1], at)
            ):
                nodes.append(node)
                at = match.end()
            cursor.at = at
            nodes.append(self._once(_ITEM, self.sum))
        return nodes

    def _from_known_terms(self, text: str, at: int) -> Node | None:
        """The fast way for a sum whose terms have all been parsed before."""
        known, terms = self._known, []
        for term in text.replace(" - ", " + -").split(" + "):
            node = known.get(term.removeprefix("-"))
            if node is None or "+" in term or "-" in term[1:]:
                return None
            if term[0] == "-":
                node = known.get(term) or known.setdefault(term, Call(at, "Minus", [node]))
            terms.append(node)
        return known.setdefault(text, Call(at, "Plus", terms))

    def _once(self, pattern: re.Pattern[str], parse: Callable[[], Node]) -> Node:
        cursor = self.cursor
        cursor.peek()
        match = pattern.match(cursor.text, cursor.at)
        if match and (known := self._known.get(match[0])):
            cursor.at = match.end()
            return known
        node = parse()
        if match and cursor.at == match.end():
            self._known[match[0]] = node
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
            negative ^= sign == "-"
            cursor.at += 1
        return negative

    def sum(self) -> Node:
        self.cursor.peek()
        start = self.cursor.at
        terms: list[Node] = []
        while not terms or self._operator()[1] in ("+", "-"):
            negative = self._signs()
            at, term = self.cursor.at, self._once(_TERM, self._product)
            terms.append(Call(at, "Minus", [term]) if negative else term)
        return Call(start, "Plus", terms) if len(terms) > 1 else terms[0]

    def _product(self) -> Node:
        cursor = self.cursor
        start, operator = cursor.at, "*"
        factors: list[Node] = []
        while True:
            if self._signs():
                factors.append(Leaf(start, -1))
            at, factor = cursor.at, self._once(_FACTOR, self._power)
            factors.append(Call(at, "Reciprocal", [factor]) if operator == "/" else factor)
            space, operator, end = self._operator()
            if space[-1:] == "\n" and _LIKE_A_COMMENT.match(cursor.text, end - 1):
                cause = "it is ambiguous whether this line is a factor or a comment of FORM's"
                raise cursor.error(f"{cause}: write # or end the line before with *", end - 1)
            if operator in ("*", "/"):
                cursor.at = end
            elif not self._is_juxtaposed(space, operator):
                return Call(start, "Times", factors) if len(factors) > 1 else factors[0]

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

    def _power(self) -> Node:
        cursor = self.cursor
        start, base = cursor.at, self._primary()
        _, operator, end = self._operator()
        if operator == "!":
            cursor.at, base = end, Call(start, "Factorial", [base])
            _, operator, end = self._operator()
        if operator not in ("^", "**"):
            return base
        cursor.at = end
        cursor.descend()
        negative, exponent = self._signs(), self._power()
        cursor.depth -= 1
        if negative:
            exponent = Call(start, "Minus", [exponent])
        return Call(start, "Power", [base, exponent])

    def _primary(self) -> Node:
        cursor = self.cursor
        character, start = cursor.peek(), cursor.at
        if character in CLOSER:
            opener, node = cursor.open("a bracket"), self.sum()
            cursor.close(opener)
            return node
        if (number := read_number(cursor)) is not None:
            return Leaf(start, number)
        if NAMED_INTEGRAL.match(cursor.text, start):
            return Leaf(start, read_integral(cursor))
        if name := cursor.take(_NAME):
            return self._named(name[1], start)
        if character not in ("√", '"', "'"):
            raise cursor.expected("a number, a name or a bracket")
        cursor.at += 1
        cursor.descend()
        if character == "√":
            node = Call(start, "Sqrt", [self._primary()])
        else:  # A coefficient in quotes, as in a list of strings or in SymPy's S("1/3").
            node = self.sum()
            if cursor.peek() != character:
                raise cursor.expected(f"a closing {character}")
            cursor.at += 1
        cursor.depth -= 1
        return node

    def _named(self, name: str, start: int) -> Node:
        cursor = self.cursor
        if not name.isidentifier():
            raise cursor.error(f"{quoted(name)} is neither a number nor a name", start)
        if name == "Symbol" and (string := cursor.take(_QUOTED_NAME)):
            return Leaf(start, string[2])
        function = function_name(name)
        match = _BRACKET.match(cursor.text, cursor.at)
        bracket = match[0] if match else ""
        # With a space or square brackets, gamma and zeta are the user's own names.
        surely = name.lower() in ALWAYS_FUNCTIONS or (name == function and bracket[-1:] == "[")
        if function and bracket and (surely or bracket == "("):
            cursor.descend()  # A function counts twice, as it takes more of Python's stack.
            arguments = self._listed("a bracket")
            cursor.depth -= 1
            return Call(start, function, arguments)
        if surely:
            raise cursor.error(f"{name} needs its argument in brackets", start)
        if bracket in ("(", "[") and name not in ("d", "I", "Pi", "pi", "π"):
            indexed = cursor.take(_SUBSCRIPTS)
            indices = re.findall(r"\w+", indexed[0]) if indexed else []
            if not indices or "d" in indices or _LIKE_A_BUILT_IN.match(name):
                cause = f"{quoted(name)} is no known function; if this is a product, write a *"
                raise cursor.error(cause, start)
            name = f"{name}[{','.join(indices)}]"
        return Leaf(start, name)
