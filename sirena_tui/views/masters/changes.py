"""The steps that change the masters, and what follows each."""

from __future__ import annotations

from collections.abc import Awaitable, Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from sirena.bases.chooser import Chooser
from sirena.bases.pins import Refusal
from sirena.bases.preview import Preview
from sirena.model.integral import Integral
from sirena.model.options import Basis, Options
from sirena.model.result import Result
from sirena.writing.notation import readable_name
from sirena_tui.dialogs.picker import Entry, Picker

if TYPE_CHECKING:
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

    def make(
        self,
        step: Callable[[Chooser], Awaitable[Result]],
        words: str,
        look_at: Integral | None = None,
    ) -> None:
        async def change() -> None:
            if await self._workspace.choose(step):
                self._done(words, look_at)
                self._app.call_after_refresh(self._app.run_worker, self._workspace.record_choice)

        self._app.run_worker(change())

    def adopt(self, verdict: Preview | Refusal) -> None:
        if isinstance(verdict, Preview):
            more = f" and {len(verdict.held)} more" * bool(verdict.held)
            words = f"Pinned {readable_name(verdict.integral)}{more}."
            self.make(lambda chooser: chooser.set_pins(verdict.pins), words, verdict.integral)
        elif opened := self._workspace.open_result:
            result, pin = opened.result, verdict.integral
            options = result.options
            level = options.level and max(options.level, pin.level)
            larger = replace(options, level=level, rerun=options.rerun or level is None)
            self._run_again((*result.problem.priority, pin), larger)

    def move(self, pin: Integral, step: int) -> None:
        def reordered(chooser: Chooser) -> Awaitable[Result]:
            pins = list(chooser.pins)
            place = pins.index(pin)
            pins.insert(max(0, place + step), pins.pop(place))
            return chooser.reorder(pins)

        self.make(reordered, f"Moved {readable_name(pin)}.", pin)

    def ask_for_basis(self, result: Result) -> None:
        options = result.options
        entries: list[Entry[Options]] = [
            Entry(replace(options, basis=basis), basis, about, "now" * (basis == options.basis))
            for basis, about in _BASES.items()
        ]
        words = f"{'Without' if options.even_odd else 'With'} the even-odd relations: a new run"
        entries.append(Entry(replace(options, even_odd=not options.even_odd), "even-odd", words))

        def picked(new: Options) -> None:
            if new.even_odd != options.even_odd:
                self._run_again(result.problem.priority, new)
            else:
                self.make(lambda c: c.switch_basis(new.basis), f"Switched to {new.basis}.")

        self._app.ask(Picker("Basis", entries, "Switch"), picked)

    def _run_again(self, pins: tuple[Integral, ...], options: Options) -> None:
        async def run() -> None:
            if await self._workspace.bring_input(pins):
                self._workspace.next_run.settle_options(options)
                await self._app.action_run()

        self._app.run_worker(run())
