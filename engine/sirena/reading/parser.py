"""From a formula to its tree: numbers, names, integrals, known functions and lists."""

import re
from fractions import Fraction

from sirena.algebra.limits import MAX_ATOM_LENGTH
from sirena.algebra.vocabulary import ALWAYS_FUNCTIONS, FUNCTIONS, NO_BARE_SYMBOLS, ZETA_DERIVATIVE
from sirena.reading.calls import INDICES, indexed_symbol, known_function, symbol_tree
from sirena.reading.carried import (
    CarriedParser,
    checked_name,
    from_preprocessor,
    unknown_function,
)
from sirena.reading.cursor import CLOSER, Cursor, quoted
from sirena.reading.form import functions as form
from sirena.reading.integrals import NAMED_INTEGRAL, read_integral
from sirena.reading.numbers import read_number
from sirena.reading.operators import OperatorParser
from sirena.reading.patterns import regex
from sirena.reading.spellings import ARGUMENT_COUNTS, CONSTANT_NAMES, NAME, function_name
from sirena.reading.syntax import Call, Leaf, Node, Own, Rounded
from sirena.reading.wolfram_names import WITH_A_VALUE

_IN_A_MODULE = regex(r"(?:sp|sym|sympy|smp|np|numpy|math)\.([^\W\d]\w*)")
_QUOTED_NAME = regex(r"""\(\s*(["'])([^"'\n]*)\1\s*\)""")
_BRACKET = regex(r"[ \t]*[(\[{]|'+\[")
_FORM_BRACKET = regex(r"\s*[(\[]")
_FORM_DOT = regex(r"\.[A-Za-z]")
_SEVERAL_ARGUMENTS = regex(r"\((?:[^(),]|\([^()]*\)){0,200},")
_DERIVATIVE = regex(r"\s*,\s*derivative=([0-9]{1,3})")
_ZETA_DERIVATIVE = regex(rf"\((?:[^(),]|\([^()]*\)){{1,200}}{_DERIVATIVE.pattern}")
_SYMPYS_ZETA_DERIVATIVE = regex(
    r"\(Derivative\(zeta\((\w+)\), ?(?:\1|\(\1, ?(?P<order>[0-9]{1,3})\))\), ?\1,"
)
_AFTER_A_SYMBOL = regex(r"\(d\)|(?![(\['])")
"""In an export. The plain one shows that a renamed expression depends on d."""
_TERMS_LEFT_OUT = regex(r"\(\s*[0-9]+\s+terms?\s*\)")
_GOES_ON = regex(r"[ \t]*(?:[-+*/^(]|,[ \t]*(?!\w+[ \t]*=)\S)")
_NEVER_HEADS = ("d", "I", "Pi", "pi", "π")

_FLAT = r"[-+\w*/^ .]*"
_ITEM = regex(rf"{_FLAT}(?:\({_FLAT}\){_FLAT}){{0,20}}(?=[,\]}}])")
_LISTED = regex(rf"({_ITEM.pattern}),[ \n]*(?=[-(\w])")


