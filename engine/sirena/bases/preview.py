"""What a change of basis would do, before it is made."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cache

from sirena.bases.choice import Plan
from sirena.bases.epsilon_orders import poles_in
from sirena.model.integral import Integral
from sirena.model.problem import NO_INTEGRAL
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


def _quality(masters: Collection[Integral], costly_poles: Collection[int]) -> Quality:
    count = len(masters) - (NO_INTEGRAL in masters)
    return Quality(count, max(costly_poles, default=0), len(costly_poles))


class Previewer:
    """Compares one result with other bases, without rewriting its rules."""

    def __init__(self, now: Result) -> None:
        self._now = now
        self._is_product = cache(now.problem.is_product)
        poles = poles_in([*now.rules.values(), *now.sums.values()], self._costly(now.masters))
        self._before = _quality(now.masters, poles.values())

    def _costly(self, masters: Iterable[Integral]) -> set[Integral]:
        return {master for master in masters if not self._is_product(master)}

    def preview(self, integral: Integral, plan: Plan) -> Preview:
        now, masters, pins = self._now, plan.masters(), plan.problem.priority
        costly, old, new = self._costly(masters), set(now.masters), set(masters)
        poles = plan.poles(costly | {integral})
        return Preview(
            integral,
            pins,
            held=tuple(pin for pin in pins if pin != integral and pin not in now.problem.priority),
            removed=tuple(master for master in now.masters if master not in new),
            added=tuple(master for master in masters if master not in old),
            before=self._before,
            after=_quality(masters, [order for x, order in poles.items() if x in costly]),
            pole=poles.get(integral, 0),
        )
