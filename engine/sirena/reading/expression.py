"""From a formula's tree to its value: a coefficient, or a sum of integrals with coefficients."""

import re
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from fractions import Fraction
from itertools import filterfalse
from typing import TypeAlias

from sirena.algebra.coefficient import Carried, Expression, Symbol, atoms_in, checked_divisor, whole
from sirena.algebra.limits import MAX_TERMS, TooLarge, Undecided
from sirena.algebra.vocabulary import ZETA_DERIVATIVE
from sirena.errors import InputError
from sirena.model.integral import MAX_LOOPS, Integral
from sirena.reading.carried import CarriedParser, is_plain_symbol, name_of
from sirena.reading.carried_values import as_carried, substituted
from sirena.reading.cleaning import as_written, has_variant_letters
from sirena.reading.cursor import Cursor
from sirena.reading.limits import TOO_DEEP
from sirena.reading.meanings import DERIVED, applied, is_disputed_order, named
from sirena.reading.parser import Parser
from sirena.reading.scope import Scope
from sirena.reading.spellings import ARGUMENT_COUNTS
from sirena.reading.syntax import Call, Leaf, Node, Own, Rounded
from sirena.reading.wolfram_names import is_system_name

Factors: TypeAlias = tuple[Integral, ...]
Terms: TypeAlias = list[tuple[Factors, Expression]]
"""Each term is a product of integrals, which may be empty, and its coefficient."""
Value: TypeAlias = Expression | Terms
Refusal: TypeAlias = Callable[[str, int], InputError]

_ONE = Expression.of(1)
_ROLES = {"Over": "a denominator", "Reciprocal": "a denominator", "Power": "an exponent"}