class Parser(OperatorParser):
    def __init__(self, cursor: Cursor) -> None:
        super().__init__(cursor)
        self._carried = CarriedParser(cursor)
        self._is_forms = self.dialect.form or self.dialect.flat_integrals
        """Whether a name that ends in _ is one of FORM's own."""
        self._symbols: dict[str, Node] = {}
        self._carried_by_text: dict[str, Node] = {}
        self.integral_heads: dict[str, int] = {}
        """Each head that an integral had, and the last place where it had it."""

    def coefficients(self) -> list[Node]:
        """A list, with or without its brackets."""
        cursor = self.cursor
        cursor.skip_list_head()
        if cursor.peek() in CLOSER:
            start, nodes = cursor.at, self._listed("a list of coefficients")
            if cursor.text[start] != "(" or len(nodes) != 1 or not cursor.take(_GOES_ON):
                return nodes
            cursor.at = start  # That bracket only began the first coefficient, as in (d - 1)/2.
        return [self.once(_ITEM, self.sum) for _ in cursor.bare_items()]

    def _listed(self, what: str) -> list[Node]:
        cursor, known, nodes = self.cursor, self.known, []
        for at in cursor.items(what):
            while (match := _LISTED.match(cursor.text, at)) and (
                node := known.get(match[1]) or self._from_known_terms(match[1], at)
            ):
                nodes.append(node)
                at = match.end()
            cursor.at = at
            nodes.append(self.once(_ITEM, self.sum))
        return nodes

    def _from_known_terms(self, text: str, at: int) -> Node | None:
        """The fast way for a sum whose terms have all been parsed before."""
        known, terms = self.known, []
        for term in text.replace(" - ", " + -").split(" + "):
            node = known.get(term.removeprefix("-"))
            if node is None or "+" in term or "-" in term[1:]:
                return None
            if term[0] == "-":
                node = known.get(term) or known.setdefault(term, Call(at, "Minus", [node]))
            terms.append(node)
        return known.setdefault(text, Call(at, "Plus", terms))

    def primary(self) -> Node:
        cursor = self.cursor
        character, start = cursor.peek(), cursor.at
        if character in CLOSER:
            if _TERMS_LEFT_OUT.match(cursor.text, start):
                cause = "FORM's Print[] has left out the coefficients, and only counts their terms"
                raise cursor.error(f"{cause}: use Print without the brackets")
            if character == "{" and self.dialect.form:
                raise form.from_calculator(cursor)
            opener, node = cursor.open("a bracket"), self.sum()
            if cursor.peek() == "," and cursor.depth == 1 and self.integral_heads:
                cause = "several sums need a name each, as in {a -> …, b -> …}"
                raise cursor.error(f"expected an operator: {cause}")
            cursor.close(opener)
            return node
        if (number := read_number(cursor)) is not None:
            if isinstance(number, Rounded) and self.dialect.printed:
                number = Fraction(number)  # The log has a warning of its own.
            return Leaf(start, number)
        if name := NAME.match(cursor.text, start):
            if not NAMED_INTEGRAL.match(cursor.text, start):
                cursor.at = name.end()
                return self._named(name[0], start)
            self.integral_heads[name[0].partition("_")[0]] = start
            return Leaf(start, read_integral(cursor))
        if character == "`" and self.dialect.form:
            raise from_preprocessor(cursor, start)
        if character not in ("√", '"', "'"):
            raise cursor.expected("a number, a name or a bracket")
        cursor.at += 1
        cursor.descend()
        if character == "√":
            node = Call(start, "Sqrt", [self.primary()])
        else:  # A coefficient in quotes, as in a list of strings or in SymPy's S("1/3").
            node = self.sum()
            if cursor.peek() != character:
                raise cursor.expected(f"a closing {character}")
            cursor.at += 1
        cursor.depth -= 1
        return node

    def _named(self, name: str, start: int) -> Node:
        cursor, is_form = self.cursor, self.dialect.form
        if is_form and (not name.isidentifier() or _FORM_DOT.match(cursor.text, cursor.at)):
            return self._carry(start)
        if member := _IN_A_MODULE.match(cursor.text, start):
            cursor.at, name = member.end(), "E" if member[1] == "e" else member[1]
            if not (name in (*CONSTANT_NAMES, "Symbol", "oo", "zoo", "nan") or function_name(name)):
                raise cursor.error(f"{quoted(member[0])} is no known function or constant", start)
        if name == "Symbol" and (string := cursor.take(_QUOTED_NAME)):
            return symbol_tree(string[2], start)
        if name == "Subs" and (derivative := cursor.take(_SYMPYS_ZETA_DERIVATIVE)):
            cursor.at = derivative.start()
            opener = cursor.open("a bracket")
            cursor.at = derivative.end()
            arguments = [Leaf(start, int(derivative["order"] or 1)), self.sum()]
            cursor.close(opener)
            return Call(start, ZETA_DERIVATIVE, arguments)
        if (renamed := self.dialect.renamed) is not None and (rest := cursor.take(_AFTER_A_SYMBOL)):
            is_own = name.isidentifier() and name not in NO_BARE_SYMBOLS
            if name in renamed or (is_own and not rest[0]):
                return symbol_tree(renamed.get(name, name), start)
            cursor.at = rest.start()
        match = (is_form and _FORM_BRACKET.match(cursor.text, cursor.at)) or _BRACKET.match(
            cursor.text, cursor.at
        )
        if match:
            return self._before_bracket(name, match[0], start)
        if is_form and form.is_users(self.dialect.declared, name):
            is_other_d = name == "d" and self.dialect.declared.kind(name) != "symbol"
            return self._carry(start) if is_other_d else Leaf(start, Own(name))
        if name.lower() in ALWAYS_FUNCTIONS:
            raise cursor.error(f"{name} needs its argument in brackets", start)
        return self._bare(name, start)

    def _bare(self, name: str, start: int) -> Node:
        if name[-1] == "_" and self._is_forms and name not in CONSTANT_NAMES:
            raise form.not_understood(self.cursor, name, start)
        if name in WITH_A_VALUE and self.dialect.wolfram_integrals:
            if not WITH_A_VALUE[name]:
                raise self.cursor.error(f"Mathematica's {name} has no value here", start)
            return Parser(Cursor(WITH_A_VALUE[name], None)).sum()
        if name.isidentifier():
            return Leaf(start, name)
        if not re.search(r"[`$\\]", name):
            raise self.cursor.error(f"{quoted(name)} is neither a number nor a name", start)
        return Call(start, "Carried", [Leaf(start, checked_name(self.cursor, name, start))])

    def _before_bracket(self, name: str, bracket: str, start: int) -> Node:
        """A known function, a symbol with indices, something to carry, or a mere factor."""
        cursor, is_form = self.cursor, self.dialect.form
        if "'" in bracket:
            return self._carry(start)
        function = known_function(cursor, name, bracket)
        if function == "Inverse" or form.is_rewritten(name):
            return form.rewritten(cursor, name, self._arguments(), start)
        if function:
            return self._known_call(function, name, start)
        is_function = self.dialect.declared.kind(name) in ("function", "ordered", "vector")
        is_no_head = name in _NEVER_HEADS and not is_function
        is_factor = bracket[-1] == "(" and (len(bracket) > 1 or is_no_head)
        if bracket[-1] == "{" or (is_factor and not (self.dialect.program or self.dialect.printed)):
            return self._bare(name, start)
        if len(bracket) > 1 or is_no_head:
            cause = f"it is ambiguous whether {quoted(name)} is a function or a factor here"
            raise cursor.error(f"{cause}: write a * in a product, and no space in a call", start)
        is_tensor = name in form.TENSORS and not self.dialect.program
        if name == "replace_" or (name[-1] == "_" and self._is_forms and not is_tensor):
            raise form.not_understood(cursor, name, start)
        if indices := INDICES.match(cursor.text, cursor.at):
            typed = name + indices[0]
            if symbol := self._symbols.get(typed) or indexed_symbol(
                cursor, name, indices[0], start
            ):
                cursor.at, self._symbols[typed] = indices.end(), symbol
                return symbol
        is_call = self.dialect.printed or is_function or bool(indices)
        is_call = is_call or bool(_SEVERAL_ARGUMENTS.match(cursor.text, cursor.at))
        if bracket == "(" and not (is_form and is_call):
            raise unknown_function(cursor, name, start)
        return self._carry(start)

    def _arguments(self) -> list[Node]:
        self.cursor.descend()  # A function counts twice, as it takes more of Python's stack.
        arguments = self._listed("a bracket")
        self.cursor.depth -= 1
        return arguments

    def _point(self) -> Node:
        """The first argument of SymPy's zeta(s, derivative=k)."""
        cursor = self.cursor
        cursor.descend()
        opener, point = cursor.open("a bracket"), self.sum()
        if not cursor.take(_DERIVATIVE):
            raise cursor.expected("the order of the derivative")
        cursor.close(opener)
        cursor.depth -= 1
        return point

    def _known_call(self, function: str, name: str, start: int) -> Node:
        cursor = self.cursor
        is_square = cursor.peek() == "["
        if function == "Zeta" and (order := _ZETA_DERIVATIVE.match(cursor.text, cursor.at)):
            function, arguments = ZETA_DERIVATIVE, [Leaf(start, int(order[1])), self._point()]
        else:
            arguments = self._arguments()
        if is_square and cursor.text.startswith("[", cursor.at):
            raise cursor.expected("an operator")
        if function in ("Plus", "Times"):
            return Call(start, function, arguments)
        if function in ("Subtract", "Divide") and len(arguments) == 2:
            outer, inner = ("Plus", "Minus") if function == "Subtract" else ("Times", "Over")
            return Call(start, outer, [arguments[0], Call(start, inner, arguments[1:])])
        counts = ARGUMENT_COUNTS[function]
        if len(arguments) in counts:
            return Call(start, function, arguments)
        if name in FUNCTIONS and len(arguments) in (2, 3) and (is_square or self.dialect.form):
            return self._carry(start)  # Such as Log[b, x] and PolyLog[n, p, x].
        wanted = " or ".join(map(str, counts)) + " argument" + "s" * (counts != (1,))
        raise cursor.error(f"{name} takes {wanted}, not {len(arguments)}", start)

    def dot(self, first: Node, start: int) -> Node:
        if not self.at_dot():
            return first
        self._go_back(start)
        return self._shared(self._carried.dot(self._carried.power(), start), start)

    def _carry(self, start: int) -> Node:
        self._go_back(start)
        tree = self._carried.primary()
        if isinstance(tree, Call) and tree.head not in ("Apply", "Dot"):
            raise self.cursor.error(f"a {tree.head} cannot be a factor or a term", start)
        return self._shared(tree, start)

    def _go_back(self, start: int) -> None:
        """What turns out to be carried is read again. The limit keeps nested cases cheap."""
        if self.cursor.at - start > 2 * MAX_ATOM_LENGTH:
            cause = f"a function is too long: the limit is {MAX_ATOM_LENGTH:,} characters"
            raise self.cursor.error(cause, start)
        self.cursor.at = start

    def _shared(self, tree: Node, start: int) -> Node:
        typed = self.cursor.source.as_typed(start, self.cursor.at)
        return self._carried_by_text.setdefault(typed, Call(start, "Carried", [tree]))
