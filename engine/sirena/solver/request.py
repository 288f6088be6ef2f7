"""What one subsystem is asked for: the rules of integrals, and of its part of each sum."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from sirena._core import RationalFunction
from sirena.model.integral import Integral
from sirena.model.result import Rule

Combination: TypeAlias = Mapping[Integral, RationalFunction]
Target: TypeAlias = Integral | int
"""An integral, or the number of a sum."""
_Term: TypeAlias = tuple[int, int, int]
"""An earlier item, and a and b of its factor a + b d."""
_BITS = 60


@dataclass(frozen=True)
class Wanted:
    rules: Collection[Integral]
    sums: Sequence[Combination] = ()

    @property
    def integrals(self) -> list[Integral]:
        return [*self.rules, *(integral for terms in self.sums for integral in terms)]


@dataclass(frozen=True)
class Request:
    """Its items are numbered: first the integrals, then the steps that build the sums."""

    integrals: Sequence[Integral]
    """They decide the seeds and the masters, whether or not their own rules are wanted."""
    steps: Sequence[Sequence[_Term]]
    targets: Sequence[Target]
    items: Sequence[int]
    """The item of each target."""
    scales: Mapping[int, RationalFunction]
    """What each sum was multiplied by to clear its denominators."""

    def arguments(self) -> dict[str, Any]:
        return {"integrals": self.integrals, "sums": self.steps, "targets": self.items}

    def with_rules_of(self, further: Sequence[Integral]) -> Request:
        """These come after all other targets."""
        first, count = len(self.integrals), len(further)

        def moved(item: int) -> int:
            return item + count * (item >= first)

        return replace(
            self,
            integrals=[*self.integrals, *further],
            steps=[[(moved(item), a, b) for item, a, b in step] for step in self.steps],
            targets=[*self.targets, *further],
            items=[*map(moved, self.items), *range(first, first + count)],
        )

    def answers(self, rules: Iterable[Rule]) -> list[tuple[Target, Rule]]:
        found = []
        for target, rule in zip(self.targets, rules, strict=True):
            if isinstance(target, int):
                rule = {master: value / self.scales[target] for master, value in rule.items()}
            found.append((target, rule))
        return found


def request_for(integrals: Sequence[Integral], wanted: Wanted) -> Request:
    """The part of what is wanted that lies among these integrals."""
    places = {integral: place for place, integral in enumerate(integrals)}
    items: dict[Target, int] = {x: places[x] for x in integrals if x in wanted.rules}
    steps: list[list[_Term]] = []
    scales = {}
    for number, combination in enumerate(wanted.sums):
        if terms := {places[x]: value for x, value in combination.items() if x in places and value}:
            scales[number] = scale = _common_denominator(terms.values())
            polynomials = {item: (value * scale).numerator for item, value in terms.items()}
            items[number] = _add_steps(polynomials, steps, len(integrals))
    return Request(integrals, steps, list(items), list(items.values()), scales)


def _common_denominator(values: Iterable[RationalFunction]) -> RationalFunction:
    common = RationalFunction(1)
    for denominator in dict.fromkeys(tuple(value.denominator) for value in values):
        common *= RationalFunction((common / RationalFunction(denominator, [1])).denominator, [1])
    return common


def _add_steps(polynomials: Mapping[int, list[int]], steps: list[list[_Term]], first: int) -> int:
    """Returns the item of their sum. The core's equations are linear in d and hold single words,
    so Horner's rule builds both the powers of d and the long numbers."""

    def step(terms: list[_Term]) -> int:
        steps.append(terms)
        return first + len(steps) - 1

    total: list[_Term] = []
    for power in reversed(range(max(map(len, polynomials.values())))):
        numbers = {item: x[power] for item, x in polynomials.items() if any(x[power : power + 1])}
        longest = max(map(int.bit_length, numbers.values()), default=0)
        terms: list[_Term] = []
        for shift in reversed(range(0, longest, _BITS)):
            terms = [(step(terms), 2**_BITS, 0)] if terms else []
            terms += [(item, _word(number, shift), 0) for item, number in numbers.items()]
        total = [(step(total), 0, 1), *terms] if total else terms
    return step(total)


def _word(number: int, shift: int) -> int:
    word = (abs(number) >> shift) % (1 << _BITS)
    return word if number > 0 else -word
