"""Compare lean seeding with full seeding on whole systems, which covers every input in them.

Lean seeding has a part of the full system's equations. If it leaves as many independent integrals
up to a level, then it gives each of them the same rule, in any order and with any pins.
The integrals of each block are also reduced on their own, which seeds only the blocks they need.
"""

import argparse
import asyncio
import sys
from collections.abc import Iterable, Sequence
from itertools import groupby

from sirena.execution.executors import open_executor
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


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--most-seeds", type=int, default=50_000, help="in a full system")
    sys.exit(not asyncio.run(all_agree(parser.parse_args().most_seeds)))
