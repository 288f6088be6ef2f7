"""The meaning of the keys `substitute`, `truncate`, `sums`, `temperature` and `scale`."""

import re
from fractions import Fraction
from typing import NamedTuple

from sirena.algebra.coefficient import Expression, Power, Symbol, powers_of
from sirena.errors import InputError
from sirena.model.converters import name_and_formula
from sirena.model.options import Options
from sirena.reading.expression import parse_expression, scope_of
from sirena.reading.scope import Scope


class Replacement(NamedTuple):
    power: Fraction
    """Of the symbol that is replaced."""
    value: Expression


class Requests(NamedTuple):
    rules: dict[str, Replacement]
    weights: dict[str, Fraction]
    """The order of each coupling. Terms up to the order 1 are kept."""
    wanted: dict[str, Expression | None]
    """The sums that are asked for, with the formula of each that the key itself defines."""
    temperature: str | None
    scale: str | None
    scope: Scope


def requests_of(options: Options) -> Requests:
    scope = scope_of(options.define)
    rules = {}
    for rule in options.substitute:
        left, _, right = rule.partition("->")
        name, power = _power_of_a_symbol(left, "substitute", scope)
        if name in rules:
            raise InputError(f"{name} is replaced twice: keep one rule", "substitute")
        rules[name] = Replacement(power, _parsed(right, f"substitute {name}", scope))
    weights = {}
    for text in options.truncate:
        name, power = _power_of_a_symbol(text, "truncate", scope)
        if name in weights or power < 0:
            raise InputError(f"{name} needs one positive power, such as {name}^6", "truncate")
        weights[name] = 1 / power
    wanted = {
        name: _parsed(formula, f"sums {name}", scope) if formula else None
        for name, formula in map(name_and_formula, options.sums)
    }
    for key in ("temperature", "scale"):
        if (name := getattr(options, key)) and _power_of_a_symbol(name, key, scope) != (
            name,
            Fraction(1),
        ):
            raise InputError(f"{name} is not a plain symbol of the sums", key)
        if name in rules or name in weights:
            raise InputError(f"the integrals hold {name} too, so it cannot be replaced or cut", key)
    if options.temperature and options.temperature == options.scale:
        raise InputError("the temperature and the scale need a symbol each", "scale")
    return Requests(rules, weights, wanted, options.temperature, options.scale, scope)


def _power_of_a_symbol(text: str, key: str, scope: Scope) -> tuple[str, Fraction]:
    value = _parsed(text, key, Scope(scope.defined))
    content, above, below = value.factors()
    if content == 1 and [len(factor.terms) for factor in (*above, *below)] == [1]:
        ((atom, whole),) = powers_of(value)
        power = Fraction(whole)
        if isinstance(atom, Power) and (root := atom.exponent.as_fraction()):
            name, inner = _power_of_a_symbol(str(atom.base), key, Scope())
            return name, power * root * inner
        if isinstance(atom, Symbol) and atom != "d":
            return atom.name, power
    defined = f", but define makes it {value}" * (value != _parsed(text, key))
    cause = f"{text.strip()} must be one of your symbols or a power of one, such as g^2{defined}"
    raise InputError(cause, key)


def _parsed(text: str, source: str, scope: Scope | None = None) -> Expression:
    """A key holds no Python, so k.k is a scalar product."""
    return parse_expression(
        re.sub(r"(?<=[A-Za-z])(\w*)\.(?=[A-Za-z])", r"\1 . ", text), source, scope
    )