class Evaluator:
    """Computes each node once. The work for a text of `length` characters is bounded."""

    def __init__(
        self,
        refuse: Refusal,
        length: int,
        scope: Scope | None = None,
        is_form: bool = False,
        is_stored: bool = False,
    ) -> None:
        self._is_stored = is_stored  # What was carried stays so, and its divisors were accepted.
        self._is_form = is_form  # There, Beta and its like are the user's own.
        self._refuse = refuse
        self._scope = scope or Scope()
        self.known: dict[Node, Value] = {}
        self.set_aside: dict[str, Terms] | None = None
        """With `truncate`: the sums that must be cut before an operation, by their symbols."""
        self._budget = 2 * MAX_TERMS + 8 * length

    def coefficient(self, tree: Node) -> Expression:
        value = self.known.get(tree) or self.value(tree)
        if isinstance(value, list):
            raise self._refuse("an integral cannot stand in a coefficient", tree.at)
        self._budget -= value.term_count
        return value

    def terms(self, tree: Node) -> Terms:
        return _as_terms(self.value(tree))

    def value(self, tree: Node) -> Value:
        """With a stack of its own, since a tree may be deeper than Python's allows."""
        known, waiting = self.known, [tree]
        try:
            while waiting:
                node = waiting.pop()
                if node in known:
                    continue
                if isinstance(node, Leaf):
                    known[node] = self._leaf(node)
                elif node.head == "Carried":
                    known[node] = self._carried(node)
                elif missing := [*filterfalse(known.__contains__, node.arguments)]:
                    waiting += [node, *reversed(missing)]
                else:
                    known[node] = self._call(node, [*map(known.__getitem__, node.arguments)])
        except (TooLarge, ZeroDivisionError) as error:
            raise self._refuse(str(error), node.at) from None
        except RecursionError:
            raise self._refuse(TOO_DEEP, node.at) from None
        except InputError as error:
            raise (
                error if error.line or error.source else self._refuse(error.cause, node.at)
            ) from None
        return known[tree]

    def _spend(self, terms: int) -> None:
        self._budget -= terms
        if self._budget < 0:
            raise TooLarge("the coefficients are too large when expanded")

    def _counted(self, value: Expression) -> Expression:
        self._spend(value.size)
        return value

    def _leaf(self, node: Leaf) -> Value:
        if isinstance(node.value, Integral):
            return [((node.value,), _ONE)]
        if isinstance(node.value, Rounded):
            self._scope.rounded.setdefault(node.value.text, node.at)
            return Expression.of(Fraction(node.value))
        if not isinstance(node.value, str):
            return Expression.of(node.value)
        defined = self._scope.value_of(node.value, node.at)
        return named(node.value) if defined is None else defined

    def _carried(self, node: Call) -> Expression:
        (tree,) = node.arguments
        name = name_of(tree)
        if (defined := self._scope.value_of(name, node.at)) is not None:
            return defined
        if (known := self._chosen(tree, node.at)) is not None:
            return known
        if (changed := substituted(tree, name, self._scope, node.at)) is not tree:
            tree, name = changed, name_of(changed)
        if (known := self._derived(tree)) is not None:
            return known
        return named(name) if is_plain_symbol(name) else as_carried(tree, self._scope, node.at)

    def _chosen(self, tree: Node, at: int) -> Expression | None:
        """The value of a declared function that `define` has given a usual sense: gamma=Gamma."""
        match tree:
            case Call(head="Apply", arguments=[Leaf(value=Own() as head), *nodes]):
                function = str(self._scope.defined.get(head.removesuffix("$")))
                if len(nodes) in ARGUMENT_COUNTS.get(function, ()):
                    text = f"{function}[{', '.join(map(name_of, nodes))}]"
                    scope = Scope(self._scope.defined)
                    value = parse_expression(text, None, scope)
                    self._scope.take_in(scope, at)
                    return value
        return None

    def _derived(self, tree: Node) -> Expression | None:
        """The value of what the parser has carried, if it is one of DERIVED at plain values."""
        if self._is_form or not isinstance(tree, Call) or tree.head != "Apply":
            return None
        head, *nodes = tree.arguments
        name = name_of(head)
        if order := re.fullmatch(r"Derivative\[([0-9]{1,3})\]\[Zeta\]", name):
            name, nodes = ZETA_DERIVATIVE, [Leaf(0, int(order[1])), *nodes]
        elif self._is_stored:
            return None
        if (name, len(nodes)) not in DERIVED or re.search('[{">]', name_of(tree)):
            return None
        scope = Scope(inert=self._scope.inert, hidden_d=self._scope.hidden_d)
        try:
            values = [parse_expression(name_of(node), None, scope) for node in nodes]
        except InputError as error:
            raise InputError(error.cause) from None
        if name in ("Pochhammer", "Binomial") and (whole(values[0]) or 0) < 0 and values[1].symbols:
            return None  # It has a meaning at whole numbers, but none as a quotient of Γ.
        return self._counted(applied(name, values))

    def _call(self, node: Call, values: list[Value]) -> Value:
        head = node.head
        if self.set_aside is not None and _needs_a_series(head, values):
            for place, value in enumerate(values):
                if isinstance(value, list):
                    self.set_aside[name := f"a sum ({len(self.set_aside) + 1})"] = value
                    values[place] = Expression.symbol(name)
        if head == "Times":
            return self._product(node, values)
        plain = [value for value in values if isinstance(value, Expression)]
        has_integrals = len(plain) < len(values)
        if head == "Plus":
            if has_integrals:
                self._spend(sum(len(value) for value in values if isinstance(value, list)) // 8)
                return [term for value in values for term in _as_terms(value)]
            return self._sum(plain)
        if head == "Minus":
            return (
                -values[0] if isinstance(values[0], Expression) else self._scaled(values[0], -_ONE)
            )
        if head == "Power" and isinstance(values[0], list) and isinstance(values[1], Expression):
            return self._power(values[0], values[1])
        if has_integrals:
            at = next(x.at for x in node.arguments if isinstance(self.known[x], list))
            raise self._refuse(f"an integral cannot stand in {_ROLES.get(head, 'a function')}", at)
        if head == "PolyGamma" and len(plain) == 2 and is_disputed_order(plain[0]):
            if plain[0] == -1 and (plain[1].as_fraction() or 0) > 0:
                return applied("Log", [applied("Gamma", plain[1:])])
            # Carried, it keeps Mathematica's meaning, and SymPy sees a symbol.
            tree = CarriedParser(Cursor(f"PolyGamma[{plain[0]}, {plain[1]}]", None)).primary()
            return as_carried(tree, self._scope, node.at)
        if head != "Over":
            return self._counted(applied(head, plain))
        return self._divisor(plain[0])

    def _divisor(self, value: Expression) -> Expression:
        symbols = [atom for atom in value.atoms if isinstance(atom, Symbol) and atom != "d"]
        if symbols and all(map(_is_mathematicas_number, symbols)):
            self._scope.unchecked[str(value)] = None
        with suppress(Undecided) if self._is_stored else nullcontext():
            checked_divisor(value)
        return value

    def _sum(self, values: list[Expression]) -> Expression:
        self._spend(terms := sum([value.term_count for value in values]))
        total = Expression.sum(values)
        self._spend(max(total.term_count - terms, 0))
        return total

    def _product(self, node: Call, values: list[Value]) -> Value:
        above, below, terms = [], [], None
        for factor, value in zip(node.arguments, values, strict=True):
            if isinstance(value, list):
                terms = value if terms is None else self._multiplied(terms, value)
            elif isinstance(factor, Call) and factor.head == "Over":
                below.append(value)
            else:
                above.append(value)
        scale = self._counted(Expression.product(above, below))
        return scale if terms is None else self._scaled(terms, scale)

    def _scaled(self, terms: Terms, scale: Expression) -> Terms:
        self._spend(len(terms))
        return [(each, scale if x is _ONE else self._counted(scale * x)) for each, x in terms]

    def _multiplied(self, left: Terms, right: Terms) -> Terms:
        if len(left) * len(right) > MAX_TERMS:
            raise TooLarge(f"a product of sums has over {MAX_TERMS:,} terms when expanded")
        if (loops := _most_loops(left) + _most_loops(right)) > MAX_LOOPS:
            raise TooLarge(f"a product of integrals has {loops} loops: the limit is {MAX_LOOPS}")
        alike: dict[Factors, list[Expression]] = {}
        for factors, scale in left:
            for others, value in self._scaled(right, scale):
                alike.setdefault(tuple(sorted(factors + others)), []).append(value)
        return [(factors, Expression.sum(values)) for factors, values in alike.items()]

    def _power(self, base: Terms, exponent: Expression) -> Value:
        count = exponent.as_fraction()
        if count is None or count.denominator != 1:
            raise InputError("an integral cannot stand in a power that is not a whole number")
        if count < 0:
            raise InputError("an integral cannot stand in a denominator")
        value = base
        for _ in range(count.numerator - 1):
            value = self._multiplied(value, base)
        return value if count else _ONE


def _is_mathematicas_number(atom: Symbol) -> bool:
    """Such as BernoulliB[2]. Its own names of one letter mostly stand for the user's symbols."""
    return isinstance(atom, Carried) and all(len(x) > 1 and is_system_name(x) for x in atom.inside)


def _needs_a_series(head: str, values: list[Value]) -> bool:
    """Whether it has no value as a sum of products with at most MAX_LOOPS loops."""
    loops = [_most_loops(x) for x in values if isinstance(x, list) and x and head != "Plus"]
    if head == "Power" and loops and isinstance(values[1], Expression):
        count = whole(values[1])
        return count is None or not 0 <= count * loops[0] <= MAX_LOOPS
    return sum(loops) > (MAX_LOOPS if head in ("Times", "Minus") else 0)


def _as_terms(value: Value) -> Terms:
    return value if isinstance(value, list) else [((), value)] if value else []


def _most_loops(terms: Terms) -> int:
    return max(sum(each.loops for each in factors) for factors, _ in terms)


def read_coefficients(cursor: Cursor) -> list[Expression]:
    trees = Parser(cursor).coefficients()
    return list(map(Evaluator(cursor.error, len(cursor.text)).coefficient, trees))


def parse_expression(
    text: str, source: str | None = None, scope: Scope | None = None, is_stored: bool = False
) -> Expression:
    cursor = Cursor(text, source, as_written if is_stored and has_variant_letters(text) else None)
    cursor.depth = 1  # As inside a bracket, a line end does not end the value.
    tree = Parser(cursor).sum()
    cursor.finish("the expression")
    return Evaluator(cursor.error, len(text), scope, is_stored=is_stored).coefficient(tree)


def scope_of(define: Sequence[str]) -> Scope:
    """The meaning of texts such as "D=d+1". A value may use other defined names, in any order."""
    texts: dict[str, str] = {}
    for definition in define:
        written, _, text = definition.partition("=")
        name = _defined_name(written)
        if texts.setdefault(name, text) != text:
            raise InputError(f"{name} is given two values: keep one", "define")
    values: dict[str, Expression] = {}
    while pending := [name for name in texts if name not in values]:
        for name in pending:
            # In a value, d is always the dimension of space, even if the input's d is defined.
            scope = Scope({key: value for key, value in values.items() if key != "d"})
            value = parse_expression(texts[name], f"define {name}", scope)
            if all(each in values or each in ("d", name) for each in scope.symbols.keys() & texts):
                values[name] = value
        if values.keys().isdisjoint(pending):
            raise InputError(f"{' and '.join(pending)} are defined by each other", "define")
    return Scope(values)


def acting_twice(scope: Scope) -> list[str]:
    """The defined names that stand in the values again, so that a second pass would change them."""
    held: set[str] = set()
    for atom in atoms_in(scope.defined.values()):
        if isinstance(atom, Symbol):
            held |= {atom.name, *(atom.inside if isinstance(atom, Carried) else ())}
    return sorted(
        name
        for name in held & scope.defined.keys()
        if scope.defined[name] != parse_expression(name)
    )


def _defined_name(written: str) -> str:
    cursor = Cursor(written, "define")
    match Parser(cursor).sum():
        case Leaf(value=str(name)) if not cursor.peek():
            return name
        case Call(head="Carried", arguments=[tree]) if not cursor.peek():
            return name_of(tree)
    raise InputError(f"{written!r} is not a name", "define")
