"""The steps that change the masters, and what follows each."""

from __future__ import annotations

from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial

from sirena.bases.chooser import Chooser
from sirena.bases.pins import Refusal
from sirena.bases.preview import Preview
from sirena.model.integral import Integral
from sirena.model.options import Basis, Options
from sirena.model.result import Result
from sirena.writing.notation import readable_name
from sirena_tui.background import explain
from sirena_tui.dialogs.picker import Entry, Picker
from sirena_tui.host import Host
from sirena_tui.state.open_result import OpenResult
from sirena_tui.views.input.saving import save_input

_BASES: dict[Basis, str] = {
    "lines": "Fewest lines first, as in the paper",
    "powers": "No master above the input's level",
    "finite": "No pole at d = 3 in front of any master but a product",
    "factorised": "Masters that split are products of masters of fewer loops",
}


class Changes:
    def __init__(self, app: Host, done: Callable[[Integral | None], None]) -> None:
        """`done` is called after each change, with the integral to look at."""
        self._app, self._workspace, self._done = app, app.workspace, done

    def make(
        self,
        step: Callable[[Chooser], Awaitable[Result]],
        words: str,
        look_at: Integral | None = None,
    ) -> None:
        self._begin(lambda opened: opened.change(step), words, look_at)

    def undo(self) -> None:
        self._begin(OpenResult.undo, "Undid the last change.", None)

    def _begin(
        self, work: Callable[[OpenResult], Awaitable[None]], words: str, look_at: Integral | None
    ) -> None:
        async def change(opened: OpenResult) -> None:
            try:
                await work(opened)
            except Exception as error:
                self._app.notify(explain(error), severity="error")
            else:
                hint = f" w saves the pins in {opened.origin.name}." * bool(look_at)
                self._app.notify(words + hint)
                self._done(look_at)
                self._workspace.work.compute_numbers(opened)
                self._app.call_after_refresh(self._app.run_worker, partial(self._record, opened))

        if opened := self._workspace.open_result:
            self._workspace.work.begin(opened, change(opened))

    async def _record(self, opened: OpenResult) -> None:
        await self._workspace.work.store(opened)
        await self._workspace.work.put_pins_in_editor(opened)

    def adopt(self, verdict: Preview | Refusal) -> None:
        if isinstance(verdict, Preview):
            more = f" and {len(verdict.held)} more" * bool(verdict.held)
            words = f"Pinned {readable_name(verdict.integral)}{more}."
            self.make(lambda chooser: chooser.set_pins(verdict.pins), words, verdict.integral)
        elif opened := self._workspace.open_result:
            options, pin = opened.options, verdict.integral
            level = options.level and max(options.level, pin.level)
            larger = replace(options, level=level, rerun=options.rerun or level is None)
            self._run_again(opened, larger, pin)

    def move(self, pin: Integral, step: int) -> None:
        def reordered(chooser: Chooser) -> Awaitable[Result]:
            pins = list(chooser.pins)
            place = pins.index(pin)
            pins.insert(max(0, place + step), pins.pop(place))
            return chooser.reorder(pins)

        self.make(reordered, f"Moved {readable_name(pin)}.", pin)

    def ask_for_basis(self, opened: OpenResult) -> None:
        options = opened.options
        entries: list[Entry[Options]] = [
            Entry(replace(options, basis=basis), basis, about, "now" * (basis == options.basis))
            for basis, about in _BASES.items()
        ]
        words = f"{'Without' if options.even_odd else 'With'} the even-odd relations: a new run"
        entries.append(Entry(replace(options, even_odd=not options.even_odd), "even-odd", words))

        def picked(new: Options) -> None:
            if new.even_odd != options.even_odd:
                self._run_again(opened, new)
            else:
                self.make(lambda c: c.switch_basis(new.basis), f"Switched to {new.basis}.")

        self._app.ask(Picker("Basis", entries, "Switch"), picked)

    def _run_again(self, opened: OpenResult, options: Options, *pins: Integral) -> None:
        async def run() -> None:
            next_run = self._workspace.next_run
            if document := await self._workspace.work.input_with_pins(opened, *pins):
                if document.id != next_run.document.id:
                    next_run.open(document, restore=False)
                next_run.settle_options(options)
                await self._app.action_run()

        self._app.run_worker(run())

    async def save_pins(self, opened: OpenResult) -> None:
        await opened.settled()
        if document := await self._workspace.work.input_with_pins(opened):
            await save_input(self._app, document, words="Saved the pins in")
