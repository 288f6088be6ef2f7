"""The paper's `priority`: integrals that the user wants as masters."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from sirena.bases.complexity import complexity
from sirena.bases.exchange import Exchange
from sirena.bases.spelling import spelled
from sirena.model.integral import Group, Integral
from sirena.model.named_sets import NAMED_SETS, sets_in
from sirena.model.options import Options
from sirena.model.ordering import Orderings, orderings
from sirena.model.problem import NO_INTEGRAL, Problem
from sirena.model.result import Table

Obstacle = Literal["zero", "dependent", "dimension", "loops", "statistics", "level"]

PIN_WARNING = "The priority entry "


@dataclass(frozen=True)
class Refusal:
    """Why an integral cannot be a master. Only "level" has a remedy: a larger run."""

    integral: Integral
    obstacle: Obstacle
    reason: str
    """What follows the integral's name in a sentence: "is zero"."""

    @property
    def needs_larger_run(self) -> bool:
        return self.obstacle == "level"

    def __str__(self) -> str:
        return f"{spelled(self.integral)} {self.reason}."


@dataclass(frozen=True)
class Pinning:
    exchange: Exchange
    placed: tuple[Integral, ...]
    """The pins that have displaced a master. The input's rules need not use them all."""
    refusals: tuple[Refusal, ...]


class InputKinds:
    """The kinds of integral that an input holds. Only a pin of such a kind can be of use."""

    def __init__(self, problem: Problem, options: Options) -> None:
        highest: dict[tuple[Group, bool], Integral] = {}
        for integral in problem.integrals:
            kind = integral.group, any(integral.sigma)
            if integral.level <= highest.get(kind, NO_INTEGRAL).level:
                continue
            if not problem.family_at(integral.loops).is_zero(integral):
                highest[kind] = integral
        self._present = highest.keys()
        self._outline = Problem(tuple(highest.values()), family=problem.family)
        self._mixes_statistics = options.even_odd

    def orders(self, pins: Sequence[Integral], options: Options) -> Orderings:
        """The orderings of the whole input with these pins, found without reading it again."""
        return orderings(replace(self._outline, priority=tuple(pins)), options)

    def admitted(self, pins: Sequence[Integral]) -> list[Integral]:
        return [pin for pin in pins if self.refusal(pin) is None]

    def refusal(self, pin: Integral) -> Refusal | None:
        """Why a pin cannot work, as far as that shows before anything is reduced."""
        if pin == NO_INTEGRAL:
            return Refusal(pin, "loops", "is no integral")
        if self._outline.family_at(pin.loops).is_zero(pin):
            cause = "odd in the temporal components" if sum(pin.beta) % 2 else "scaleless"
            return Refusal(pin, "zero", f"is zero, being {cause}")
        dimensions = {group.dimension for group, _ in self._present if group.loops == pin.loops}
        if not dimensions:
            reason = f"has another loop order: the input has no non-zero {pin.loops}-loop integral"
            return Refusal(pin, "loops", reason)
        if pin.dimension not in dimensions:
            found = ", ".join(map(str, sorted(dimensions)))
            reason = f"has another mass dimension: {pin.dimension}, where the input has {found}"
            return Refusal(pin, "dimension", reason)
        if (pin.group, any(pin.sigma)) in self._present or self._mixes_statistics:
            return None
        own, other = ("fermionic", "bosonic") if any(pin.sigma) else ("bosonic", "fermionic")
        reason = f"is {own}, and at its mass dimension the input is all {other}"
        return Refusal(pin, "statistics", reason)


def place_pins(
    pins: Sequence[Integral], kinds: InputKinds, orders: Orderings, rules: Table, exchange: Exchange
) -> Pinning:
    """Each pin in turn displaces the most complex master of its rule that is not a pin.

    That gives what an elimination would, if the pins came first in its order.
    """
    key = complexity(orders)
    placed: list[Integral] = []
    refusals: list[Refusal] = []
    for pin in pins:
        if refusal := kinds.refusal(pin):
            refusals.append(refusal)
            continue
        rule = exchange.express(rules[pin])
        if free := [master for master in rule if master not in placed]:
            exchange = exchange.displacing(max(free, key=key), pin, rule)
            placed.append(pin)
        elif rule:
            earlier = ", ".join(spelled(other) for other in placed if other in rule)
            refusals.append(Refusal(pin, "dependent", f"depends on earlier entries: {earlier}"))
        else:
            refusals.append(Refusal(pin, "zero", "is zero by the IBP identities"))
    return Pinning(exchange, tuple(placed), tuple(refusals))


def pin_warnings(
    pinning: Pinning, masters: Collection[Integral], problem: Problem, options: Options
) -> list[str]:
    """Few inputs need the whole of a named set, so one that serves at all gets no warning."""
    user = "rule" if options.rules else "sum"
    sets = (NAMED_SETS[name] for name in sets_in(problem))
    quiet = {pin for each in sets if not each.keys().isdisjoint(masters) for pin in each}
    refused = [
        f"{PIN_WARNING}{x} It is ignored." for x in pinning.refusals if x.integral not in quiet
    ]
    return refused + [
        f"{PIN_WARNING}{spelled(pin)} is not among the masters, since no {user} needs it."
        for pin in pinning.placed
        if pin not in masters and pin not in quiet
    ]
