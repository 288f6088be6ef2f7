"""From the tree of a formula with momenta to its integrand."""

import re
from collections.abc import Callable
from itertools import chain
from math import prod
from typing import Any, TypeAlias

from sirena.algebra.coefficient import Expression, Symbol, checked_divisor
from sirena.diagrams import feyncalc
from sirena.diagrams.integrands import (
    Algebra,
    Bracket,
    Factors,
    Integrand,
    Number,
    Vector,
    added,
    sum_of,
)
from sirena.diagrams.momenta import ONE, SPACETIME, TIME_INDEX, ZERO
from sirena.diagrams.nodes import Index, VectorName
from sirena.diagrams.parser import undeclared
from sirena.diagrams.plain_terms import PlainTerms
from sirena.diagrams.propagators import inverse
from sirena.errors import InputError
from sirena.reading.cursor import Cursor
from sirena.reading.expression import Evaluator, Value
from sirena.reading.patterns import regex
from sirena.reading.scope import Scope
from sirena.reading.syntax import Call, Leaf, Node

Kinematic: TypeAlias = Value | Integrand | Vector

_WORD = regex(r'"[^"]*"|([^\W\d]\w*)')
_WITH_A_MOMENTUM = regex(
    r"\b(?:(?:Cartesian|Temporal)?Momentum|C?GSD?|C?SPD?|FVD?|TC|S?FAD)\[(?P<inside>[^\[\],]*)"
)
_DIRAC = regex(r"\b(?:g_|GSD?|DiracGamma|Spinor\w*)\[")


