"""The steps that change the masters, and what follows each."""

from __future__ import annotations

from collections.abc import Awaitable, Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from sirena.bases.pins import Refusal
from sirena.bases.preview import Preview
from sirena.model.integral import Integral
from sirena.model.options import Basis, Options
from sirena.writing.notation import readable_name
from sirena_tui.dialogs.picker import Entry, Picker
from sirena_tui.views.input.saving import save_input

if TYPE_CHECKING:
    from sirena.bases.chooser import Chooser
    from sirena.model.result import Result
    from sirena_tui.app import SirenaApp

_BASES: dict[Basis, str] = {
    "lines": "Fewest lines first, as in the paper",
    "powers": "No master above the input's level",
    "finite": "No pole at d = 3 in front of any master but a product",
}


class Changes:
    def __init__(self, app: SirenaApp, done: Callable[[str, Integral | None], None]) -> None:
        """`done` gets the words for a change that was made, and the integral to look at."""
        self._app, self._workspace, self._done = app, app.workspace, done

    def _make(
        self,
        step: Callable[[Chooser], Awaitable[Result]],
        words: str,
        look_at: Integral | None = None,
    ) -> None:
        async def make() -> None:
            if await self._workspace.choose(step):
                self._done(words, look_at)
                self._app.call_after_refresh(self._app.run_worker, self._workspace.record_choice)

        self._app.run_worker(make())

    def pin(self, integral: Integral) -> None:
        self._make(lambda c: c.pin(integral), f"Pinned {readable_name(integral)}.", integral)

    def adopt(self, verdict: Preview | Refusal | None) -> None:
        if isinstance(verdict, Preview):
            more = f" and {len(verdict.held)} more" * bool(verdict.held)
            words = f"Pinned {readable_name(verdict.integral)}{more}."
            self._make(lambda chooser: chooser.set_pins(verdict.pins), words, verdict.integral)
        elif verdict and (choosing := self._workspace.choosing):
            result, pin = choosing.result, verdict.integral
            options = result.options
            level = options.level and max(options.level, pin.level)
            larger = replace(options, level=level, rerun=options.rerun or level is None)
            self._run_again((*result.problem.priority, pin), larger)

    def unpin(self, integral: Integral) -> None:
        self._make(lambda chooser: chooser.unpin(integral), f"Unpinned {readable_name(integral)}.")

    def unpin_all(self) -> None:
        self._make(lambda chooser: chooser.set_pins(()), "Removed every pin.")

    def undo(self) -> None:
        self._make(lambda chooser: chooser.undo(), "Undid the last change.")

    def move(self, pin: Integral, step: int) -> None:
        def reordered(chooser: Chooser) -> Awaitable[Result]:
            pins = list(chooser.pins)
            place = pins.index(pin)
            pins.insert(max(0, place + step), pins.pop(place))
            return chooser.reorder(pins)

        self._make(reordered, f"Moved {readable_name(pin)}.", pin)

    async def ask_for_basis(self, result: Result) -> None:
        options = result.options
        entries: list[Entry[Options]] = [
            Entry(replace(options, basis=basis), basis, about, "now" * (basis == options.basis))
            for basis, about in _BASES.items()
        ]
        words = f"{'Without' if options.even_odd else 'With'} the even-odd relations: a new run"
        entries.append(Entry(replace(options, even_odd=not options.even_odd), "even-odd", words))

        def picked(new: Options | None) -> None:
            if new and new.even_odd != options.even_odd:
                self._run_again(result.problem.priority, new)
            elif new:
                self._make(lambda c: c.switch_basis(new.basis), f"Switched to {new.basis}.")

        await self._app.push_screen(Picker("Basis", entries, "Switch"), picked)

    def _run_again(self, pins: tuple[Integral, ...], options: Options) -> None:
        async def run() -> None:
            if await self._workspace.bring_input(pins):
                self._workspace.desk.settle_options(options)
                await self._app.action_run()

        self._app.run_worker(run())

    def write_pins(self, pins: tuple[Integral, ...]) -> None:
        async def write() -> None:
            if await self._workspace.bring_input(pins):
                await save_input(self._app)

        self._app.run_worker(write())
