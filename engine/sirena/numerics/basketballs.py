"""Masters in terms of tadpoles, bananas and rings. At three loops a banana is called a basketball.

With fewest lines first and no bound on the powers, a few more levels of seeds have reduced every
three-loop integral that was tried to bananas. That is not proved, so the search stops after some
levels. It stops sooner if only rings are left, and they are cheaper than the next level.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from math import inf
from typing import Any, TypeAlias

from sirena.algebra.coefficient import ONE, Coefficient, linear_combination
from sirena.errors import OutOfMemoryError
from sirena.events import Emit, Event, Message, SubsystemFound, SubsystemProgress
from sirena.execution.machine import free_memory, size_text
from sirena.execution.task import Executor
from sirena.graphs.rings import chain_of
from sirena.model.family import Family
from sirena.model.integral import Group, Integral
from sirena.model.options import Options
from sirena.model.ordering import orderings
from sirena.model.problem import Problem
from sirena.model.result import Result, Table, Terms
from sirena.model.value import Absent
from sirena.model.words import counted
from sirena.numerics.factors import (
    Integrable,
    IntegralFactor,
    UnreducedFactor,
    factorised,
    is_tadpole,
)
from sirena.numerics.rings.numerators import as_ring, banana_as_ring
from sirena.numerics.rings.ring import Ring
from sirena.numerics.rings.tasks import seconds
from sirena.solver.reducer import Reducer
from sirena.solver.seeding import estimate

MOST_EXTRA_LEVELS = 6
MOST_EQUATIONS = 500_000
"""Beyond three loops few masters reduce, so the search goes above the run's level only if cheap."""
_NO_BOUND = 119
_SECONDS_FOR_AN_EQUATION = 2e-5

BananaSum: TypeAlias = Mapping[tuple[Integrable, ...], Coefficient]
"""Products of tadpoles, bananas and rings, and their coefficients in Q(d)."""
_Factored: TypeAlias = Mapping[tuple[IntegralFactor | Ring, ...], Coefficient]


class Basketballs:
    def __init__(self, result: Result, executor: Executor, emit: Emit) -> None:
        self._executor = executor
        self._emit = emit
        self._result = result
        self._shortages: dict[Group, Absent] = {}

    @staticmethod
    def seconds(master: UnreducedFactor) -> float:
        """A guess for the search's first step, if it needs a search."""
        if factorised(*master) is not None:
            return 0
        return _search_seconds([master.integral], master.family, 0)

    async def express(
        self, wanted: Sequence[UnreducedFactor], price: float
    ) -> dict[UnreducedFactor, BananaSum | Absent]:
        """`price` is the cost of rings, in units of that at 20 digits. If it is infinite, they are
        the last resort."""
        found: dict[UnreducedFactor, _Factored] = {}
        groups: dict[tuple[Family, Group], list[Integral]] = defaultdict(list)
        for each in wanted:
            if factorised(*each) is None:
                groups[each.family, each.integral.group].append(each.integral)
            else:
                found[each] = _factored(*each)
        for (family, group), integrals in groups.items():
            for integral, rule in (await self._reduce(integrals, family, group, price)).items():
                terms = [(x, _factored(master, family)) for master, x in rule.items()]
                found[UnreducedFactor(integral, family)] = linear_combination(terms)
        # These have fewer loops, so the recursion ends.
        inner = {
            each: [x for key in terms for x in key if isinstance(x, UnreducedFactor)]
            for each, terms in found.items()
        }
        factors = list(dict.fromkeys(x for each in inner.values() for x in each))
        known = await self.express(factors, price) if factors else {}
        sums = {x: terms for x, terms in known.items() if not isinstance(terms, Absent)}

        def expressed(each: UnreducedFactor) -> BananaSum | Absent:
            if each not in found:
                return self._shortages.get(each.integral.group, Absent("no method"))
            if lacking := [x for x in inner[each] if x not in sums]:
                return known[lacking[0]]
            return linear_combination([(x, _multiplied(k, sums)) for k, x in found[each].items()])

        return {each: expressed(each) for each in wanted}

    async def _reduce(
        self, integrals: list[Integral], family: Family, group: Group, price: float
    ) -> Table:
        """The rules in which each master is a banana, a product or a ring, from ever more seeds."""
        rules: dict[Integral, Terms] = {x: {x: ONE} for x in integrals}
        pending, level = integrals, 0

        def left(integral: Integral) -> list[Integral]:
            return [master for master in rules[integral] if factorised(master, family) is None]

        def has_only_rings(integral: Integral) -> bool:
            return all(chain_of(family, master.sector) for master in left(integral))

        def rings_are_cheaper(others: Collection[Integral]) -> bool:
            # Beyond three loops, a ring seldom reduces to bananas.
            if price == inf or group.loops > 3:
                return price < inf
            masters = {master for x in pending if x not in others for master in left(x)}
            saved = _search_seconds(pending, family, level) - _search_seconds(others, family, level)
            return price * seconds([x for y in masters if (x := as_ring(y, family))]) < saved

        for _ in range(MOST_EXTRA_LEVELS):
            others = [x for x in pending if not has_only_rings(x)]
            pending = others if others != pending and rings_are_cheaper(others) else pending
            if not pending:
                break
            level = _next_level(pending, level)
            problem = Problem(tuple(pending), family=family)
            options = Options(max_r=_NO_BOUND, level=level)
            if not self._is_affordable(problem, options, group, level):
                break
            reducer = Reducer(problem, options, self._executor, self._reporter(level))
            try:
                rules.update(await reducer.solve(problem.integrals, orderings(problem, options)))
            except (MemoryError, OutOfMemoryError):
                self._shortages[group] = Absent("memory", f"level {level}")
                break
            pending = list(filter(left, pending))
        return {x: rule for x, rule in rules.items() if has_only_rings(x)}

    def _is_affordable(self, problem: Problem, options: Options, group: Group, level: int) -> bool:
        cost = estimate(problem, options)
        if cost.equations <= MOST_EQUATIONS:
            return True
        if group.loops > 3 and level > self._result.levels.get(group, 0):
            return False
        memory = f"about {size_text(cost.memory_bytes)}"
        work = f"level {level}, with {cost.equations:,} equations and {memory}"
        # A cluster's memory is not this machine's.
        limit = self._result.options.max_memory
        if cost.memory_bytes > (
            limit or (inf if self._result.options.scheduler else free_memory())
        ):
            self._shortages[group] = Absent("memory", work)
            return False
        masters = f"{counted(len(problem.integrals), 'master')} of dimension {group.dimension}"
        self._emit(
            Message("info", f"To reduce {masters} to bananas, the search goes on to {work}.")
        )
        return True

    def _reporter(self, level: int) -> Emit:
        """The user's masters stay theirs, so only the largest subsystem shows, as this stage."""

        sizes: dict[str, int] = {}

        def report(event: Event) -> None:
            if isinstance(event, SubsystemFound):
                sizes[event.subsystem] = event.equations
            elif isinstance(event, SubsystemProgress):
                if event.stage == "done":
                    sizes.pop(event.subsystem, None)
                elif sizes.get(event.subsystem, 0) == max(sizes.values(), default=0):
                    detail = f"{event.subsystem} to bananas, level {level}: {event.stage}"
                    self._emit(SubsystemProgress("numbers", "numbers", event.fraction, detail))
            elif isinstance(event, Message):
                self._emit(event)

        return report


