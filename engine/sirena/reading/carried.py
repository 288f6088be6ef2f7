"""What is not arithmetic, such as Tr[Yu . Yd]: its parser, and its text for Mathematica.

Nothing in it is computed or reordered, so that the user's own rules still match it.
"""

import re
from collections.abc import Callable

from sirena.algebra.integers import integer_text
from sirena.reading.cursor import Cursor, quoted
from sirena.reading.form import functions as form
from sirena.reading.form.names import RUN_FORM
from sirena.reading.integrals import NAMED_INTEGRAL
from sirena.reading.numbers import read_number
from sirena.reading.operators import OperatorParser
from sirena.reading.patterns import regex
from sirena.reading.spellings import ARGUMENT_COUNTS, CONSTANT_NAMES, FULL_FORM, NAME, function_name
from sirena.reading.syntax import Call, Leaf, Node, Verbatim
from sirena.reading.wolfram_names import harmless_spelling, is_system_name, not_harmless

OPERATORS = frozenset(("Plus", "Times", "Power", "Dot", "Rule", "List"))
ACT_ON_SYMBOLS = frozenset(("D", "N", "Sum", "Product", "Integrate"))
"""Mathematica would evaluate these where FORM's or SymPy's user means a symbol with indices."""

LIKE_A_BUILT_IN = regex(r"(?!Subscript$)[A-Z][a-z]{3}")

_STRING = regex(r'"[^"\n]*"')
_SAFE_STRING = regex(r'"(?:\\\[(?!Raw)[A-Za-z]+\]|(?!\(\*|\*\))[^"\\])*"')
_SQUARE = regex(r"[ \t]*(?=\[)")
_PRIMES = regex(r"'+(?=\[)")
_ARROW = regex(r"\s*->")
_FORM_DOT = regex(r"\.(?=[A-Za-z])")


