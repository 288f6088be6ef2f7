"""Masters in terms of bananas and tadpoles alone. At three loops a banana is called a basketball.

With fewest lines first and no bound on the powers, a few more levels of seeds have reduced every
three-loop integral that was tried. That is not proved, so the search stops after some levels.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from math import inf
from typing import TypeAlias

from sirena.algebra.coefficient import ONE, Coefficient, linear_combination
from sirena.bases.linear import Table
from sirena.bases.reducer import Reducer
from sirena.errors import ResumableError
from sirena.events import Emit, Event, Message, SubsystemFound, SubsystemProgress
from sirena.execution.machine import free_memory, size_text
from sirena.execution.task import Executor
from sirena.model.family import Family
from sirena.model.integral import Group, Integral
from sirena.model.options import Options
from sirena.model.ordering import orderings
from sirena.model.problem import Problem
from sirena.model.result import Result
from sirena.model.words import counted
from sirena.numerics.factors import IntegralFactor, Products, UnreducedFactor, factorised
from sirena.numerics.grid import Banana
from sirena.solver.seeding import estimate
from sirena.values.coverage import NO_NUMBER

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
        self.shortages: list[str] = []
        """Warnings that more memory might give more numbers."""

    async def express(self, wanted: Iterable[UnreducedFactor]) -> dict[UnreducedFactor, BananaSum]:
        """Those that do not reduce to bananas and tadpoles are left out."""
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
        inner = [
            x
            for terms in found.values()
            for key in terms
            for x in key
            if isinstance(x, UnreducedFactor)
        ]
        known = await self.express(dict.fromkeys(inner)) if inner else {}
        return {
            each: linear_combination([(x, _multiplied(key, known)) for key, x in terms.items()])
            for each, terms in found.items()
            if all(x in known for key in terms for x in key if isinstance(x, UnreducedFactor))
        }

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
            except (MemoryError, ResumableError) as error:
                # After any other fault, such as a lost cluster, the run must stay resumable.
                if isinstance(error, ResumableError) and "memory" not in str(error):
                    raise
                self._note_shortage(problem, group, f"level {level}")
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
            self._note_shortage(problem, group, work)
            return False
        masters = _masters(problem, group)
        self._emit(
            Message("info", f"To reduce {masters} to bananas, the search goes on to {work}.")
        )
        return True

    def _note_shortage(self, problem: Problem, group: Group, work: str) -> None:
        cause = f"the search stopped for lack of memory at {work}"
        self.shortages.append(f"{NO_NUMBER}{_masters(problem, group)}: {cause}.")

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


def _masters(problem: Problem, group: Group) -> str:
    return f"{counted(len(problem.integrals), 'master')} of dimension {group.dimension}"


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
