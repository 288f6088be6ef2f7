"""What is done with an open result: numbers, storing it, and taking its pins to its input."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Coroutine
from dataclasses import replace
from functools import partial
from typing import Any

from sirena.errors import SirenaError
from sirena.model.integral import Integral
from sirena.model.options import Options
from sirena.model.result import Result
from sirena.model.words import counted
from sirena.runs.run import Run
from sirena_tui.background import Tell, attempt, explain, in_thread
from sirena_tui.quantities import as_typed
from sirena_tui.state.input_document import Document, file_stamp
from sirena_tui.state.next_run import NextRun
from sirena_tui.state.open_result import SLOW, OpenResult


class ResultWork:
    def __init__(
        self,
        next_run: NextRun,
        changed: Callable[[], None],
        tell: Tell,
        watch: Callable[[Run], None],
    ) -> None:
        self._watch = watch
        self._next_run, self._changed, self._tell = next_run, changed, tell

    def begin(self, opened: OpenResult, work: Coroutine[Any, Any, None]) -> None:
        """Start work on the result, and repaint while it lasts."""

        async def repaint() -> None:
            while opened.under_way:
                await asyncio.wait(opened.under_way, timeout=SLOW + 0.05)
                self._changed()

        opened.begin(work)
        if len(opened.under_way) == 1:
            self._repainting = asyncio.create_task(repaint())

    def compute_numbers(self, opened: OpenResult, announce: bool = False) -> None:
        """To the digits and the order that the result asks for, if it asks for any."""

        async def compute(digits: int) -> None:
            order = opened.result.options.expand if opened.order is None else opened.order
            try:
                if await self._add_numbers(opened, order, digits) and announce:
                    self._tell(_about_numbers(opened))
            except Exception as error:
                opened.digits = opened.result.options.digits
                self._tell(explain(error), title="No numbers", severity="error")

        if opened.digits:
            self.begin(opened, compute(opened.digits))

    async def _add_numbers(self, opened: OpenResult, order: int | None, digits: int) -> bool:
        """False if a cancel, a change of basis or another request has overtaken this one."""
        choice = opened.result.choice
        run = await in_thread(lambda: opened.start_numbers(order, digits))
        self._watch(run)
        while (status := run.status()).state == "running":
            await asyncio.sleep(0.1)
        if status.state == "failed":
            raise SirenaError(status.reason)
        newer = await in_thread(lambda: OpenResult.of_run(run))
        # The workspace follows the run too, and may have taken these values in already.
        is_wanted = (opened.result.choice, newer.digits) == (choice, digits)
        return status.state == "finished" and is_wanted and opened.take_values(newer)

    async def for_export(self, opened: OpenResult, asked: Options) -> Result:
        """The result with the series and the numbers that an export asks for."""
        from sirena.values.expansion import is_complete  # The first screen needs no series.

        def wanted() -> Result:
            return opened.result.asking(opened.result.options.taking(asked, "series", "values"))

        if not asked.digits:
            return wanted().without_numbers()
        if not await in_thread(partial(is_complete, result := wanted())):
            if not await self._add_numbers(opened, asked.expand, asked.digits):
                raise SirenaError("The numbers were cancelled, so nothing is written.")
            result = wanted()
        return result

    async def store(self, opened: OpenResult) -> None:
        _, failure = await attempt(opened.store)
        if failure:
            advice = "" if opened.changed_elsewhere else " Export the result to keep this change."
            self._tell(failure + advice, severity="warning")

    async def write_output(self, opened: OpenResult, run: Run) -> None:
        """Bring the output file of a run that the command started up to date."""
        from sirena.writing.export import export

        await opened.settled()
        await self.store(opened)
        if path := run.output_path:
            result, format = opened.result, run.options.output_format
            _, failure = await attempt(lambda: export(result, path, format))
            if failure:
                self._tell(failure, severity="error")
            else:
                opened.output_stamp = file_stamp(path)
                self._tell(f"Wrote {as_typed(path)}.")

    async def put_pins_in_editor(self, opened: OpenResult) -> None:
        """Only if the editor holds the result's own input, and that has no error."""
        result, document = opened.result, self._next_run.document
        if opened.origin.owns(document):
            text, _ = await attempt(lambda: opened.with_pins(document.text))
            if text and opened.result is result and self._next_run.document is document:
                self._next_run.edit(text)
                options = replace(self._next_run.options, basis=result.options.basis)
                self._next_run.edit_options(options)

    async def input_with_pins(self, opened: OpenResult, *more: Integral) -> Document | None:
        """The result's own input, in the editor or not, with the result's pins and these."""
        present = self._next_run.document

        def pinned() -> Document:
            document = present if opened.origin.owns(present) else opened.origin.latest()
            return replace(document, text=opened.with_pins(document.text, *more))

        document, failure = await attempt(pinned)
        if document is None:
            self._tell(
                failure, title=f"The pins cannot go into {opened.origin.name}", severity="error"
            )
        elif document.id == self._next_run.document.id:
            self._next_run.edit(document.text)
        return document


def _about_numbers(opened: OpenResult) -> str:
    result = opened.result
    hard = [row.integral for row in opened.overview.rows if row.uses and not row.is_product]
    if not hard:
        return "Every master is a product, so its series is exact and needs no numbers."
    found = sum(master in result.numbers for master in hard)
    masters = f"{found:,} of " * (found < len(hard)) + counted(len(hard), "hard master")
    digits = counted(opened.digits or 0, "digit")
    return f"Numbers for {masters}, to {digits}: see Results (5), or export (x)."
