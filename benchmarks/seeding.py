"""Compare lean seeding with full seeding on whole systems, which covers every input in them.

Lean seeding has a part of the full system's equations. If it leaves as many independent integrals
up to a level, then it gives each of them the same rule, in any order and with any pins.
"""

import argparse
import asyncio
import sys

from sirena.execution.executors import open_executor
from sirena.model.family import NONPLANAR, Family, standard_family
from sirena.model.integral import Group
from sirena.model.options import Options
from sirena.model.ordering import orderings
from sirena.model.problem import Problem
from sirena.solver.seeding import Seeding, canonical_integrals
from sirena.solver.solver import Solver


async def independent(problem: Problem, options: Options, level: int) -> int:
    async with open_executor(options, None, in_process=True) as executor:
        solver = Solver(problem, options, executor, levels={problem.integrals[0].group: level + 1})
        found = await solver.masters_of(problem.integrals, orderings(problem, options))
    return len(set().union(*found.values()))


async def agrees(family: Family, group: Group, level: int, fermionic: bool) -> bool:
    integrals = canonical_integrals(family, group, level, fermionic, "normal")
    problem = Problem(tuple(integrals), family=family)
    lean = await independent(problem, Options(max_r=level), level)
    full = await independent(problem, Options(max_r=level, level=level + 1), level)
    kind = f"{'nonplanar ' * (family == NONPLANAR)}{'fermionic' if fermionic else 'bosonic'}"
    print(f"{group}, {kind}, level {level}: lean {lean}, full {full}", flush=True)
    return lean == full


async def all_agree(most_seeds: int) -> bool:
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
