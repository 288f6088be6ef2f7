"""What a change of basis would do, before it is made."""

from collections.abc import Mapping
from dataclasses import dataclass

from sirena.bases.choice import Plan
from sirena.model.integral import Integral
from sirena.model.problem import NO_INTEGRAL, Problem
from sirena.model.result import Result


@dataclass(frozen=True)
class Quality:
    """Counts poles at d = 3. Those in front of one-loop products cost nothing, and are left out."""

    masters: int
    worst_pole: int
    masters_with_poles: int


@dataclass(frozen=True)
class Preview:
    integral: Integral
    pins: tuple[Integral, ...]
    """The whole `priority` after the change. `Chooser.set_pins` makes it."""
    held: tuple[Integral, ...]
    """Masters that are pinned along with it, since it would displace one of them instead."""
    removed: tuple[Integral, ...]
    added: tuple[Integral, ...]
    """`integral` is not among these if no rule needs it, or if it is a master already."""
    before: Quality
    after: Quality
    pole: int
    """The highest pole that would stand in front of `integral`."""

    @property
    def cost(self) -> tuple[int, int, int]:
        """Smaller is better."""
        return self.after.masters, self.after.worst_pole, self.after.masters_with_poles


def _quality(problem: Problem, poles: Mapping[Integral, int]) -> Quality:
    costly = [order for x, order in poles.items() if order and not problem.is_product(x)]
    return Quality(len(poles.keys() - {NO_INTEGRAL}), max(costly, default=0), len(costly))


def compare(integral: Integral, now: Result, before: Mapping[Integral, int], plan: Plan) -> Preview:
    """`before` holds the worst poles of `now`."""
    after, pins = plan.worst_poles(), plan.problem.priority
    return Preview(
        integral,
        pins,
        held=tuple(pin for pin in pins if pin != integral and pin not in now.problem.priority),
        removed=tuple(master for master in before if master not in after),
        added=tuple(master for master in after if master not in before),
        before=_quality(now.problem, before),
        after=_quality(now.problem, after),
        pole=after.get(integral, 0),
    )
