"""A basis in which every master that splits is a product of masters of fewer loops."""

from collections.abc import Collection, Iterable, Set
from dataclasses import dataclass
from functools import cache

from sirena.algebra.coefficient import ONE, linear_combination
from sirena.bases.averaging import Products, averaged, multiplied
from sirena.bases.complexity import complexity
from sirena.bases.exchange import Exchange
from sirena.bases.linear import substitute
from sirena.bases.rewriting import eliminated, interruptible
from sirena.bases.spelling import spelled
from sirena.errors import InputError
from sirena.graphs.factors import split
from sirena.graphs.products import product_of
from sirena.model.family import Family, standard_family
from sirena.model.integral import Integral
from sirena.model.options import Options
from sirena.model.ordering import Orderings, SolverBasis, orderings
from sirena.model.problem import Problem
from sirena.model.result import Table, Terms
from sirena.solver.reducer import Reducer

FACTORISED_WARNING = "The basis is not factorised: "
_LOW_LEVEL = Options.max_r
"""Up to here a factor's masters are those of `lines`, and above it those of `powers`. Neither
depends on the input, so a product has one name in every run."""


@dataclass(frozen=True, eq=False)
class Factoriser:
    problem: Problem
    options: Options
    reducer: Reducer
    orders: Orderings
    known: dict[Integral, Terms | None]
    """The images so far. None is for an integral that stays as it is."""

    async def images(self, integrals: Collection[Integral]) -> Table:
        """Those integrals that split, each in products of masters."""
        new = [x for x in integrals if x not in self.known]
        found = await self._in_factors(new, self.problem)
        for x in new:
            self.known[x] = self._as_integrals(found[x], x.loops) if x in found else None
        return {x: image for x in integrals if (image := self.known[x]) is not None}

    async def reduce(self, integrals: Iterable[Integral]) -> Table:
        """Rules in the new masters. An integral that splits needs no system of its own loops."""
        asked = list(integrals)
        direct = await self.images(asked)
        return {**direct, **await self._through_defaults([x for x in asked if x not in direct])}

    async def independent(self, exchange: Exchange, used: Set[Integral]) -> Exchange:
        """Removes a master for each relation that the run's identities give among the new ones.

        The default order may keep a hard master that equals products with large numerators.
        """
        images = await self.images(used)
        kept = exchange.replacing(used)
        products = set().union(*images.values(), await self.images(kept))
        simplicity = complexity(self.orders)
        solved = sorted(filter(self.reducer.reaches, products), key=simplicity)
        rules = await self._through_defaults(solved)
        relations = [linear_combination([(ONE, rules[x]), (-ONE, {x: ONE})]) for x in solved]
        return await eliminated(
            exchange, relations, lambda x: (x not in kept, x not in products, *simplicity(x))
        )

    async def _through_defaults(self, integrals: Collection[Integral]) -> Table:
        rules = await self.reducer.reduce(integrals, self.orders)
        return Exchange(await self.images(set().union(*rules.values()))).express_table(rules)

    async def _in_factors(
        self, integrals: Iterable[Integral], problem: Problem
    ) -> dict[Integral, Products]:
        """The factors have fewer loops, so the recursion ends."""
        found = {
            x: products
            async for x in interruptible(integrals)
            if (products := averaged(x, problem.family_at(x.loops))) is not None
        }
        if not found:
            return {}
        rules = await self._factor_rules(
            {x for each in found.values() for key in each for x in key}
        )
        inner = await self._in_factors(set().union(*rules.values()), Problem(()))
        of_factor = {
            factor: linear_combination([(c, inner.get(x, {(x,): ONE})) for x, c in rule.items()])
            for factor, rule in rules.items()
        }
        of_product = cache(lambda factors: multiplied(of_factor[x] for x in factors))
        return {
            x: linear_combination([(c, of_product(factors)) for factors, c in products.items()])
            async for x, products in interruptible(found.items())
        }

    async def _factor_rules(self, factors: Set[Integral]) -> Table:
        high = {x for x in factors if x.loops > 2 and x.level > _LOW_LEVEL}
        lowered = await self._solved(high, "powers", None)
        rest = set(factors - high).union(*lowered.values())
        low = {x for x in rest if x.loops > 2 and x.level <= _LOW_LEVEL}
        rules = {
            **await self._solved(low, "lines", _LOW_LEVEL + 1),
            **await self._solved({x for x in rest if x.loops <= 2}, "lines", None),
        }
        return {x: substitute(lowered[x], rules) if x in high else rules[x] for x in factors}

    async def _solved(self, factors: Set[Integral], basis: SolverBasis, level: int | None) -> Table:
        problem = Problem(tuple(sorted(factors)))
        own = Options(basis=basis, level=level, sig_order=self.options.sig_order)
        options = own.taking(self.options, None)
        reducer = Reducer(problem, options, self.reducer.executor)
        return await reducer.solve(problem.integrals, orderings(problem, options))

    def _as_integrals(self, products: Products, loops: int) -> Terms | None:
        """None if the family lacks the lines for one of the products."""

        def family_at(order: int) -> Family:
            return self.problem.family_at(loops) if order == loops else standard_family(order)

        sign = 1 if self.options.sig_order == "normal" else -1
        terms = {}
        for factors, value in products.items():
            # In this order, a product of one-loop integrals has the name that the solver gives it.
            ordered = sorted(factors, key=lambda x: (-x.alpha[0], sign * x.sigma[0], x))
            try:
                found = product_of(tuple(ordered), family_at)
            except InputError:
                return None
            terms[found.integral] = value * found.sign
        return terms


def is_tied(integral: Integral, problem: Problem) -> bool:
    """Whether its denominators split into factors that a numerator joins."""
    if integral.loops < 2:
        return False
    family = problem.family_at(integral.loops)
    powers = zip(integral.alpha, integral.padded_beta, strict=True)
    below = split(family, integral.sector)
    whole = split(family, tuple(line for line, power in enumerate(powers) if any(power)))
    return bool(below and whole and len(whole.parts) < len(below.parts))


def factorised_warnings(problem: Problem, masters: Iterable[Integral]) -> list[str]:
    tied = sorted(x for x in masters if x not in problem.priority and is_tied(x, problem))
    if not tied:
        return []
    return [
        f"{FACTORISED_WARNING}a numerator still joins the factors of "
        f"{', '.join(map(spelled, tied))}. The family lacks the lines for their products, or the "
        "numerator is too large to average."
    ]
