"""Choosing masters after a run, without generating or solving the system again."""

import asyncio
from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

from sirena.algebra.coefficient import ONE
from sirena.bases.candidates import promising, simple_integrals
from sirena.bases.choice import BasisBuilder, Plan
from sirena.bases.complexity import complexity
from sirena.bases.defaults import DefaultBasis, defaults_from_result, defaults_in_order
from sirena.bases.factorised import FACTORISED_WARNING
from sirena.bases.finite import FINITE_WARNING
from sirena.bases.pins import PIN_WARNING, InputKinds, Refusal
from sirena.bases.preview import Preview, Previewer
from sirena.bases.spelling import spelled
from sirena.errors import SirenaError
from sirena.execution.task import Executor
from sirena.model.integral import Integral, padded
from sirena.model.named_sets import usual_names
from sirena.model.options import Basis, Options
from sirena.model.problem import NO_INTEGRAL
from sirena.model.result import Result, Table
from sirena.solver.reducer import Reducer

_OF_THE_BASIS = (PIN_WARNING, FINITE_WARNING, FACTORISED_WARNING)


class PinRefused(SirenaError):
    def __init__(self, refusal: Refusal) -> None:
        super().__init__(str(refusal))
        self.refusal = refusal


class Chooser:
    """Each change gives the result of a fresh run with that `priority` and `basis`.

    A change that fails or is cancelled leaves everything as it was. Changes apply in the order
    in which they are asked for.
    """

    def __init__(
        self, result: Result, executor: Executor, defaults: list[DefaultBasis] | None = None
    ) -> None:
        """Choosers for one run may share a list of `defaults`, so that each is found only once."""
        self._origin = result
        self._kinds = InputKinds(result.problem, result.options)
        self._history = [result]
        self._latest: Plan | None = None
        """The last plan, kept because a pin usually follows its preview."""
        self._reducer = Reducer(result.problem, result.options, executor, levels=result.levels)
        self._defaults = [] if defaults is None else defaults
        self._remembered: set[DefaultBasis] = set()
        self._changing = asyncio.Lock()
        self._warnings = [
            text
            for text in result.notes
            if text in result.problem.warnings or not text.startswith(_OF_THE_BASIS)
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

    async def pin(self, integral: Integral) -> Result:
        """Add a last pin. Raises PinRefused."""
        async with self._changing:
            return await self._adopt(await self._plan((*self.pins, integral), [integral]))

    async def unpin(self, integral: Integral) -> Result:
        async with self._changing:
            return await self._adopt(await self._plan(_with(self.pins, [], integral)))

    async def reorder(self, pins: Sequence[Integral]) -> Result:
        """Put the present pins in another order."""
        async with self._changing:
            if sorted(pins) != sorted(self.pins):
                raise SirenaError("A new order of the pins must hold just the present ones.")
            return await self._adopt(await self._plan(tuple(pins)))

    async def set_pins(self, pins: Sequence[Integral], basis: Basis | None = None) -> Result:
        """Replace all pins, and the basis too if given, in one step. Raises PinRefused."""
        async with self._changing:
            new = [pin for pin in pins if pin not in self.pins]
            return await self._adopt(await self._plan(tuple(pins), new, basis))

    async def switch_basis(self, basis: Basis) -> Result:
        async with self._changing:
            return await self._adopt(await self._plan(self.pins, basis=basis))

    async def undo(self) -> Result:
        async with self._changing:
            if not self.can_undo:
                raise SirenaError("There is no change of basis to undo.")
            self._history.pop()
            return self.result

    async def preview(self, integral: Integral) -> Preview | Refusal:
        """What `pin` would do, or why it would refuse."""
        now = self.result
        try:
            plan = await self._plan((*self.pins, integral), [integral])
        except PinRefused as refused:
            return refused.refusal
        return Previewer(now).preview(integral, plan)

    async def replacements(self, master: Integral, limit: int = 10) -> list[Preview]:
        """Integrals that, once pinned, take this master's place. The best comes first.

        They come from the input, the simplest integrals and the master's neighbours. They are
        ranked by `Preview.cost`, then by simplicity. Apply one with `set_pins(preview.pins)`.
        """
        now, pins = self.result, self.pins
        if master not in now.masters or master == NO_INTEGRAL:
            raise SirenaError(f"{spelled(master)} is not a master of this result.")
        present = await self._plan(pins)
        pinned = present.pinning.placed
        rules = {**await self._simple_rules(now, present, master), **now.rules}
        previewer, previews = Previewer(now), []
        for integral, held in promising(present, now, master, rules)[: 2 * limit]:
            await asyncio.sleep(0)
            new = [*held, integral]
            changed = _with(pins, new, master) if master in pinned else (*pins, *new)
            try:
                plan = await self._plan(changed, new)
            except PinRefused:
                continue
            preview = previewer.preview(integral, plan)
            if master in preview.removed and integral in preview.added:
                previews.append(preview)
            if len(previews) == limit:
                break
        key = complexity(present.orders)
        return sorted(previews, key=lambda x: (x.cost, len(x.held), key(x.integral)))

    async def _simple_rules(self, now: Result, present: Plan, master: Integral) -> Table:
        """Few simple integrals hold a complex master, and only those are reduced exactly."""
        simple = simple_integrals(now, master, self._reducer.highest_level(master.group))
        sources = {master, *(x for x, image in present.exchange.images.items() if master in image)}
        held = await self._reducer.masters_of(simple, present.orders)
        holding = [integral for integral in simple if not sources.isdisjoint(held[integral])]
        return present.exchange.express_table(await self._reducer.reduce(holding, present.orders))

    async def _adopt(self, plan: Plan) -> Result:
        if (plan.problem.priority, plan.options.basis) != (self.pins, self.basis):
            self._history.append(await plan.result(self._reducer.levels, self._warnings))
        return self.result

    def _above_level(self, pin: Integral) -> Refusal | None:
        highest = self._reducer.highest_level(pin.group)
        if highest is None or pin.level <= highest:
            return None
        reason = f"has level {pin.level}, and this run solved up to level {highest}"
        return Refusal(pin, "level", f"{reason}: it needs a larger run")

    async def _plan(
        self, pins: tuple[Integral, ...], new: Sequence[Integral] = (), basis: Basis | None = None
    ) -> Plan:
        """Raises PinRefused if one of the `new` pins cannot work. Others only get a warning."""
        in_sets = usual_names(replace(self.result.problem, priority=pins))
        for pin in new:
            refusal = self._kinds.refusal(pin) or self._above_level(pin)
            if refusal and (pin not in in_sets or refusal.needs_larger_run):
                raise PinRefused(refusal)
        if basis is not None and basis not in get_args(Basis):
            raise SirenaError(
                f"The basis must be lines, powers, finite or factorised, not {basis!r}."
            )
        problem = replace(self.result.problem, priority=pins)
        options = replace(self.result.options, basis=basis or self.basis)
        plan = self._latest
        if not plan or (plan.problem.priority, plan.options) != (pins, options):
            defaults = await self._defaults_for(pins, options)
            builder = BasisBuilder(self._kinds, defaults, self._reducer)
            self._latest = plan = await builder.plan(problem, options, near=self.result)
        for refusal in plan.pinning.refusals:
            if refusal.integral in new and refusal.integral not in in_sets:
                raise PinRefused(refusal)
        return plan

    async def _defaults_for(self, pins: Sequence[Integral], options: Options) -> DefaultBasis:
        if not self._defaults:
            self._defaults.append(
                await defaults_from_result(self._origin, self._kinds, self._reducer)
            )
        orders, first = self._kinds.orders(pins, options), self._defaults[0]
        found = next((known for known in self._defaults if known.orders == orders), None)
        if found is None:
            usable = self._kinds.admitted(pins)
            found = await defaults_in_order(first, orders, self._reducer, usable, options)
            self._defaults.append(found)
        if found not in self._remembered:
            self._reducer.remember(found.rules or {x: {x: ONE} for x in found.masters}, orders)
            self._remembered.add(found)
        return found


def _with(
    pins: tuple[Integral, ...], new: Sequence[Integral], old: Integral
) -> tuple[Integral, ...]:
    """The pins, with new ones in the place of `old`, however its betas are padded."""
    places = [(pin == old, place) for place, pin in enumerate(pins) if padded(pin) == padded(old)]
    if not places:
        raise SirenaError(f"{spelled(old)} is not pinned.")
    _, place = max(places)
    return (*pins[:place], *new, *pins[place + 1 :])
