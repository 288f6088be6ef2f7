"""Masters in terms of bananas and tadpoles alone. At three loops a banana is called a basketball.

With fewest lines first and no bound on the powers, a few more levels of seeds have reduced every
three-loop integral that was tried. That is not proved, so the search stops after some levels.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import inf
from typing import TypeAlias

from sirena.algebra.coefficient import ONE, Coefficient, linear_combination
from sirena.errors import OutOfMemoryError
from sirena.events import Emit, Event, Message, SubsystemFound, SubsystemProgress
from sirena.execution.machine import free_memory, size_text
from sirena.execution.task import Executor
from sirena.model.family import Family
from sirena.model.integral import Group, Integral
from sirena.model.options import Options
from sirena.model.ordering import orderings
from sirena.model.problem import Problem
from sirena.model.result import Result, Table
from sirena.model.value import Absent
from sirena.model.words import counted
from sirena.numerics.factors import IntegralFactor, Products, UnreducedFactor, factorised
from sirena.numerics.grid import Banana
from sirena.solver.reducer import Reducer
from sirena.solver.seeding import estimate

MOST_EXTRA_LEVELS = 6
MOST_EQUATIONS = 500_000
"""Beyond three loops few masters reduce, so the search goes above the run's level only if cheap."""
_NO_BOUND = 119

BananaSum: TypeAlias = Mapping[tuple[Banana, ...], Coefficient]
"""Products of bananas and tadpoles, and their coefficients in Q(d)."""


class Basketballs:
    def __init__(self, result: Result, executor: Executor, emit: Emit) -> None:
        self._executor = executor
        self._emit = emit
        self._result = result
        self._shortages: dict[Group, Absent] = {}

    @staticmethod
    def equations(master: UnreducedFactor) -> int:
        """Of the search's first step, if it needs a search."""
        if factorised(*master) is not None:
            return 0
        options = Options(max_r=_NO_BOUND, level=master.integral.level + 1)
        return estimate(Problem((master.integral,), family=master.family), options).equations

    async def express(
        self, wanted: Sequence[UnreducedFactor]
    ) -> dict[UnreducedFactor, BananaSum | Absent]:
        found: dict[UnreducedFactor, Mapping[tuple[IntegralFactor, ...], Coefficient]] = {}
        groups: dict[tuple[Family, Group], list[Integral]] = defaultdict(list)
        for each in wanted:
            if (products := factorised(*each)) is None:
                groups[each.family, each.integral.group].append(each.integral)
            else:
                found[each] = _over_d(products)
        for (family, group), integrals in groups.items():
            for integral, rule in (await self._reduce(integrals, family, group)).items():
                terms = [
                    (x, _over_d(factorised(master, family) or {})) for master, x in rule.items()
                ]
                found[UnreducedFactor(integral, family)] = linear_combination(terms)
        # These have fewer loops, so the recursion ends.
        inner = {
            each: [x for key in terms for x in key if isinstance(x, UnreducedFactor)]
            for each, terms in found.items()
        }
        factors = list(dict.fromkeys(x for each in inner.values() for x in each))
        known = await self.express(factors) if factors else {}
        sums = {x: terms for x, terms in known.items() if not isinstance(terms, Absent)}

        def expressed(each: UnreducedFactor) -> BananaSum | Absent:
            if each not in found:
                return self._shortages.get(each.integral.group, Absent("no method"))
            if lacking := [x for x in inner[each] if x not in sums]:
                return known[lacking[0]]
            return linear_combination([(x, _multiplied(k, sums)) for k, x in found[each].items()])

        return {each: expressed(each) for each in wanted}

    async def _reduce(self, integrals: list[Integral], family: Family, group: Group) -> Table:
        """The rules in which each master is a banana or a product, from ever more seeds."""
        done: dict[Integral, Mapping[Integral, Coefficient]] = {}
        first = max(integral.level for integral in integrals) + (group.loops <= 3)
        for level in range(first, first + MOST_EXTRA_LEVELS):
            problem = Problem(tuple(x for x in integrals if x not in done), family=family)
            options = Options(max_r=_NO_BOUND, level=level)
            if not problem.integrals or not self._is_affordable(problem, options, group, level):
                break
            reducer = Reducer(problem, options, self._executor, self._reporter(level))
            try:
                rules = await reducer.solve(problem.integrals, orderings(problem, options))
            except (MemoryError, OutOfMemoryError):
                self._shortages[group] = Absent("memory", f"level {level}")
                break
            masters = set().union(*rules.values())
            left = {master for master in masters if factorised(master, family) is None}
            done.update((x, rule) for x, rule in rules.items() if left.isdisjoint(rule))
        return done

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


def _over_d(products: Products) -> dict[tuple[IntegralFactor, ...], Coefficient]:
    return {factors: ONE * weight for factors, weight in products.items()}


def _multiplied(
    factors: Iterable[IntegralFactor], known: Mapping[UnreducedFactor, BananaSum]
) -> BananaSum:
    product: BananaSum = {(): ONE}
    for factor in factors:
        terms: BananaSum = (
            known[factor] if isinstance(factor, UnreducedFactor) else {(factor,): ONE}
        )
        product = linear_combination(
            [(x, {tuple(sorted(a + b)): y for b, y in terms.items()}) for a, x in product.items()]
        )
    return product
