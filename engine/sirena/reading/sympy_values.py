"""Coefficients given as SymPy's or Python's numbers. This needs no import of SymPy."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

from sirena.algebra.coefficient import Coefficient, Expression
from sirena.algebra.limits import TooLarge, check_size
from sirena.errors import InputError
from sirena.reading.calls import symbol_tree
from sirena.reading.carried import CarriedParser, compact
from sirena.reading.cursor import Cursor
from sirena.reading.expression import Evaluator, parse_expression
from sirena.reading.limits import MAX_FILE_BYTES
from sirena.reading.numbers import as_decimal
from sirena.reading.scope import Scope
from sirena.reading.spellings import ARGUMENT_COUNTS, CONSTANT_NAMES, function_name, is_known_head
from sirena.reading.syntax import Call, Leaf, Node

_DERIVED = {"RisingFactorial": "Pochhammer"} | {
    name.lower(): name for name in ("Binomial", "Beta", "Sech", "Csch")
}


def coefficient_from(value: Any, name: str | None = None, scope: Scope | None = None) -> Expression:
    """From text, a number or SymPy's expression. A float is the decimal that it prints as."""
    if isinstance(value, str):
        return parse_expression(value, name, scope)
    if isinstance(value, Coefficient):
        return Expression.of(value)
    scope = scope or Scope()
    try:
        tree = _tree(value, scope)
    except (TooLarge, InputError) as error:
        raise InputError(str(error), name) from None
    except RecursionError:
        raise InputError("a coefficient is nested too deeply", name) from None
    evaluator = Evaluator(lambda cause, _: InputError(cause, name), MAX_FILE_BYTES, scope)
    return evaluator.coefficient(tree)


def _tree(value: Any, scope: Scope) -> Node:
    def trees(values: Any) -> list[Node]:
        return [_tree(each, scope) for each in values]

    if isinstance(value, int | Fraction):
        return Leaf(0, value)
    if isinstance(value, float | Decimal) or getattr(value, "is_Float", False):
        number = Decimal(str(value))
        if not number.is_finite():
            raise InputError(f"{value} is not a finite value")
        digits = "".join(map(str, number.as_tuple().digits))
        check_size(1, abs(number.adjusted()) * 10 // 3)
        return Leaf(0, as_decimal(Fraction(number), str(value), digits))
    if isinstance(value, complex):
        return Call(0, "Complex", trees([value.real, value.imag]))
    if getattr(value, "is_Poly", False):
        return _tree(value.as_expr(), scope)
    if not getattr(value, "is_scalar", False):
        raise InputError(f"a coefficient cannot be of type {type(value).__name__}")
    if value.is_Rational:
        return Leaf(0, Fraction(int(value.p), int(value.q)))
    # SymPy has no Glaisher, so our own results hold a symbol for it.
    if value.is_Atom and str(value) in (("Glaisher",) if value.is_symbol else CONSTANT_NAMES):
        return Leaf(0, str(value))
    if value.is_symbol:
        if not value.is_commutative:
            raise InputError(f"the symbol {value} does not commute")
        return symbol_tree(compact(_name(value, scope)), 0)
    if value.is_Atom:
        raise InputError(f"{value} is not a finite value that can be held exactly")
    if value.is_Add or value.is_Mul:
        return Call(0, "Plus" if value.is_Add else "Times", trees(value.args))
    # A carried expression that holds d goes to SymPy as a function of d, named by its text.
    carried = symbol_tree(type(value).__name__, 0)
    if isinstance(carried, Call) and [*map(str, value.args)] == ["d"]:
        return carried
    if value.is_Function and not type(value).__module__:
        return _users_function(value, scope)
    if type(value).__name__ in _DERIVED:
        return Call(0, _DERIVED[type(value).__name__], trees(value.args))
    name = function_name(type(value).__name__)
    if name is None or len(value.args) not in ARGUMENT_COUNTS[name]:
        raise InputError(f"unknown function {type(value).__name__}: write a symbol in its place")
    return Call(0, name, trees(value.args))


def _name(symbol: Any, scope: Scope) -> str:
    """Every Dummy("x") is a symbol of its own: _x, _x_2 and so on."""
    if symbol.is_Dummy and symbol not in scope.dummies:
        count = sum(str(other) == str(symbol) for other in scope.dummies)
        scope.dummies[symbol] = f"{symbol}_{count + 1}" if count else str(symbol)
    return scope.dummies.get(symbol, str(symbol))


def _users_function(value: Any, scope: Scope) -> Node:
    """Function("gamma") is not Euler's, so it is carried."""
    head = type(value).__name__
    arguments = [
        str(coefficient_from(each, None, Scope(dummies=scope.dummies))) for each in value.args
    ]
    text = (
        f"{head}{'$' * (is_known_head(head) or head in _DERIVED.values())}[{', '.join(arguments)}]"
    )
    cursor = Cursor(text, None)
    try:
        tree = CarriedParser(cursor).primary()
        cursor.finish("the function")
    except InputError:
        raise InputError(
            f"{head}(…) cannot be carried along: write a symbol in its place"
        ) from None
    return Call(0, "Carried", [tree])
