"""Everything that the views paint from: the next run's input, the watched run and its result."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from sirena.errors import SirenaError
from sirena.model.integral import Integral
from sirena.model.options import Options
from sirena.model.result import Result
from sirena.runs.job import Job, same_reduction
from sirena.runs.run import Run
from sirena.runs.store import create_run
from sirena_tui.background import Derived, Tell, attempt, explain, in_thread
from sirena_tui.doors import engine, parser
from sirena_tui.state.input_document import (
    Document,
    document_of_run,
    parsed,
    problem_text,
    same_problem,
)
from sirena_tui.state.next_run import NextRun
from sirena_tui.state.open_result import OpenResult
from sirena_tui.state.overview import MasterRow, Overview, early_rows
from sirena_tui.state.watch import Watch

if TYPE_CHECKING:
    from sirena.bases.chooser import Chooser

Value = TypeVar("Value")
_YOUNG_RUN = 2.0
"""Most runs end within these seconds, so a new run is looked at more often."""


class Workspace:
    def __init__(self, changed: Callable[[], None], tell: Tell) -> None:
        self._changed, self._tell = changed, tell
        self.next_run = NextRun(changed, tell)
        self.watch: Watch | None = None
        self.open_result: OpenResult | None = None
        self.result_failure = ""
        self.starting = False
        self._early = Derived(early_rows, changed)
        self._late: Derived[Overview, object] = Derived(lambda overview: overview.rows, changed)
        self._following: asyncio.Task[None] | None = None

    def master_rows(self) -> Sequence[MasterRow]:
        """The result's masters, or those that the run has named so far."""
        if self.open_result:
            overview = self.open_result.overview
            if overview.has_rows:
                return overview.rows
            self._late.want(overview)
        if self.watch and (masters := self.watch.state.masters):
            self._early.want((self.watch.run, masters))
            return self._early.value or ()
        return ()

    def why_no_result(self) -> str:
        if self.open_result:
            return "Reading…" if self.open_result.result.masters else "Every integral is zero."
        if self.watch is None:
            return "Nothing has been run yet. Open an input (1) and run it (r), or a past run (6)."
        if self.watch.running:
            return "The run goes on. This fills in by itself."
        if self.watch.outcome == "finished":
            if self.result_failure:
                return (
                    f"The result is unreadable; u in the Run view redoes it. {self.result_failure}"
                )
            return "Reading the result…"
        return f"The run has no result: it is {self.watch.outcome}. See the Run view (3)."

    async def attempt(self, work: Callable[[], Value], title: str = "") -> Value | None:
        """Do slow work on a thread. If it fails, tell the user why."""
        value, failure = await attempt(work)
        if failure:
            self._tell(failure, title=title, severity="error")
        self._changed()
        return value

    async def start(self, document: Document, options: Options) -> bool:
        """Start a run in its own process, and watch it."""
        self.starting = True
        self._changed()
        watch = await self.attempt(lambda: _launch(document, options), "The run cannot start")
        self.starting = False
        if watch:
            self.follow(watch)
        return watch is not None

    async def attach(self, run: Run) -> None:
        """Watch a run. Its input comes to the editor, unless there are edits in it."""
        if self.watch is None or self.watch.run != run:
            self.follow(await in_thread(lambda: Watch(run)))
            await self.offer_input(run)

    async def offer_input(self, run: Run) -> None:
        """Like `take_input`, but it gives way to the user's edits and to a parameter file."""
        before = self.next_run.document
        document, _ = await attempt(lambda: _document_of(run))
        if document and self.next_run.document is before and not self.next_run.has_edits:
            if self.next_run.options_path is None:
                self.next_run.settle_options(run.options)
            self.next_run.open(document, restore=False)

    async def take_input(self, run: Run) -> bool:
        if document := await self.attempt(lambda: _document_of(run)):
            self.next_run.options_path = None
            self.next_run.settle_options(run.options)
            self.next_run.open(document, restore=False)
        return document is not None

    def show_result(self, opened: OpenResult) -> None:
        """Show a result from a file, which belongs to no run."""
        self.detach()
        self.open_result = opened
        self._changed()

    def follow(self, watch: Watch) -> None:
        self.detach()
        self.watch = watch
        self._following = asyncio.create_task(self._follow(watch))
        self._changed()

    def detach(self) -> None:
        if self._following:
            self._following.cancel()
        self._drop_result()
        self._early.forget()
        self.watch = self._following = None

    def _drop_result(self) -> None:
        if self.open_result:
            self.open_result.close()
        self.open_result, self.result_failure = None, ""

    async def _follow(self, watch: Watch) -> None:
        while True:
            if watch.outcome == "finished" and not (self.open_result or self.result_failure):
                self.open_result, self.result_failure = await attempt(lambda: _reopen(watch.run))
                self._changed()
            is_young = time.time() - watch.run.created < _YOUNG_RUN
            await asyncio.sleep(0.1 if is_young and watch.running else 0.5)
            if watch.poll() or watch.running:
                if watch.running:
                    self._drop_result()
                self._changed()

    async def resume(self, run: Run) -> None:
        """With the limits on cores and memory that the form gives, if it is about this run."""
        options = self.next_run.options if self.next_run.document.name == run.name else run.options
        if watch := await self.attempt(lambda: _resume(run, options), "The run cannot be resumed"):
            self.follow(watch)

    def cancel(self, run: Run) -> None:
        try:
            run.cancel()
        except SirenaError as error:
            self._tell(str(error), severity="error")
            return
        if self.watch and self.watch.run == run:
            self.watch.cancelling = self.watch.running
            self._changed()

    async def choose(self, step: Callable[[Chooser], Awaitable[Result]]) -> bool:
        """Change the masters, and say why not if that fails."""
        if (opened := self.open_result) is None:
            return False
        asyncio.get_running_loop().call_later(0.1, self._changed)  # To show "Working…".
        try:
            await opened.change(step)
        except Exception as error:
            self._tell(explain(error), severity="error")
            return False
        finally:
            self._changed()
        return True

    async def record_choice(self) -> None:
        """Keep the chosen masters in the run, and in the input if the editor holds that."""
        if (opened := self.open_result) is None:
            return
        result, text = opened.result, self.next_run.document.text
        pinned, _ = await attempt(lambda: _with_pins(text, result, result.problem.priority))
        if pinned and opened.result is result and self.next_run.document.text == text:
            self.next_run.edit(pinned)
            self.next_run.edit_options(replace(self.next_run.options, basis=result.options.basis))
        _, failure = await attempt(opened.store)
        if failure:
            self._tell(f"{failure} Export the result to keep this choice.", severity="warning")

    async def bring_input(self, pins: tuple[Integral, ...]) -> bool:
        """Put the result's input in the editor, with these pins as its priority."""
        if (opened := self.open_result) is None:
            return False
        present = self.next_run.document
        found = await self.attempt(lambda: _input_of(opened, present, pins))
        if found is None:
            return False
        document, text = found
        if document is not present:
            self.next_run.open(document, restore=False)
        self.next_run.edit(text)
        return True

    def keep_everything(self) -> None:
        """Save the drafts and the chosen masters. Every way out of the app calls this."""
        self.next_run.keep()
        if self.open_result:
            with suppress(SirenaError):
                self.open_result.store()

    async def close(self) -> None:
        self.keep_everything()
        closed = self.open_result.close() if self.open_result else None
        self.detach()
        if closed:
            await asyncio.wait([asyncio.wrap_future(closed)], timeout=2)