def has_rings(terms: BananaSum) -> bool:
    return any(isinstance(factor, Ring) for factors in terms for factor in factors)


def in_rings_alone(master: UnreducedFactor) -> BananaSum | None:
    """With its bananas as rings too. None if it would have to be reduced."""
    if factorised(*master) is None and as_ring(*master) is None:
        return None
    terms = _factored(*master)
    known: dict[object, BananaSum | None] = {}
    for factor in {x for factors in terms for x in factors}:
        if isinstance(factor, UnreducedFactor):
            known[factor] = in_rings_alone(factor)
        elif not isinstance(factor, Ring) and not is_tadpole(factor):
            known[factor] = {(banana_as_ring(factor),): ONE}
    sums = {x: y for x, y in known.items() if y is not None}
    if len(sums) < len(known):
        return None
    return linear_combination([(x, _multiplied(factors, sums)) for factors, x in terms.items()])


def _next_level(integrals: Collection[Integral], last: int) -> int:
    return max(last + 1, *(x.level + (x.loops <= 3) for x in integrals))


def _search_seconds(integrals: Collection[Integral], family: Family, last_level: int) -> float:
    if not integrals:
        return 0
    options = Options(max_r=_NO_BOUND, level=_next_level(integrals, last_level))
    equations = estimate(Problem(tuple(integrals), family=family), options).equations
    return _SECONDS_FOR_AN_EQUATION * equations


def _factored(integral: Integral, family: Family) -> _Factored:
    """Of a product, a banana or a ring."""
    if (products := factorised(integral, family)) is not None:
        return {factors: ONE * weight for factors, weight in products.items()}
    ring = as_ring(integral, family)
    return {(ring,): ONE} if ring and ring.terms else {}


def _multiplied(factors: Iterable[Any], known: Mapping[Any, BananaSum]) -> BananaSum:
    """A factor that is not among the known ones stays as it is."""
    product: BananaSum = {(): ONE}
    for factor in factors:
        terms = known.get(factor, {(factor,): ONE})
        product = linear_combination(
            [(x, {_sorted(a + b): y for b, y in terms.items()}) for a, x in product.items()]
        )
    return product


def _sorted(factors: Iterable[Integrable]) -> tuple[Integrable, ...]:
    return tuple(sorted(factors, key=lambda x: (isinstance(x, Ring), x)))