class DiagramEvaluator(Evaluator):
    """What holds no momentum is left to the general evaluator."""

    def __init__(
        self, cursor: Cursor, scope: Scope, algebra: Algebra, tick: Callable[[int], None]
    ) -> None:
        super().__init__(cursor.error, len(cursor.text), scope, cursor.source.dialect.form)
        self._algebra, self._momenta, self._tick = algebra, algebra.momenta, tick
        self._declared = cursor.source.dialect.declared
        self._numbers: dict[Node, Number] = {}
        self._factors: dict[Node, Factors] = {}
        """These two hold the values of plain terms' products, and of their factors."""
        self._propagators: dict[object, Kinematic] = {}

    def integrand(self, tree: Node) -> Integrand:
        value = self.value(tree)
        try:
            return self._as_integrand(value, tree.at)
        except InputError as error:
            raise self._refuse(error.cause, tree.at) from None

    def coefficient(self, tree: Node) -> Expression:
        value = self._settled(self.value(tree))
        if not isinstance(value, Expression):
            raise self._refuse("a loop momentum or an integral stands in a coefficient", tree.at)
        return value

    def _as_integrand(self, value: Kinematic, at: int) -> Integrand:
        if isinstance(value, Integrand):
            return value
        if isinstance(value, dict):
            name = self._momenta.names[min(value, default=0)]
            raise InputError(f"{name} is a vector here: it needs a scalar product or an index")
        terms = value if isinstance(value, list) else [((), value)]
        return sum_of(self._algebra.term(x, at, *integrals) for integrals, x in terms if x)

    def _as_vector(self, value: Kinematic) -> Vector:
        if isinstance(value, dict):
            return value
        value = self._settled(value)
        if isinstance(value, Expression) and not value:
            return {}
        names = sorted(value.symbols - {"d"}) if isinstance(value, Expression) else []
        names = [name for name in names if name not in self._momenta.soft] or names
        raise InputError(undeclared(names[0]) if names else "expected a momentum here")

    def _settled(self, value: Kinematic) -> Any:
        """Plain terms that hold couplings alone, as one coefficient."""
        if not (isinstance(value, Integrand) and value.is_coefficient):
            return value
        return self._sum([self._algebra.coefficient(x, y) for x, y, _ in value.terms()])

    def _leaf(self, node: Leaf) -> Any:
        momenta, name = self._momenta, node.value
        if isinstance(name, VectorName):
            return {momenta.slots[name]: ONE}
        if isinstance(name, Index):
            return {momenta.bath if name == TIME_INDEX else momenta.index(name): ONE}
        value = super()._leaf(node)
        return self._checked(value) if isinstance(name, str) and "[" in name else value

    def _carried(self, node: Call) -> Any:
        return self._checked(super()._carried(node))

    def _checked(self, value: Any) -> Any:
        """What is carried would pass for a constant, so it may hide no momentum of a loop."""
        momenta = self._momenta
        for name in sorted(atom.name for atom in value.atoms if isinstance(atom, Symbol)):
            if loop := momenta.loop_momentum_in(name):
                advice = "if it is a propagator, name its head under propagator"
                if _DIRAC.search(name):
                    advice = "do the Dirac algebra first, with a trace or a projector"
                raise InputError(f"the loop momentum {loop} stands in {name[:80]}: {advice}")
            words = [*filter(None, _WORD.findall(name))]
            if refused := next((x for x in words if x in feyncalc.REFUSED), None):
                raise InputError(feyncalc.REFUSED[refused])
            vectors = [x for x in words if self._declared.kind(x) == "vector"]
            for found in _WITH_A_MOMENTUM.finditer(name):
                vectors += filter(None, _WORD.findall(found["inside"]))
            if re.fullmatch(r"Dot\[\w+,\w+\]", name):
                vectors += words[1:]
            if unknown := next((x for x in vectors if x not in momenta.slots), None):
                raise InputError(undeclared(unknown))
        return value

    def _call(self, node: Call, values: list[Any]) -> Any:
        head, algebra = node.head, self._algebra
        if isinstance(node, PlainTerms):
            return self._plain_terms(node)
        has_momenta = any(isinstance(x, Integrand) and not x.is_coefficient for x in values)
        has_vectors = any(isinstance(x, dict) for x in values)
        if has_momenta and not has_vectors and head in ("Plus", "Minus", "Times"):
            return self._arithmetic(node, values)
        values = list(map(self._settled, values))
        match head:
            case "ScalarProduct":
                return algebra.dot(*map(self._as_vector, values), node.at)  # type: ignore[call-arg, arg-type]
            case "SpatialProduct":
                return self._spatial_product(*map(self._as_vector, values), at=node.at)
            case "InDimension":
                return self._in_dimension(self._as_vector(values[0]), values[1])
            case "Propagator" | "FeynCalcPropagator":
                return self._propagator(node, *values)
        if has_vectors:
            return self._linear(node, values)
        if not has_momenta:
            return super()._call(node, values)
        first, last = node.arguments[0], node.arguments[-1]
        if head in ("Over", "Reciprocal"):
            return self._inverse(first)
        if head == "Rational":
            above = self._as_integrand(values[0], node.at)
            return algebra.product(above, self._inverse(last)) if len(values) > 1 else above
        if head == "Power":
            count = _whole(values[1], "a power of momenta")
            return algebra.power(
                values[0] if count >= 0 else self._inverse(first), abs(count), node.at
            )
        raise InputError(
            f"a loop momentum, an index or an integral stands in {head}: "
            "only sums, products and whole powers of them are read"
        )

    def _arithmetic(self, node: Call, values: list[Any]) -> Integrand:
        if node.head == "Plus":
            return added(map(self._as_integrand, values, (x.at for x in node.arguments)))
        factors = [sum_of([(-1, (), node.at)])] if node.head == "Minus" else []
        for factor, value in zip(node.arguments, values, strict=True):
            is_divisor = isinstance(factor, Call) and factor.head == "Over"
            value = 1 / value if is_divisor and isinstance(value, Expression) else value
            factors.append(self._as_integrand(value, factor.at))
        return self._algebra.product_of(factors, node.at)

    def _inverse(self, node: Node) -> Integrand:
        """Factor by factor, since the powers of a sum could not be told once they are expanded."""
        algebra, value = self._algebra, self._settled(self.known[node])
        if isinstance(value, Expression):
            return self._as_integrand(1 / checked_divisor(value), node.at)
        if isinstance(node, Call) and node.head in ("Times", "Minus"):
            sign = sum_of([(-1 if node.head == "Minus" else 1, (), node.at)])
            return algebra.product_of([sign, *map(self._inverse, node.arguments)], node.at)
        if isinstance(node, Call) and node.head == "Power":
            count = _whole(self._settled(self.known[node.arguments[1]]), "a power of momenta")
            if count > 0:
                return algebra.power(self._inverse(node.arguments[0]), count, node.at)
        return inverse(algebra, self._as_integrand(value, node.at), node.at)

    def _linear(self, node: Call, values: list[Any]) -> Vector:
        """A sum of vectors, or a multiple of one."""
        if node.head == "Plus":
            total: Vector = {}
            for vector in map(self._as_vector, values):
                total |= {slot: total.get(slot, ZERO) + x for slot, x in vector.items()}
            return {slot: x for slot, x in total.items() if x}
        vector, *others = [value for value in values if not isinstance(value, Expression)]
        if node.head not in ("Times", "Minus") or others or not isinstance(vector, dict):
            self._as_integrand(next(x for x in values if isinstance(x, dict)), node.at)
        scale: Any = super()._call(node, [ONE if x is vector else x for x in values])
        return {slot: scale * x for slot, x in vector.items() if scale}

    def _in_dimension(self, vector: Vector, dimension: Any) -> Vector:
        """An external momentum is the same in four dimensions."""
        momenta = self._momenta
        varying = [x for x in vector if not momenta.bath <= x < momenta.first_index]
        if dimension == SPACETIME or (dimension == 4 and not varying):
            return vector
        if dimension == 4:
            name = momenta.names[varying[0]]
            raise InputError(f"{name} is four-dimensional here: apply ChangeDimension[…, D] first")
        if not varying and list(vector) == [momenta.bath]:
            return vector
        shown = str(dimension)[:40]
        raise InputError(
            f"the dimension here is {shown}, and that of spacetime is d + 1: "
            f"if yours is called {shown}, give --define '{shown}=d+1'"
        )

    def _spatial_product(self, left: Vector, right: Vector, *, at: int) -> Kinematic:
        algebra, bath = self._algebra, {self._momenta.bath: ONE}
        spatial = []
        for vector in (left, right):
            if any(slot >= self._momenta.first_index for slot in vector):
                raise InputError(feyncalc.REFUSED["CartesianIndex"])
            spatial.append({slot: x for slot, x in vector.items() if slot not in bath})
        sign = Expression.of(self._momenta.metric)
        left, right = {slot: sign * x for slot, x in spatial[0].items()}, spatial[1]
        whole = algebra.dot(left, right, at)
        if isinstance(whole, Expression):
            return whole
        first = self._as_integrand(algebra.dot(left, {self._momenta.bath: -ONE}, at), at)
        second = self._as_integrand(algebra.dot(right, bath, at), at)
        return added([whole, algebra.product(first, second)])

    def _propagator(self, node: Call, momentum: Any, mass: Any, power: Any) -> Kinematic:
        line, count = self._as_vector(momentum), _whole(power, "a power")
        if not isinstance(mass, Expression):
            raise InputError("a mass cannot hold a loop momentum, a vector or an integral")
        if mass and node.head == "FeynCalcPropagator" and self._momenta.metric > 0:
            raise InputError("FeynCalc's propagator is 1/(p² − m²): give metric = minkowski")
        # The same propagator is spelt in many ways, as lines are broken inside it.
        key = frozenset(line.items()), mass, count
        if key not in self._propagators:
            self._propagators[key] = self._inverse_power(line, mass, count, node.at)
        return self._propagators[key]

    def _inverse_power(self, line: Vector, mass: Expression, count: int, at: int) -> Kinematic:
        algebra = self._algebra
        square, mass = algebra.dot(line, line, at), self._momenta.metric * mass
        if isinstance(square, Expression):
            return checked_divisor(square + mass) ** -count
        whole = added([square, self._as_integrand(mass, at)])
        return algebra.power(inverse(algebra, whole, at) if count > 0 else whole, abs(count), at)

    def _plain_terms(self, node: PlainTerms) -> Kinematic:
        self._tick(node.at)
        numbers, known = node.numbers, self._factors
        distinct = dict.fromkeys(node.products)
        if not all(self._note_term(product) for product in distinct if product not in known):
            rows = zip(numbers, node.products, node.starts, strict=True)
            general = [Call(at, "Times", [Leaf(at, x), *y.arguments]) for x, y, at in rows]
            return self.value(Call(node.at, "Plus", general))
        if not self._numbers.keys().isdisjoint(distinct):
            pairs = zip(numbers, node.products, strict=True)
            numbers = [number * self._numbers.get(product, 1) for number, product in pairs]
        terms = list(zip(numbers, map(known.__getitem__, node.products), node.starts, strict=True))
        is_coefficient = all(self._algebra.holds_couplings(known[x]) for x in distinct)
        return Integrand([Bracket((1, (), node.at), terms)], is_coefficient)

    def _note_term(self, product: Call) -> bool:
        """Says whether each of its factors is a single term."""
        known, numbers = self._factors, self._numbers
        for node in product.arguments:
            if node not in known:
                value = self.value(node)
                if isinstance(value, dict) or (found := self._as_integrand(value, 0)).size != 1:
                    return False
                ((number, known[node], _),) = found.terms()
                if number != 1:
                    numbers[node] = number
        if not numbers.keys().isdisjoint(product.arguments):
            numbers[product] = prod(numbers.get(node, 1) for node in product.arguments)
        known[product] = tuple(sorted(chain(*map(known.__getitem__, product.arguments))))
        return True


def _whole(value: Any, what: str) -> int:
    number = value.as_fraction() if isinstance(value, Expression) else None
    if number is None or number.denominator != 1:
        raise InputError(f"the exponent in {what} must be a whole number")
    return int(number)