def _launch(document: Document, options: Options) -> Watch:

    job = Job(document.name, document.text, parsed(document.text), options, document.path)
    run = create_run(job)
    engine.start_detached(run)
    return Watch(run)


def _resume(run: Run, form: Options) -> Watch:

    if form != run.options and same_reduction(form, run.options):
        # The form of the output stays, for a run of the command writes its file when it ends.
        limits = {
            name: getattr(form, name) for name in ("n_cpus", "cores", "max_memory", "scheduler")
        }
        run.replace_job(replace(run.job(), options=replace(run.options, **limits)))
    engine.start_detached(run)
    return Watch(run)


def _document_of(run: Run) -> Document:
    return document_of_run(run.name, run.input_text(), run.source_path)


def _reopen(run: Run) -> OpenResult:

    return OpenResult(run.result(), run.name, run)


def _with_pins(text: str, result: Result, pins: tuple[Integral, ...]) -> str | None:

    if not same_problem(text, result.problem):
        return None
    return text if parsed(text).priority == pins else parser.with_priority(text, pins)


def _input_of(
    opened: OpenResult, present: Document, pins: tuple[Integral, ...]
) -> tuple[Document, str]:
    result, run = opened.result, opened.run
    if text := _with_pins(present.text, result, pins):
        return present, text
    if run:
        document = _document_of(run)
    else:
        document = Document(Path(opened.name).stem, problem_text(result.problem))
    return document, _with_pins(document.text, result, pins) or document.text