class CarriedParser(OperatorParser):
    is_wolfram = True

    def primary(self) -> Node:
        cursor = self.cursor
        character, start = cursor.peek(), cursor.at
        if character == "(" or (character == "[" and self.dialect.form):
            opener, node = cursor.open("a bracket"), self._rule()
            cursor.close(opener)
            return node
        if character == "{":
            if self.dialect.program:
                raise form.from_calculator(cursor)
            return Call(start, "List", self._arguments())
        if cursor.take(_STRING):
            return self._string(start)
        if (number := read_number(cursor)) is not None:
            return self._number(number, start)
        if NAMED_INTEGRAL.match(cursor.text, start):
            raise cursor.error("an integral cannot stand in a function")
        if name := cursor.take(NAME):
            return self._named(name[0], start)
        raise cursor.expected("a number, a name or a bracket")

    def _rule(self) -> Node:
        start, left = self.cursor.at, self.sum()
        return Call(start, "Rule", [left, self.sum()]) if self.cursor.take(_ARROW) else left

    def _arguments(self) -> list[Node]:
        self.cursor.descend()  # A function counts twice, as it takes more of Python's stack.
        arguments = [self._rule() for _ in self.cursor.items("a bracket")]
        self.cursor.depth -= 1
        return arguments

    def _number(self, number: object, start: int) -> Node:
        """A decimal stays one, since f[0.5] and f[1/2] are different to Mathematica."""
        text = self.cursor.text[start : self.cursor.at].replace("_", "")
        if isinstance(number, int) and text.isdigit():
            return Leaf(start, number)
        return Leaf(start, Verbatim(re.sub(r"[eE]\+?", "*^", text)))

    def _string(self, start: int) -> Node:
        text = self.cursor.source.as_typed(start, self.cursor.at)
        text = re.sub(r"\\:([0-9a-fA-F]{4})", lambda code: chr(int(code[1], 16)), text)
        if not (text.isprintable() and _SAFE_STRING.fullmatch(text)):
            cause = "a string may hold no backslash, control character or mark of a comment"
            raise self.cursor.error(cause, start)
        return Leaf(start, Verbatim(text))

    def _named(self, name: str, start: int) -> Node:
        cursor, is_form = self.cursor, self.dialect.form
        is_call = cursor.text[cursor.at : cursor.at + 1] in ("(", "[")
        if is_form and name.endswith("_") and cursor.text.startswith("?", cursor.at):
            cursor.at += 1
            if form.DUMMY_INDEX.fullmatch(name + "?"):
                return Leaf(start, form.spelt(self.dialect.declared, name + "?"))
        if is_call and (function := self._form_meaning(name)):
            return self._form_function(name, function, start)
        if not (is_typed := not name.endswith("_") and name != "π"):
            name = CONSTANT_NAMES.get(name, name)
        if is_form and ("`" in name or "$" in name):
            raise from_preprocessor(cursor, start)
        if is_form and is_call and name in (*ACT_ON_SYMBOLS, *FULL_FORM, "List", "Rule"):
            raise cursor.error(f"Mathematica would evaluate {name}[…]: rename the function", start)
        if is_form and is_typed:
            name = form.spelt(self.dialect.declared, name, is_call)
        node: Node = Leaf(start, checked_name(cursor, name, start))
        if is_form and cursor.take(_FORM_DOT):
            return Call(start, "Dot", [node, self.primary()])
        if primes := cursor.take(_PRIMES):
            order = _apply(start, Leaf(start, "Derivative"), [Leaf(start, len(primes[0]))])
            node = _apply(start, order, [node])
        if cursor.text.startswith("(", cursor.at):
            if not is_form:
                raise unknown_function(cursor, name, start)
            node = _apply(start, node, self._arguments())
        while cursor.take(_SQUARE):
            node = self._bracket(node, start)
        return node

    def _bracket(self, head: Node, start: int) -> Node:
        cursor = self.cursor
        if cursor.text.startswith("[[", cursor.at) and not self.dialect.form:
            opener, indices = cursor.open("a bracket"), self._arguments()
            cursor.close(opener)
            return _apply(start, Leaf(start, "Part"), [head, *indices])
        arguments = self._arguments()
        name = head.value if isinstance(head, Leaf) else None
        if name == "List" or (name in OPERATORS and len(arguments) == 2):
            return Call(start, str(name), arguments)
        if name in ("Plus", "Times", "Dot") and len(arguments) > 2:
            return Call(start, str(name), arguments)
        return _apply(start, head, arguments)

    def _form_meaning(self, name: str) -> str | None:
        if self.dialect.form and self.dialect.declared.fraction(name):
            return form.fraction_at(self.cursor, name)
        if form.is_rewritten(name):
            return name
        return function_name(name) if name in ("rat", "den") or name.endswith("_") else None

    def _form_function(self, name: str, function: str, start: int) -> Node:
        arguments = self._arguments()
        if function == "Inverse" or form.is_rewritten(name):
            return form.rewritten(self.cursor, name, arguments, start)
        if function == "Rational" and len(arguments) == 1:
            return arguments[0]
        if function == "Reciprocal":
            arguments.insert(0, Leaf(start, 1))
        if function in ("Rational", "Reciprocal") and len(arguments) == 2:
            return Call(start, "Times", [arguments[0], Call(start, "Over", arguments[1:])])
        if function == "Exp" and len(arguments) == 2:
            return Call(start, "Power", arguments)
        if function in ("Rational", "Reciprocal"):
            raise self.cursor.error(f"{name} has the wrong number of arguments", start)
        return _apply(start, Leaf(start, checked_name(self.cursor, function, start)), arguments)


def _apply(start: int, head: Node, arguments: list[Node]) -> Node:
    return Call(start, "Apply", [head, *arguments])


def unknown_function(cursor: Cursor, name: str, at: int) -> Exception:
    return cursor.error(f"{quoted(name)} is no known function; if this is a product, write a *", at)


def from_preprocessor(cursor: Cursor, at: int) -> Exception:
    return cursor.error(f"one of FORM's variables stands here: {RUN_FORM}", at)


