"""What a change of basis would do, before it is made."""

from __future__ import annotations

from dataclasses import dataclass

from sirena.bases.epsilon_orders import poles_of
from sirena.model.integral import Integral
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


def _quality_and_poles(result: Result, *also: Integral) -> tuple[Quality, dict[Integral, int]]:
    counted = {master for master in result.masters if not result.problem.is_product(master)}
    poles = poles_of(result, counted.union(also))
    costly = [order for master, order in poles.items() if master in counted]
    return Quality(len(result.masters), max(costly, default=0), len(costly)), poles


def quality(result: Result) -> Quality:
    return _quality_and_poles(result)[0]


def compare(integral: Integral, now: Result, before: Quality, then: Result) -> Preview:
    after, poles = _quality_and_poles(then, integral)
    old, new = set(now.masters), set(then.masters)
    pins = then.problem.priority
    return Preview(
        integral,
        pins,
        held=tuple(pin for pin in pins if pin != integral and pin not in now.problem.priority),
        removed=tuple(master for master in now.masters if master not in new),
        added=tuple(master for master in then.masters if master not in old),
        before=before,
        after=after,
        pole=poles.get(integral, 0),
    )
