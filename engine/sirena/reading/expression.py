"""From a formula's tree to its value: a coefficient, or a sum of integrals with coefficients."""

from typing import TypeAlias

from sirena.algebra.expression import Expression
from sirena.algebra.limits import MAX_TERMS, TooLarge
from sirena.errors import InputError
from sirena.model.integral import Integral
from sirena.reading.cursor import Cursor
from sirena.reading.meanings import applied, named
from sirena.reading.parser import Parser
from sirena.reading.syntax import Call, Leaf, Node

Terms: TypeAlias = list[tuple[Integral, Expression]]
Value: TypeAlias = Expression | Terms

_ONE = Expression.of(1)
_ROLES = {"Reciprocal": "a denominator", "Power": "a power", "Factorial": "a factorial"}


class Evaluator:
    """Computes each node once, and bounds the work for the whole text."""

    def __init__(self, cursor: Cursor) -> None:
        self._error = cursor.error
        self._known: dict[Node, Expression] = {}
        self._budget = 2 * MAX_TERMS + 8 * len(cursor.text)

    def coefficient(self, node: Node, role: str = "a coefficient") -> Expression:
        value = self._value(node)
        if isinstance(value, list):
            raise self._error(f"an integral cannot stand in {role}", node.at)
        return value

    def terms(self, node: Node) -> Terms:
        value = self._value(node)
        if value and not isinstance(value, list):
            raise self._error("this sum holds no integral, such as i[{2,1,1},{0,0},{0,0}]", node.at)
        return value if isinstance(value, list) else []

    def _value(self, node: Node) -> Value:
        if (known := self._known.get(node)) is not None:
            self._budget -= len(known.above)
            return known
        try:
            value = self._call(node) if isinstance(node, Call) else _leaf(node)
            if isinstance(value, Expression):
                self._known[node] = value
        except (TooLarge, ZeroDivisionError, InputError) as error:
            if isinstance(error, InputError) and error.line:
                raise
            raise self._error(str(error), node.at) from None
        return value

    def _counted(self, value: Expression) -> Expression:
        self._budget -= value.size
        if self._budget < 0:
            raise TooLarge("the coefficients are too large when expanded")
        return value

    def _call(self, node: Call) -> Value:
        if node.head == "Times":
            return self._product(node)
        if node.head == "Plus":
            return self._sum(node)
        if node.head == "Minus":
            value = self._value(node.arguments[0])
            return self._scaled(value, -_ONE) if isinstance(value, list) else -value
        role = _ROLES.get(node.head, "a function")
        arguments = [self.coefficient(each, role) for each in node.arguments]
        return self._counted(applied(node.head, arguments))

    def _sum(self, node: Call) -> Value:
        values = [self._value(term) for term in node.arguments]
        plain = [value for value in values if isinstance(value, Expression)]
        if len(plain) == len(values):
            return self._counted(Expression.sum(plain))
        for term, value in zip(node.arguments, values, strict=True):
            if isinstance(value, Expression) and value:
                raise self._error("this term of the sum has no integral", term.at)
        return [term for value in values if isinstance(value, list) for term in value]

    def _product(self, node: Call) -> Value:
        above, below, terms = [], [], None
        for factor in node.arguments:
            if (
                isinstance(factor, Call)
                and factor.head == "Reciprocal"
                and len(factor.arguments) == 1
            ):
                below.append(self.coefficient(factor.arguments[0], "a denominator"))
                if not below[-1]:
                    raise self._error("division by zero", factor.at)
            elif isinstance(value := self._value(factor), Expression):
                above.append(value)
            elif terms is None:
                terms = value
            else:
                cause = "integrals cannot be multiplied: write one integral of more loops, or a +"
                raise self._error(cause, factor.at)
        scale = self._counted(Expression.product(above, below))
        return scale if terms is None else self._scaled(terms, scale)

    def _scaled(self, terms: Terms, scale: Expression) -> Terms:
        self._budget -= len(terms)
        return [(each, scale if x is _ONE else self._counted(scale * x)) for each, x in terms]


def _leaf(node: Leaf) -> Value:
    if isinstance(node.value, Integral):
        return [(node.value, _ONE)]
    return named(node.value) if isinstance(node.value, str) else Expression.of(node.value)


def read_coefficients(cursor: Cursor) -> list[Expression]:
    return list(map(Evaluator(cursor).coefficient, Parser(cursor).coefficients()))


def parse_expression(text: str, source: str | None = None) -> Expression:
    cursor = Cursor(text, source)
    cursor.depth = 1  # As inside a bracket, a line end does not end the value.
    tree = Parser(cursor).sum()
    cursor.finish("the expression")
    return Evaluator(cursor).coefficient(tree)