def _no_spelling(cursor: Cursor, name: str, at: int) -> Exception:
    cause = f"{quoted(name)} cannot be written inside a function for Mathematica"
    return cursor.error(f"{cause}: give it a name of letters and digits", at)


def checked_name(cursor: Cursor, name: str, at: int) -> str:
    if not re.sub(r"[`$]|\\\[[A-Za-z]+\]", "x", name).isidentifier() or "_" in name:
        raise _no_spelling(cursor, name, at)
    if name.rpartition("`")[0] == "Global":  # Everywhere but after a digit, it is gone by now.
        raise cursor.error("write a * between this name and the number before it", at)
    if harmless_spelling(name) is None:
        raise cursor.error(not_harmless(name), at)
    return name


_RULE, _SUM, _PRODUCT, _DOT, _POWER, _NAME = range(6)


def wolfram_text(node: Node, spell: Callable[[Leaf, bool], str]) -> str:
    """Text that binds as a name does. `spell` gets each name, and if it is a head."""

    def text(node: Node, least: int) -> str:
        """In brackets, if it binds less tightly than `least`."""
        if isinstance(node, Leaf):
            if isinstance(node.value, Verbatim):
                return node.value
            if isinstance(node.value, str):
                return spell(node, False)
            assert isinstance(node.value, int)
            return integer_text(node.value)
        written, binding = operation(node)
        return f"({written})" if binding < least else written

    def listed(nodes: list[Node]) -> str:
        return ", ".join([text(each, _RULE) for each in nodes])

    def operation(node: Call) -> tuple[str, int]:
        parts = list(node.arguments)
        match node.head:
            case "List":
                return f"{{{listed(parts)}}}", _NAME
            case "Apply":
                head = (
                    spell(parts[0], True) if isinstance(parts[0], Leaf) else text(parts[0], _NAME)
                )
                return f"{head}[{listed(parts[1:])}]", _NAME
            case "Rule":
                return " -> ".join([text(each, _SUM) for each in parts]), _RULE
            case "Plus":
                terms = [signed(each, "Minus", " - ", " + ", _PRODUCT) for each in parts]
                return "-" * terms[0].startswith(" -") + "".join(terms)[3:], _SUM
            case "Minus":
                return f"-{text(parts[0], _PRODUCT)}", _SUM
            case "Times":
                return "".join([signed(x, "Over", "/", "*", _DOT) for x in parts])[1:], _PRODUCT
            case "Dot":
                return " . ".join([text(each, _POWER) for each in parts]), _DOT
            case "Power":
                return "^".join([text(each, _NAME) for each in parts]), _POWER
        return f"{node.head}[{listed(parts)}]", _NAME

    def signed(node: Node, head: str, inverse: str, plain: str, least: int) -> str:
        if isinstance(node, Call) and node.head == head:
            return inverse + text(node.arguments[0], least)
        return plain + text(node, least)

    if isinstance(node, Call) and node.head == "Dot":
        return f"Dot[{listed(list(node.arguments))}]"
    return text(node, _NAME)


def name_of(tree: Node) -> str:
    """The name by which SymPy, the other formats and --define know a carried expression."""
    return compact(wolfram_text(tree, lambda leaf, _: str(leaf.value)))


def is_plain_symbol(name: str) -> bool:
    """Whether a name such as y[1,2] stays a mere symbol, which needs no carrying."""
    head, _, indices = name.partition("[")
    if head in ACT_ON_SYMBOLS or indices.count(",") + 1 in ARGUMENT_COUNTS.get(head, ()):
        return bool(re.fullmatch(r"[\w,]+\]", indices))
    is_own = head.isidentifier() and not (is_system_name(head) or LIKE_A_BUILT_IN.match(head))
    return is_own and bool(re.fullmatch(r"[0-9,]+\]", indices))


def compact(text: str) -> str:
    """Without the spaces after commas, except in strings."""
    return re.sub(r'("[^"]*")|, ', lambda found: found[1] or ",", text)
