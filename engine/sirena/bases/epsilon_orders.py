"""How far in ε each master must be known."""

from collections.abc import Iterable, Set

from sirena.bases.exchange import Exchange
from sirena.model.integral import Integral
from sirena.model.result import Result, Terms


def poles_in(rules: Iterable[Terms], masters: Set[Integral]) -> dict[Integral, int]:
    """The highest pole at d = 3 in front of each of these masters that has one."""
    return Exchange().poles(rules, masters.__contains__) if masters else {}


def worst_poles(result: Result) -> dict[Integral, int]:
    """The highest pole at d = 3 in front of each master, in the rules and in the sums, or 0."""
    poles = Exchange().poles([*result.rules.values(), *result.sums.values()])
    return {master: poles.get(master, 0) for master in result.masters}


def orders_needed(result: Result, up_to: int = 0) -> dict[Integral, int]:
    """The order in ε through which each master gives every rule and sum through ε^up_to."""
    return {master: up_to + pole for master, pole in worst_poles(result).items()}
