"""Compare lean seeding with full seeding on whole systems, which covers every input in them.

Lean seeding has a part of the full system's equations. If it leaves as many independent integrals
up to a level, then it gives each of them the same rule, in any order and with any pins.
The integrals of each block are also reduced on their own, which seeds only the blocks they need.

With --pyramids, random four-loop inputs of many low integrals, a few high ones and a pin are
compared with the seeds of every sector one level higher. They also get a level for each block, as
only far larger systems do, to count how often that leaves other masters.
"""

import argparse
import asyncio
import random
import sys
from collections.abc import Iterable, Sequence
from itertools import groupby
from unittest.mock import patch

from sirena.execution.executors import open_executor
from sirena.graphs.graph import graphs_of
from sirena.model.family import NONPLANAR, Family, standard_family
from sirena.model.integral import Group, Integral
from sirena.model.options import Options
from sirena.model.ordering import orderings
from sirena.model.problem import Problem
from sirena.solver import seeding
from sirena.solver.seeding import Seeding, canonical_integrals
from sirena.solver.solver import Solver


async def masters(
    problem: Problem, options: Options, level: int, inputs: Iterable[Sequence[Integral]]
) -> dict[Integral, list[Integral]]:
    """Those in each integral's rule. Each of the inputs is seeded on its own."""
    found: dict[Integral, list[Integral]] = {}
    async with open_executor(options, None, in_process=True) as executor:
        solver = Solver(problem, options, executor, levels={problem.integrals[0].group: level + 1})
        for integrals in inputs:
            found |= await solver.masters_of(integrals, orderings(problem, options))
    return found


async def agrees(family: Family, group: Group, level: int, fermionic: bool) -> bool:
    integrals = canonical_integrals(family, group, level, fermionic, "normal")
    problem = Problem(tuple(integrals), family=family)
    blocks = [list(block) for _, block in groupby(integrals, lambda x: (x.sector, x.sigma))]
    # At four loops, an integral with more lines gets every block in any case.
    few_lines = [block for block in blocks if len(block[0].sector) <= 7]
    lean = await masters(problem, Options(max_r=level), level, [integrals, *few_lines])
    full = await masters(problem, Options(max_r=level, level=level + 1), level, [integrals])
    kind = f"{'nonplanar ' * (family == NONPLANAR)}{'fermionic' if fermionic else 'bosonic'}"
    counts = [len(set().union(*found.values())) for found in (lean, full)]
    verdict = "the same" if lean == full else "OTHER"
    print(f"{group}, {kind}, level {level}: {counts} masters, {verdict}", flush=True)
    return lean == full


async def all_agree(most_seeds: int) -> bool:
    seeding.SOLVED_WHOLE = 0
    verdicts = []
    for family in standard_family(3), standard_family(4), NONPLANAR:
        for dimension in range(8, -17 if family.loops == 3 else 1, -2):
            group = Group(family.loops, dimension)
            for fermionic in False, True:
                for level in range(max(family.loops, 2 * family.loops - dimension // 2), 120):
                    blocks = Seeding(family, group, level + 1, "normal").subsystem(fermionic)
                    if sum(block.seeds for block in blocks) > most_seeds:
                        break
                    verdicts.append(await agrees(family, group, level, fermionic))
    print(f"{sum(verdicts)} of {len(verdicts)} systems agree")
    return all(verdicts)


async def pyramids_agree(family: Family, level: int, count: int) -> bool:
    group, rng = Group(4, 4), random.Random(level)
    pools: dict[tuple[bool, int], list[Integral]] = {}
    for x in canonical_integrals(family, group, level, True, "normal"):
        if graphs_of(family, x.sector):
            pools.setdefault((x.level == level, len(x.sector)), []).append(x)

    def drawn(is_high: bool, many: int) -> tuple[Integral, ...]:
        kinds = [pool for (high, _), pool in pools.items() if high == is_high]
        return tuple(rng.choice(rng.choice(kinds)) for _ in range(many))

    same = same_by_block = 0
    async with open_executor(Options(), None, in_process=True) as executor:

        async def found(problem: Problem, options: Options) -> dict[Integral, list[Integral]]:
            solver = Solver(problem, options, executor, levels={group: level + 1})
            asked = (*problem.integrals, *problem.priority)
            return await solver.masters_of(asked, orderings(problem, options))

        for _ in range(count):
            integrals = (*drawn(True, 3), *drawn(False, 40))
            problem = Problem(integrals, priority=drawn(False, 1), family=family)
            with patch.object(Seeding, "_no_graphs", set()):
                full = await found(problem, Options(level=level + 1))
            same += await found(problem, Options()) == full
            with patch.object(seeding, "PYRAMID_FROM", 0):
                same_by_block += await found(problem, Options()) == full
    name = "nonplanar" if family == NONPLANAR else "standard"
    print(f"{name}: {same} of {count} agree, and {same_by_block} with a level for each block")
    return same == count


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--most-seeds", type=int, default=50_000, help="in a full system")
    parser.add_argument("--pyramids", type=int, metavar="COUNT", help="in each family")
    parser.add_argument("--level", type=int, default=7, help="of the pyramids' highest integrals")
    given = parser.parse_args()
    if given.pyramids:
        families = standard_family(4), NONPLANAR
        verdicts = [asyncio.run(pyramids_agree(x, given.level, given.pyramids)) for x in families]
        sys.exit(not all(verdicts))
    sys.exit(not asyncio.run(all_agree(given.most_seeds)))
