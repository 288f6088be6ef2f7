"""Rules in the default masters, from the closed formula or from the solver."""

from __future__ import annotations

import asyncio
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from sirena.algebra.coefficient import ONE, by_symbols, linear_combination
from sirena.events import Emit, ignore
from sirena.execution.task import Executor
from sirena.model.family import standard_family
from sirena.model.integral import Group, Integral, padded
from sirena.model.options import Options
from sirena.model.ordering import Ordering, Orderings
from sirena.model.problem import NO_INTEGRAL, Problem
from sirena.model.result import Rule, Rules, Sums, Table, Terms
from sirena.two_loop.progress import factorise_group

if TYPE_CHECKING:
    from sirena.solver.solver import Solver


def has_formula(problem: Problem, options: Options, loops: int) -> bool:
    forced = options.method == "ibp" or options.level is not None
    return loops <= 2 and not forced and problem.family_at(loops) == standard_family(loops)


class Reducer:
    """Remembers every rule that it has found. With `levels`, it continues a finished run."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        executor: Executor,
        emit: Emit = ignore,
        levels: Mapping[Group, int] | None = None,
    ) -> None:
        self._problem = problem
        self._options = options
        self.executor = executor
        self._arguments = problem, options, executor, emit, levels
        self._emit = emit
        self._levels = levels
        self._solver: Solver | None = None
        self._known: dict[Ordering, dict[Integral, Terms]] = defaultdict(dict)
        self._busy = asyncio.Lock()

    @property
    def levels(self) -> dict[Group, int]:
        return dict(self._solver.levels if self._solver else self._levels or {})

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self._solver.warnings) if self._solver else ()

    def has_formula(self, loops: int) -> bool:
        return has_formula(self._problem, self._options, loops)

    def highest_level(self, group: Group) -> int | None:
        """The highest level at which `reduce` needs no further seeds. None if there is no limit."""
        options, levels = self._options, self.levels
        if self.has_formula(group.loops) or group not in levels:
            return None
        return levels[group] - (options.rerun and options.level is None)

    def reaches(self, integral: Integral) -> bool:
        highest = self.highest_level(integral.group)
        return highest is None or integral.level <= highest

    def remember(self, rules: Table, orders: Orderings) -> None:
        """Take in rules that are known already, so that asking for them costs nothing."""
        for integral, rule in rules.items():
            if order := orders.get(integral.group):
                self._known[order][padded(integral)] = rule
        for master in set().union(*rules.values()) - {NO_INTEGRAL}:
            self._known[orders[master.group]][padded(master)] = {master: ONE}

    async def solve(self, integrals: Iterable[Integral], orders: Orderings) -> Table:
        """The rules of a new run, whose seeds these integrals decide."""
        return (await self._solved([], integrals, orders, seeding=True))[1]

    async def reduce(self, integrals: Iterable[Integral], orders: Orderings) -> Table:
        """The rules of further integrals, from the systems that are solved already."""
        return (await self._solved([], integrals, orders, seeding=False))[1]

    async def sums(self, pins: Iterable[Integral], orders: Orderings, seeding: bool) -> Sums:
        """The input's sums, for which the solver finds no rule but those of the pins.

        `seeding` is for a new run. Each product of symbols in a sum is one target.
        """
        named = {name: by_symbols(terms) for name, terms in self._problem.terms_by_sum().items()}
        targets = [vector for parts in named.values() for vector in parts.values()]
        direct = [{x: c for x, c in each.items() if self._is_direct(x)} for each in targets]
        rest = [{x: c for x, c in each.items() if not self._is_direct(x)} for each in targets]
        asked = [*(x for each in direct for x in each), *pins]
        solved, rules = await self._solved(rest, asked, orders, seeding)
        totals = (
            linear_combination([(ONE, found), *((c, rules[x]) for x, c in each.items() if c)])
            for found, each in zip(solved, direct, strict=True)
        )
        return {
            name: linear_combination([(symbols, next(totals)) for symbols in parts])
            for name, parts in named.items()
        }

    def _is_direct(self, integral: Integral) -> bool:
        """Whether its rule is known without the solver."""
        return integral == NO_INTEGRAL or self.has_formula(integral.loops)

    async def masters_of(
        self, integrals: Iterable[Integral], orders: Orderings
    ) -> dict[Integral, Collection[Integral]]:
        """The masters in the rules that `reduce` would give, at a fraction of its cost."""
        asked = list(integrals)
        dear = [x for x in asked if not self._is_direct(x)]
        found: dict[Integral, Collection[Integral]] = {}
        if dear:
            async with self._busy:
                found |= await self._open_solver().masters_of(dear, orders)
        return found | dict(await self.reduce((x for x in asked if x not in found), orders))

    async def _solved(
        self, sums: Sequence[Rule], integrals: Iterable[Integral], orders: Orderings, seeding: bool
    ) -> tuple[list[Rule], Table]:
        rules: dict[Integral, Terms] = {integral: {} for integral in integrals}
        groups: dict[Group, list[Integral]] = defaultdict(list)
        for integral in rules:
            if integral == NO_INTEGRAL:
                rules[integral] = {integral: ONE}
            elif not self._problem.family_at(integral.loops).is_zero(integral):
                groups[integral.group].append(integral)
        async with self._busy:
            found: Rules = {}
            for_solver: list[Integral] = []
            for group, members in groups.items():
                known = self._known[orders[group]]
                missing = [integral for integral in members if padded(integral) not in known]
                if missing and self.has_formula(group.loops):
                    emit = self._emit if seeding else ignore
                    found |= await factorise_group(group, missing, orders[group], emit)
                else:
                    for_solver += missing
            solved, of_solver = await self._from_solver(sums, for_solver, orders, seeding)
            found |= of_solver
            self.remember(found, orders)
            for group, members in groups.items():
                known = self._known[orders[group]]
                rules.update((x, known[padded(x)]) for x in members)
        return solved, rules

    async def _from_solver(
        self, sums: Sequence[Rule], integrals: list[Integral], orders: Orderings, seeding: bool
    ) -> tuple[list[Rule], Rules]:
        if not integrals and not any(sums):
            return [{} for _ in sums], {}
        solver = self._open_solver()
        if seeding:
            return await solver.solve_sums(sums, integrals)
        solved = await solver.reduce_sums(sums, orders) if sums else []
        return solved, await solver.reduce(integrals, orders) if integrals else {}

    def _open_solver(self) -> Solver:
        if self._solver is None:
            from sirena.solver.solver import Solver

            self._solver = Solver(*self._arguments)
        return self._solver
