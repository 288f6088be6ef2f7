"""The tasks that expand the diagrams in the core, and the sums that their outputs add up to."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby
from typing import Any

from sirena.algebra.coefficient import IMAGINARY, Coefficient, Expression, linear_combination
from sirena.diagrams.gathering import Coupling
from sirena.diagrams.integrands import Algebra, Dot, Table
from sirena.diagrams.limits import LARGEST_NUMBER
from sirena.diagrams.momenta import ONE, Slot
from sirena.diagrams.routing import Routed
from sirena.execution.task import Task
from sirena.graphs.expanded import eigenvalue, read_expansion
from sirena.model.family import Family
from sirena.model.integral import Integral
from sirena.reading.expression import Factors, Terms

_TASKS = 32
_CHEAPEST_TASK, _DEAREST_TASK = 5_000, 50_000
"""In the units of `Routed.cost`. They ignore the cores, so that checkpoints serve any number."""


class Expansion:
    def __init__(
        self, algebra: Algebra, couplings: Sequence[Coupling], diagrams: Sequence[Routed]
    ) -> None:
        self._algebra, self._momenta, self._couplings = algebra, algebra.momenta, couplings
        self._directions: Table[Slot] = Table()
        self._symbols: Table[Expression] = Table()
        self._in_core = cache(lambda dots: [self._dot(dot) for dot in dots])
        self._soft = cache(self._soft_part)
        batches = list(_batches(diagrams))
        jobs = [self._job(batch) for batch in batches]
        momenta, directions = self._momenta, self._directions.items
        shared = {
            "direction_products": [
                [self._symbols.place(momenta.spatial_product(a, b)) for b in directions]
                for a in directions
            ],
            "along_bath": [self._symbol(momenta.product(momenta.bath, a)) for a in directions],
            "symbols": len(self._symbols.items),
        }
        self.tasks = {
            Task(
                "expand_diagrams",
                {"job": job | shared},
                label=f"expansion {n}/{len(jobs)}",
                phase=1,
            ): sum(each.cost for each in batch)
            for n, (job, batch) in enumerate(zip(jobs, batches, strict=True), 1)
        }
        """With their costs."""
        self._parts: dict[tuple[Any, ...], dict[Integral, Coefficient]] = defaultdict(dict)

    def _symbol(self, value: Expression) -> int:
        return self._symbols.place(value) if value and value != ONE else -1

    def _dot(self, dot: Dot) -> tuple[int, int]:
        """Only the directions that a loop momentum meets go to the core."""
        first, second = dot
        bath = self._momenta.bath
        return first, second if second <= bath else bath + 1 + self._directions.place(second)

    def _soft_part(self, propagator: int) -> list[tuple[object, ...]]:
        found: list[tuple[object, ...]] = []
        for weight, dots, number, symbol in self._algebra.propagators.items[propagator].soft:
            ratio = number.as_integer_ratio()
            if max(map(abs, ratio)) > LARGEST_NUMBER:
                ratio, symbol = (1, 1), symbol * number
            found.append((weight, self._in_core(dots), self._symbol(symbol), *ratio))
        return found

    def _job(self, batch: Sequence[Routed]) -> dict[str, Any]:
        soft: Table[int] = Table()
        diagrams = [
            (
                each.signature,
                each.rows,
                [(line, power, soft.place(number)) for line, power, number in each.lines],
                [(self._in_core(dots), terms) for dots, terms in each.diagram.numerators.items()],
            )
            for each in batch
        ]
        parts = list(map(self._soft, soft.items))
        return {"lines": batch[0].family.lines, "soft_parts": parts, "diagrams": diagrams}

    def take(self, task: Task, payload: bytes) -> None:
        """Adds a task's output. The order of the tasks does not matter."""
        family = Family(task.arguments["job"]["lines"])
        for coupling, partition, powers, terms in read_expansion(payload, family):
            part = self._parts[coupling, partition, powers]
            for integral, number in terms.items():
                part[integral] = part[integral] + number if integral in part else number

    def sums(self, euclidean: Iterable[int] = ()) -> dict[int, dict[Factors, Terms]]:
        """By their numbers, and by the integrals that multiply their diagrams.

        Those that `euclidean` lists are so in either metric.
        """
        pairs = defaultdict(list)
        symbols, unrotated = cache(self._product_of_symbols), set(euclidean)
        for (coupling, partition, powers), part in sorted(self._parts.items()):
            number, integrals, value = self._couplings[coupling]
            scale = value * symbols(partition, powers)
            if self._momenta.metric < 0 and number not in unrotated:
                scale *= IMAGINARY ** len(partition)
                part = {x: -y if _changes_sign(x) else y for x, y in part.items()}
            pairs[number, integrals].append((scale, part))
        found: dict[int, dict[Factors, Terms]] = defaultdict(lambda: defaultdict(list))
        for (number, integrals), alike in pairs.items():
            total = linear_combination(alike)
            ordered = sorted(total, key=lambda each: (each.loops, each))
            found[number][integrals] = [((each,), Expression.of(total[each])) for each in ordered]
        return found

    def _product_of_symbols(
        self, partition: tuple[int, ...], powers: tuple[int, ...]
    ) -> Expression:
        factors = [x**n for x, n in zip(self._symbols.items, powers, strict=True) if n]
        return Expression.product([ONE, *factors], [Expression.of(eigenvalue(partition))])


def _changes_sign(integral: Integral) -> bool:
    """From Minkowski space: p² = −P², and p⁰ = iP₀. Each loop also gives an i."""
    return bool((sum(integral.alpha) + sum(integral.beta) // 2) % 2)


def _batches(diagrams: Sequence[Routed]) -> Iterator[list[Routed]]:
    """Diagrams of one family. A diagram that is dearer than a task is cut into several."""
    share = sum(each.cost for each in diagrams) // _TASKS
    limit = min(max(share, _CHEAPEST_TASK), _DEAREST_TASK)
    by_loops = sorted(diagrams, key=lambda each: -each.family.loops)
    for _, alike in groupby(by_loops, key=lambda each: each.family.loops):
        batch, cost = [], 0
        for piece in (piece for each in alike for piece in _cut(each, limit)):
            batch.append(piece)
            if (cost := cost + piece.cost) >= limit:
                yield batch
                batch, cost = [], 0
        if batch:
            yield batch


def _cut(routed: Routed, limit: int) -> Iterator[Routed]:
    numerators = list(routed.diagram.numerators.items())
    count = min(routed.cost // limit, len(numerators), _TASKS)
    if count < 2:
        yield routed
        return
    for start in range(count):
        diagram = replace(routed.diagram, numerators=dict(numerators[start::count]))
        yield routed._replace(diagram=diagram, cost=routed.cost // count)
