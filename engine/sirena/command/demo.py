"""`--demo`: published reductions, found again through the worker processes and compared."""

from __future__ import annotations

from dataclasses import replace

from sirena.command.report import Report
from sirena.command.running import interruptibly
from sirena.command.terminal import STDOUT, write
from sirena.errors import SirenaError
from sirena.execution.executors import open_executor
from sirena.model.integral import Integral
from sirena.model.options import Options
from sirena.model.problem import Problem
from sirena.model.result import Result
from sirena.reduction import reduce_problem
from sirena.writing.notation import readable_name

KNOWN = {
    Integral((2,), (2,), (1,)): {Integral((1,), (0,), (1,)): "-(d - 2)/2"},
    Integral((2, 1, 1), (0, 0), (0, 0)): {
        Integral((2, 2, 0), (0, 0), (0, 0)): "-1/((d - 5)*(d - 2))"
    },
    Integral((1, 1, 1, 1, 1, 0), (0, 0, 0), (0, 0, 1)): {
        Integral((2, 2, 0, 0, 1, 1), (1, 1, 0), (1, 0, 1)): "8/(d - 3)^2",
        Integral((2, 1, 0, 0, 1, 1), (0, 0, 0), (0, 1, 1)): "1/(d - 4)",
        Integral((2, 1, 0, 0, 1, 1), (0, 0, 0), (1, 1, 1)): "1/(d - 4)",
    },
}


def demonstrate(given: Options, report: Report) -> None:
    """Of the options, only the resources count: any other could change the known answers."""
    resources = ("n_cpus", "cores", "max_memory", "scheduler")
    options = replace(Options(), **{name: getattr(given, name) for name in resources})
    masters = tuple(master for rule in KNOWN.values() for master in rule)
    with report.bars():
        result = interruptibly(_reduce(Problem(tuple(KNOWN), priority=masters), options, report))
    for integral, known in KNOWN.items():
        rule = result.rules[integral]
        terms = "\n  + ".join(f"({value}) {readable_name(each)}" for each, value in rule.items())
        write(STDOUT, f"{readable_name(integral)} =\n    {terms or 0}\n")
        if {master: str(value) for master, value in rule.items()} != known:
            raise SirenaError(f"the reduction of {readable_name(integral)} is not the known one.")
    write(STDOUT, f"All {len(KNOWN)} reductions are the known ones: the installation works.\n")


async def _reduce(problem: Problem, options: Options, report: Report) -> Result:
    async with open_executor(options, None, report.emit) as executor:
        return await reduce_problem(problem, options, executor, report.emit)
