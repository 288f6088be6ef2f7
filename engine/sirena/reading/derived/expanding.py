"""A coefficient's value, once its symbols stand for sums, replacements and couplings."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, cached_property, reduce
from math import factorial, inf

from sirena.algebra.coefficient import (
    UNIT,
    Atom,
    E,
    Expression,
    Function,
    Power,
    Symbol,
    checked_divisor,
    collected,
    function,
    general_power,
    powers_of,
    rising,
    whole,
)
from sirena.errors import InputError
from sirena.model.family import Family
from sirena.model.integral import Integral
from sirena.reading.derived.calculus import Operation, applied_to, names_in, operation_of
from sirena.reading.derived.graded import Graded, Order, TooShort
from sirena.reading.derived.keys import Requests
from sirena.reading.expression import Terms
from sirena.values.laurent import laurent
from sirena.values.names import Names
from sirena.values.one_loop import closed_form


@dataclass(frozen=True, eq=False)
class Expander:
    sums: Mapping[str, Terms]
    """Those that a symbol may stand for."""
    requests: Requests
    family_at: Callable[[int], Family]
    limit: Order
    """Terms beyond this order are dropped as they arise."""
    ends: Mapping[str, Order]
    """The order at which a sum was truncated before, if it was."""
    seen: set[str] = field(default_factory=set)
    """The symbols that have been met."""
    spent: set[str] = field(default_factory=set)
    """The variables of Coefficient."""

    def __post_init__(self) -> None:
        for method in ("value", "named", "_monomial", "_is_active"):
            vars(self)[method] = cache(getattr(self, method))

    def total(self, terms: Terms) -> Graded:
        values = [(factors, self.value(value)) for factors, value in terms]
        return Graded.of(
            (
                ((order, tuple(sorted(factors + more)) if more else factors), value)
                for factors, graded in values
                for (order, more), value in graded.terms.items()
            ),
            min((graded.end for _, graded in values), default=inf),
        )

    def named(self, name: str) -> Graded:
        return Graded.sum([self.total(self.sums[name]), Graded({}, self.ends.get(name, inf))])

    def value(self, value: Expression) -> Graded:
        parts = []
        for above, below in collected(value, self._is_active):
            part = self._polynomial(above)
            if below:
                part = part.times(self._power(self._polynomial(below), -UNIT), self.limit)
            parts.append(part)
        return parts[0] if len(parts) == 1 else Graded.sum(parts)

    @cached_property
    def unreplaced(self) -> Expander:
        """For the right-hand sides, since a replacement acts only once."""
        return replace(self, requests=self.requests._replace(rules={}))

    @cached_property
    def _as_written(self) -> Expander:
        return replace(self, requests=self.requests._replace(rules={}, weights={}), limit=inf)

    def _is_active(self, atom: Atom) -> bool:
        names = names_in(atom)
        if isinstance(atom, Symbol):
            self.seen.add(atom.name)
        if "Coefficient" in names:
            return True
        return any(
            names & x.keys() for x in (self.sums, self.requests.rules, self.requests.weights)
        )

    def _polynomial(self, terms: Mapping[Expression, Expression]) -> Graded:
        return Graded.sum(Graded.term(x).times(self._monomial(key)) for key, x in terms.items())

    def _monomial(self, monomial: Expression) -> Graded:
        factors = (self._atom(atom, power) for atom, power in powers_of(monomial))
        return reduce(lambda x, y: x.times(y, self.limit), factors, Graded.term(UNIT))

    def _atom(self, atom: Atom, power: int) -> Graded:
        if isinstance(atom, Power):
            return self._general_power(self.value(atom.base), self.value(atom.exponent * power))
        if isinstance(atom, Function):
            return self._power(self._function(atom), Expression.of(power))
        assert isinstance(atom, Symbol)
        name, requests = atom.name, self.requests
        if name in self.sums:
            return self._power(self.named(name), Expression.of(power))
        if rule := requests.rules.get(name):
            return self._power(self.unreplaced.value(rule.value), Expression.of(power / rule.power))
        if name in requests.weights:
            return Graded.term(Expression.from_atom(atom) ** power, requests.weights[name] * power)
        if operation := operation_of(atom, self.sums, requests.scope):
            return self._power(self._operation(operation), Expression.of(power))
        inside = min(
            names_in(atom) & {*self.sums, *requests.rules, *requests.weights, "Coefficient"}
        )
        raise InputError(f"{name[:80]} depends on {inside} in an unknown way")

    def _operation(self, operation: Operation) -> Graded:
        """It acts on the symbols as they are written, so `substitute` comes after it."""
        name, rules = operation.variable.name, self.requests.rules
        if operation.head == "Coefficient":
            self.spent.add(name)
        brought = {x for rule in rules.values() for y in rule.value.atoms for x in names_in(y)}
        if name not in rules and name not in brought and brought.isdisjoint(self.sums):
            return applied_to(self.value(operation.operand), operation, self.requests)
        written = self._as_written
        found = applied_to(written.value(operation.operand), operation, written.requests)
        if found.end < inf:
            raise TooShort
        return self.total(found.through(inf))

    def _function(self, atom: Function) -> Graded:
        arguments = [*map(self.value, atom.arguments)]
        if atom.name == "Log":
            return self._log(arguments[0])
        constants = [x for each in arguments if (x := each.constant()) is not None]
        if len(constants) < len(arguments):
            cause = "only powers, roots, Exp and Log may hold integrals or be truncated"
            raise InputError(f"{str(atom)[:80]} cannot be expanded: {cause}")
        return Graded.term(function(atom.name, *constants))

    def _log(self, value: Graded) -> Graded:
        _, first, small = self._normalised(value)

        def taylor(k: int) -> Expression:
            return Expression.of(Fraction((-1) ** k, -k)) if k else function("Log", first)

        return small.inserted_in(taylor, self.limit)

    def _general_power(self, base: Graded, exponent: Graded) -> Graded:
        if (constant := exponent.constant()) is not None:
            return self._power(base, constant)
        if base.constant() != E:
            exponent = exponent.times(self._log(base), self.limit)
        if exponent.end <= 0:
            raise TooShort
        rest = dict(exponent.terms)
        first = general_power(E, rest.pop((Fraction(0), ()), 0))
        if any(order <= 0 for order, _ in rest):
            raise InputError("an exponent can be expanded only in what vanishes with the couplings")
        return Graded(rest, exponent.end).inserted_in(lambda k: first / factorial(k), self.limit)

    def _power(self, base: Graded, exponent: Expression) -> Graded:
        if (count := whole(exponent)) is not None and count >= 0:
            factors = [base] * count or [Graded.term(UNIT)]
            return reduce(lambda x, y: x.times(y, self.limit), factors)
        if base.constant() == 0:
            return Graded.term(general_power(Expression.of(0), exponent))
        lowest, first, small = self._normalised(base)
        # The order of g^(2ε) is that at d = 3.
        number = laurent(exponent, 0).split()[0].as_fraction() if lowest else Fraction(0)
        if number is None:
            raise InputError(f"the order of a coupling to the power {exponent} is unknown")
        order = lowest * number
        series = small.inserted_in(
            lambda k: rising(-exponent, k) * (-1) ** k / factorial(k), self.limit - order
        )
        return series.times(Graded.term(self._raised(first, exponent), order))

    def _normalised(self, value: Graded) -> tuple[Fraction, Expression, Graded]:
        """The order and the value of the first term, and the rest divided by it."""
        lowest, terms, rest = value.split()
        first = checked_divisor(Expression.sum(x * self._closed(*each) for each, x in terms))
        return lowest, first, rest.times(Graded.term(1 / first, -lowest))

    def _closed(self, *factors: Integral) -> Expression:
        temperature, scale = self.requests.temperature, self.requests.scale
        names = Names(temperature or "T", scale or "mubar")
        forms = [closed_form(each, self.family_at(each.loops), names) for each in factors]
        known = [form for form in forms if form is not None]
        if not forms or (len(known) == len(forms) and temperature and scale):
            return Expression.product(known or [UNIT])
        cause = "an integral stands in the first term of a denominator, a root or a logarithm"
        if not self.requests.weights:
            raise InputError(f"{cause}: give truncate, such as g^6, to expand it in the couplings")
        if len(known) < len(forms):
            raise InputError(f"{cause}, and has no closed form")
        raise InputError(f"{cause}: give temperature and scale, so that its closed form can serve")

    def _raised(self, value: Expression, exponent: Expression) -> Expression:
        """The couplings, the temperature and the scale are positive, so they leave a root."""
        requests = self.requests
        positive = {*requests.weights, *requests.rules, requests.temperature, requests.scale}
        (above, below), *others = collected(value, lambda x: getattr(x, "name", "") in positive)
        if others or below or len(above) > 1 or whole(exponent) is not None:
            return general_power(value, exponent)
        ((monomial, rest),) = above.items()
        roots = [general_power(rest, exponent)]
        for atom, power in powers_of(monomial):
            if isinstance(atom, Power):
                roots.append(general_power(atom.base, atom.exponent * power * exponent))
            else:
                roots.append(general_power(Expression.from_atom(atom), power * exponent))
        return Expression.product(roots)
