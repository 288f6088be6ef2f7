"""Even-odd splitting, which relates the signatures of one integrand.

Splitting each bosonic Matsubara sum into its even and odd modes, and doubling the momenta, gives
I = 2^(L·d + Σβ - 2Σα) Σ_σ I_σ. The same holds for each factor of an integral on its own.
"""

from collections.abc import Awaitable, Callable, Iterable, Iterator, Set
from functools import cache
from itertools import product

from sirena.algebra.coefficient import ONE, Expression, general_power
from sirena.bases.complexity import complexity
from sirena.bases.exchange import Exchange
from sirena.bases.linear import substitute
from sirena.bases.rewriting import eliminated
from sirena.graphs.factors import split
from sirena.model.family import Family, rank
from sirena.model.integral import Integral
from sirena.model.ordering import Orderings
from sirena.model.problem import Problem
from sirena.model.result import Table, Terms


def _splittings(integral: Integral, family: Family) -> Iterator[tuple[bool, Terms]]:
    """Each relation that is worth using, and whether it is that of a fermionic one-loop factor."""
    alpha, beta = integral.alpha, integral.padded_beta
    present = tuple(j for j in range(len(alpha)) if alpha[j] or beta[j])
    found = split(family, present)
    for lines in found.parts if found else [present]:
        loops = rank([family.lines[j] for j in lines])
        outside = {j: family.is_fermionic(j, integral.sigma) for j in present if j not in lines}
        signatures = [
            sigma
            for sigma in product((0, 1), repeat=integral.loops)
            if all(family.is_fermionic(j, sigma) == odd for j, odd in outside.items())
        ]
        # If the lines have the determinant 2, two signatures make them all bosonic. Take the first.
        bosonic = next(x for x in signatures if not any(family.is_fermionic(j, x) for j in lines))
        # The relation is used on fermionic tadpoles, and on bosonic factors of more loops.
        if (loops == 1) == (integral.sigma == bosonic):
            continue
        power = sum(2 * alpha[j] - beta[j] for j in lines)
        scale = general_power(Expression.of(2), power - loops * Expression.symbol("d"))
        relation = {
            integral._replace(sigma=sigma): 1 - scale if sigma == bosonic else ONE
            for sigma in signatures
        }
        yield loops == 1, relation


async def even_odd_exchange(
    problem: Problem,
    reduce: Callable[[Iterable[Integral]], Awaitable[Table]],
    exchange: Exchange,
    orders: Orderings,
    used: Set[Integral],
    pinned: Set[Integral],
) -> Exchange:
    """Use the relations on the masters that the input's rules and the pins' rules hold.

    Those masters, and the rules of `reduce`, are the new ones of `exchange`.
    Fermionic one-loop factors always go. Any other relation is first solved for a master that the
    input does not use, so it changes the input's rules only where it removes a master.
    """
    simplicity = complexity(orders)

    @cache
    def splittings(master: Integral) -> list[tuple[bool, Terms]]:
        return list(_splittings(master, problem.family_at(master.loops)))

    def has_fermionic_tadpole(master: Integral) -> bool:
        return any(of_tadpole for of_tadpole, _ in splittings(master))

    tadpoles: list[Terms] = []
    larger: list[Terms] = []
    seen: set[Integral] = set()
    # Every relation holds a fermionic master, so none helps a group whose masters are all bosonic.
    mixed = {master.group for master in used | pinned if any(master.sigma)}
    pending = {master for master in used | pinned if master.group in mixed}
    while pending:
        seen |= pending
        found = [
            (of_tadpole, relation)
            for master in sorted(pending, key=simplicity)
            for of_tadpole, relation in splittings(master)
            if of_tadpole or not has_fermionic_tadpole(master)
        ]
        rules = await reduce(x for _, relation in found for x in relation)
        for of_tadpole, relation in found:
            (tadpoles if of_tadpole else larger).append(substitute(relation, rules))
        pending = set().union(*rules.values()) - seen

    exchange = await eliminated(
        exchange, tadpoles, lambda x: (has_fermionic_tadpole(x), *simplicity(x))
    )
    kept = exchange.replacing(used)

    def key(master: Integral) -> tuple[int, ...]:
        counts = not problem.is_product(master)
        return counts, master not in kept, any(master.sigma), *simplicity(master)

    return await eliminated(exchange, larger, key)
