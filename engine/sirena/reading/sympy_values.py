"""Coefficients given as SymPy's or Python's numbers. This needs no import of SymPy."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

from sirena.algebra.coefficient import Coefficient, Expression
from sirena.algebra.limits import TooLarge, check_size
from sirena.errors import InputError
from sirena.reading.carried import compact
from sirena.reading.expression import Evaluator, parse_expression
from sirena.reading.limits import MAX_FILE_BYTES
from sirena.reading.parser import symbol_tree
from sirena.reading.scope import Scope
from sirena.reading.spellings import ARGUMENT_COUNTS, CONSTANT_NAMES, function_name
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
    try:
        tree = _tree(value)
    except (TooLarge, InputError) as error:
        raise InputError(str(error), name) from None
    except RecursionError:
        raise InputError("a coefficient is nested too deeply", name) from None
    evaluator = Evaluator(lambda cause, _: InputError(cause, name), MAX_FILE_BYTES, scope)
    return evaluator.coefficient(tree)


def _tree(value: Any) -> Node:
    if isinstance(value, int | Fraction):
        return Leaf(0, value)
    if isinstance(value, float | Decimal) or getattr(value, "is_Float", False):
        number = Decimal(str(value))
        if not number.is_finite():
            raise InputError(f"{value} is not a finite value")
        check_size(1, abs(number.adjusted()) * 10 // 3)
        return Leaf(0, Fraction(number))
    if isinstance(value, complex):
        return Call(0, "Complex", [_tree(value.real), _tree(value.imag)])
    if getattr(value, "is_Poly", False):
        return _tree(value.as_expr())
    if not getattr(value, "is_scalar", False):
        raise InputError(f"a coefficient cannot be of type {type(value).__name__}")
    if value.is_Rational:
        return Leaf(0, Fraction(int(value.p), int(value.q)))
    if value.is_symbol or (value.is_Atom and str(value) in CONSTANT_NAMES):
        if not value.is_commutative:
            raise InputError(f"the symbol {value} does not commute")
        return symbol_tree(compact(str(value)), 0)
    if value.is_Atom:
        raise InputError(f"{value} is not a finite value that can be held exactly")
    if value.is_Add or value.is_Mul:
        return Call(0, "Plus" if value.is_Add else "Times", [*map(_tree, value.args)])
    # A carried expression that holds d goes to SymPy as a function of d, named by its text.
    carried = symbol_tree(type(value).__name__, 0)
    if isinstance(carried, Call) and [*map(str, value.args)] == ["d"]:
        return carried
    if type(value).__name__ in _DERIVED and type(value).__module__:
        return Call(0, _DERIVED[type(value).__name__], [*map(_tree, value.args)])
    name = function_name(type(value).__name__)
    if name is None or len(value.args) not in ARGUMENT_COUNTS[name]:
        raise InputError(f"unknown function {type(value).__name__}: write a symbol in its place")
    return Call(0, name, [*map(_tree, value.args)])
