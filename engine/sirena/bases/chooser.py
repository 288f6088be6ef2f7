"""Choosing masters after a run, without generating or solving the system again."""

from __future__ import annotations

import asyncio
from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

from sirena.bases.candidates import promising, simple_integrals
from sirena.bases.choice import BasisBuilder, Choice
from sirena.bases.complexity import Orderings, complexity
from sirena.bases.defaults import DefaultBasis, defaults_from_result, defaults_in_order
from sirena.bases.finite import is_finite_warning
from sirena.bases.pins import InputKinds, Refusal, is_pin_warning
from sirena.bases.preview import Preview, compare, quality
from sirena.bases.reducer import Reducer
from sirena.bases.spelling import padded, spelled
from sirena.errors import SirenaError
from sirena.execution.task import Executor
from sirena.model.integral import Group, Integral
from sirena.model.options import Basis
from sirena.model.result import Result


class PinRefused(SirenaError):
    def __init__(self, refusal: Refusal) -> None:
        super().__init__(str(refusal))
        self.refusal = refusal


class Chooser:
    """Each change gives the result of a fresh run with that `priority` and `basis`.

    A change that fails or is cancelled leaves everything as it was. Changes apply in the order
    in which they are asked for.
    """

    def __init__(self, result: Result, executor: Executor) -> None:
        self._origin = result
        self._kinds = InputKinds(result.problem, result.options)
        self._history = [result]
        self._latest: Choice | None = None
        """The last choice that was computed, kept because a pin usually follows its preview."""
        self._reducer = Reducer(result.problem, result.options, executor, levels=result.levels)
        self._defaults: list[DefaultBasis] = []
        self._changing = asyncio.Lock()
        self._warnings = [
            text
            for text in result.warnings
            if text in result.problem.warnings
            or not (is_pin_warning(text) or is_finite_warning(text))
        ]

    @property
    def result(self) -> Result:
        return self._history[-1]

    @property
    def pins(self) -> tuple[Integral, ...]:
        """The input's `priority` as it now stands, entries with a warning included."""
        return self.result.problem.priority

    @property
    def basis(self) -> Basis:
        return self.result.options.basis

    @property
    def can_undo(self) -> bool:
        return len(self._history) > 1

    async def pin(self, integral: Integral, replacing: Integral | None = None) -> Result:
        """Add a last pin, or one in the place of the pin `replacing`. Raises PinRefused."""
        async with self._changing:
            pins = _with(self.pins, [integral], replacing)
            return self._adopt(await self._checked(pins, [integral]))

    async def unpin(self, integral: Integral) -> Result:
        async with self._changing:
            return self._adopt(await self._choose(_with(self.pins, [], integral)))

    async def reorder(self, pins: Sequence[Integral]) -> Result:
        """Put the present pins in another order."""
        async with self._changing:
            if sorted(pins) != sorted(self.pins):
                raise SirenaError("A new order of the pins must hold just the present ones.")
            return self._adopt(await self._choose(tuple(pins)))

    async def set_pins(self, pins: Sequence[Integral], basis: Basis | None = None) -> Result:
        """Replace all pins, and the basis too if given, in one step. Raises PinRefused."""
        async with self._changing:
            new = [pin for pin in pins if pin not in self.pins]
            return self._adopt(await self._checked(tuple(pins), new, basis))

    async def switch_basis(self, basis: Basis) -> Result:
        async with self._changing:
            return self._adopt(await self._choose(self.pins, basis))

    async def undo(self) -> Result:
        async with self._changing:
            if not self.can_undo:
                raise SirenaError("There is no change of basis to undo.")
            self._history.pop()
            return self.result

    async def preview(
        self, integral: Integral, replacing: Integral | None = None
    ) -> Preview | Refusal:
        """What `pin` would do, or why it would refuse."""
        now = self.result
        try:
            then = await self._checked(_with(self.pins, [integral], replacing), [integral])
        except PinRefused as refused:
            return refused.refusal
        return compare(integral, now, quality(now), then.result)

    async def replacements(self, master: Integral, limit: int = 10) -> list[Preview]:
        """Integrals that, once pinned, take this master's place. The best comes first.

        They come from the input, the simplest integrals and the master's neighbours. They are
        ranked by `Preview.cost`, then by simplicity. Apply one with `set_pins(preview.pins)`.
        """
        now = self.result
        if master not in now.masters:
            raise SirenaError(f"{spelled(master)} is not a master of this result.")
        choice = await self._choose(self.pins)
        orders, pinned = choice.orders, choice.pinning.placed
        highest = self._highest_level(master.group)
        simple = simple_integrals(now, master, highest)
        found = await self._reducer.reduce(simple, orders)
        rules = {x: choice.exchange.express(rule) for x, rule in found.items()}
        rules.update(choice.result.rules)
        before, previews = quality(now), []
        for integral, held in promising(choice, master, rules)[: 2 * limit]:
            await asyncio.sleep(0)
            pins = _with(
                now.problem.priority, [*held, integral], master if master in pinned else None
            )
            try:
                then = await self._checked(pins, [*held, integral])
            except PinRefused:
                continue
            preview = compare(integral, now, before, then.result)
            if master in preview.removed and integral in then.result.masters:
                previews.append(preview)
            if len(previews) == limit:
                break
        key = complexity(orders)
        return sorted(previews, key=lambda x: (x.cost, len(x.held), key(x.integral)))

    def _adopt(self, choice: Choice) -> Result:
        if (choice.result.problem.priority, choice.result.options.basis) != (self.pins, self.basis):
            self._history.append(choice.result)
        return self.result

    async def _checked(
        self, pins: tuple[Integral, ...], new: Sequence[Integral], basis: Basis | None = None
    ) -> Choice:
        for pin in new:
            if refusal := self._kinds.refusal(pin) or self._above_level(pin):
                raise PinRefused(refusal)
        choice = await self._choose(pins, basis)
        for refusal in choice.pinning.refusals:
            if refusal.integral in new:
                raise PinRefused(refusal)
        return choice

    def _highest_level(self, group: Group) -> int | None:
        """The highest level at which a pin needs no further seeds. None if there is no limit."""
        options = self._origin.options
        if self._reducer.has_formula(group.loops) or group not in self._origin.levels:
            return None
        return self._origin.levels[group] - (options.rerun and options.level is None)

    def _above_level(self, pin: Integral) -> Refusal | None:
        highest = self._highest_level(pin.group)
        if highest is None or pin.level <= highest:
            return None
        reason = f"has level {pin.level}, and this run solved up to level {highest}"
        return Refusal(pin, "level", f"{reason}: it needs a larger run")

    async def _choose(self, pins: tuple[Integral, ...], basis: Basis | None = None) -> Choice:
        if basis is not None and basis not in get_args(Basis):
            raise SirenaError(f"The basis must be lines, powers or finite, not {basis!r}.")
        problem = replace(self.result.problem, priority=pins)
        options = replace(self.result.options, basis=basis or self.basis)
        latest = self._latest
        if latest and (latest.result.problem.priority, latest.result.options) == (pins, options):
            return latest
        defaults = await self._defaults_for(self._kinds.orders(pins, options), pins)
        setting = BasisBuilder(self._kinds, defaults, self._reducer, self._warnings)
        self._latest = latest = await setting.choose(problem, options, near=self.result)
        return latest

    async def _defaults_for(self, orders: Orderings, pins: Sequence[Integral]) -> DefaultBasis:
        while not (found := [known for known in self._defaults if known.orders == orders]):
            if self._defaults:
                usable = self._kinds.admitted(pins)
                new = await defaults_in_order(self._defaults[0], orders, self._reducer, usable)
            else:
                new = await defaults_from_result(self._origin, self._kinds, self._reducer)
            self._reducer.remember(new.rules, new.orders)
            self._defaults.append(new)
        return found[0]


def _with(
    pins: tuple[Integral, ...], new: Sequence[Integral], old: Integral | None
) -> tuple[Integral, ...]:
    """The pins, with new ones at the end or in the place of `old`, however its betas are padded."""
    if old is None:
        return (*pins, *new)
    places = [(pin == old, place) for place, pin in enumerate(pins) if padded(pin) == padded(old)]
    if not places:
        raise SirenaError(f"{spelled(old)} is not pinned.")
    _, place = max(places)
    return (*pins[:place], *new, *pins[place + 1 :])
