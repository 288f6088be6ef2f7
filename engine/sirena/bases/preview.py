"""What a change of basis would do, before it is made."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from sirena.bases.orders import worst_poles
from sirena.model.integral import Integral
from sirena.model.result import Result


@dataclass(frozen=True)
class Quality:
    """Poles are those at d = 3. They cost nothing in front of products, which are left out."""

    masters: int
    worst_pole: int
    masters_with_poles: int


@dataclass(frozen=True)
class Preview:
    integral: Integral
    pins: tuple[Integral, ...]
    """The whole `priority` after the change. `Chooser.set_pins` makes it."""
    removed: tuple[Integral, ...]
    added: tuple[Integral, ...]
    """Without `integral` itself where no rule would need it, or where it is a master already."""
    before: Quality
    after: Quality
    pole: int
    """The highest pole that would stand in front of `integral`."""

    @property
    def cost(self) -> tuple[int, int, int]:
        """Smaller is better."""
        return self.after.masters, self.after.worst_pole, self.after.masters_with_poles


def _quality(result: Result, poles: Mapping[Integral, int]) -> Quality:
    costly = [
        order
        for master, order in poles.items()
        if order and not result.problem.family_at(master.loops).is_product(master)
    ]
    return Quality(len(result.masters), max(costly, default=0), len(costly))


def quality(result: Result) -> Quality:
    return _quality(result, worst_poles(result))


def compare(integral: Integral, now: Result, before: Quality, then: Result) -> Preview:
    poles = worst_poles(then)
    old, new = set(now.masters), set(then.masters)
    return Preview(
        integral,
        then.problem.priority,
        removed=tuple(master for master in now.masters if master not in new),
        added=tuple(master for master in then.masters if master not in old),
        before=before,
        after=_quality(then, poles),
        pole=poles.get(integral, 0),
    )
