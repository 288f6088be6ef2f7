"""Which of two integrals is the simpler master.

cpp/eliminate/ordering.cpp holds the same orders for the solver, and a test keeps the two equal.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from sirena.model.integral import Group, Integral
from sirena.model.options import Options, SigOrder
from sirena.model.problem import Problem

SolverBasis = Literal["lines", "powers"]


@dataclass(frozen=True)
class Ordering:
    basis: SolverBasis
    top_level: int
    max_r: int
    sig_order: SigOrder

    def key(self, integral: Integral) -> tuple[int, ...]:
        """Smaller is simpler."""
        alpha, beta, sigma = integral.alpha, integral.padded_beta, integral.sigma
        level, r, s = integral.level, sum(alpha), sum(beta)
        if self.basis == "powers":
            sector = [-(power > 0) for power in alpha]
            head = (level, len(integral.sector), *sector, level - r, s)
        else:
            bounded = integral.loops > 2
            t = sum(power != 0 for power in alpha)
            head = (bounded and level > self.top_level, bounded and r > self.max_r, t, level, r, s)
        sign = 1 if self.sig_order == "normal" else -1
        ties = (*(-a for a in alpha), *(sign * bit for bit in sigma), *beta)
        return (*head, max(alpha), max(beta), *ties)


def input_levels(problem: Problem) -> dict[Group, int]:
    """The highest level of the input and `priority`, in each group that has non-zero input."""
    levels: dict[Group, int] = {}
    for entries, opens_group in ((problem.integrals, True), (problem.priority, False)):
        for integral in entries:
            group = integral.group
            if not (opens_group or group in levels) or integral.level <= levels.get(group, 0):
                continue
            if not problem.family_at(group.loops).is_zero(integral):
                levels[group] = integral.level
    return levels


Orderings = Mapping[Group, Ordering]


def orderings(problem: Problem, options: Options) -> dict[Group, Ordering]:
    """The order of each group. Any further basis starts from `lines`."""
    basis: SolverBasis = "powers" if options.basis == "powers" else "lines"
    return {
        group: Ordering(basis, max(level, options.max_r), options.max_r, options.sig_order)
        for group, level in input_levels(problem).items()
    }
