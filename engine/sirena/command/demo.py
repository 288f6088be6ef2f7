"""`--demo`: published reductions, found again through the worker processes and compared."""

from sirena.command.terminal import STDOUT, write
from sirena.errors import SirenaError
from sirena.model.integral import Integral
from sirena.model.problem import Problem
from sirena.model.result import Result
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


def problem() -> Problem:
    return Problem(tuple(KNOWN), priority=tuple(m for rule in KNOWN.values() for m in rule))


def compare(result: Result) -> None:
    for integral, known in KNOWN.items():
        rule = result.rules[integral]
        terms = "\n  + ".join(f"({value}) {readable_name(each)}" for each, value in rule.items())
        write(STDOUT, f"{readable_name(integral)} =\n    {terms or 0}\n")
        if {master: str(value) for master, value in rule.items()} != known:
            raise SirenaError(f"the reduction of {readable_name(integral)} is not the known one.")
    write(STDOUT, f"All {len(KNOWN)} reductions are the known ones: the installation works.\n")
