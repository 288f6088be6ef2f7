"""Everything that the views paint from: the next run's input, the watched run and its result."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from sirena.errors import SirenaError
from sirena.model.integral import Integral
from sirena.model.options import Options
from sirena.runs.run import Run
from sirena_tui.background import Derived, Tell, attempt, explain, in_thread
from sirena_tui.state.desk import Desk
from sirena_tui.state.document import Document, document_of_run, parsed, problem_text, states
from sirena_tui.state.overview import MasterRow, Overview, early_rows
from sirena_tui.state.watch import Watch

if TYPE_CHECKING:
    from sirena.bases.chooser import Chooser
    from sirena.model.result import Result
    from sirena_tui.state.choosing import Choosing

_YOUNG_RUN = 2.0
"""Most runs end within these seconds, so a new run is looked at more often."""


class Workspace:
    def __init__(self, changed: Callable[[], None], tell: Tell) -> None:
        self._changed, self._tell = changed, tell
        self.desk = Desk(changed, tell)
        self.watch: Watch | None = None
        self.choosing: Choosing | None = None
        self.result_failure = ""
        self.starting = False
        self._early = Derived(early_rows, changed)
        self._late: Derived[Overview, object] = Derived(lambda overview: overview.rows, changed)
        self._following: asyncio.Task[None] | None = None

    def master_rows(self) -> Sequence[MasterRow]:
        """The result's masters, or those that the run has named so far."""
        if self.choosing:
            overview = self.choosing.overview
            if overview.has_rows:
                return overview.rows
            self._late.want(overview)
        if self.watch and (masters := self.watch.state.masters):
            self._early.want((self.watch.run, masters))
            return self._early.value or ()
        return ()

    def why_no_result(self) -> str:
        if self.choosing:
            return "Reading…" if self.choosing.result.masters else "Every integral is zero."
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

    async def start(self, document: Document, options: Options) -> bool:
        """Start a run in its own process, and watch it."""
        self.starting = True
        self._changed()
        watch, failure = await attempt(lambda: Watch(_launch(document, options)))
        self.starting = False
        if watch:
            self.follow(watch)
        else:
            self._tell(failure, title="The run cannot start", severity="error")
            self._changed()
        return watch is not None

    async def attach(self, run: Run) -> None:
        """Watch a run. Its input comes to the editor, unless there are edits in it."""
        if self.watch is None or self.watch.run != run:
            self.follow(await in_thread(lambda: Watch(run)))
            await self.offer_input(run)

    async def offer_input(self, run: Run) -> None:
        """Like `take_input`, but it gives way to the user's edits and to a parameter file."""
        before = self.desk.document
        document, _ = await attempt(lambda: _document_of(run))
        if document and self.desk.document is before and not self.desk.has_edits:
            if self.desk.options_path is None:
                self.desk.settle_options(run.options)
            self.desk.open(document, restore=False)

    async def take_input(self, run: Run) -> bool:
        document, failure = await attempt(lambda: _document_of(run))
        if document is None:
            self._tell(failure, severity="error")
            return False
        self.desk.options_path = None
        self.desk.settle_options(run.options)
        self.desk.open(document, restore=False)
        return True

    def open_result(self, choosing: Choosing) -> None:
        """One that came from a file, and belongs to no run."""
        self.detach()
        self.choosing = choosing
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
        if self.choosing:
            self.choosing.close()
        self.choosing, self.result_failure = None, ""

    async def _follow(self, watch: Watch) -> None:
        while True:
            if watch.outcome == "finished" and not (self.choosing or self.result_failure):
                self.choosing, self.result_failure = await attempt(lambda: _reopen(watch.run))
                self._changed()
            is_young = time.time() - watch.run.created < _YOUNG_RUN
            await asyncio.sleep(0.1 if is_young and watch.running else 0.5)
            if watch.poll() or watch.running:
                if watch.running:
                    self._drop_result()
                self._changed()

    async def resume(self, run: Run) -> None:
        """With the limits on cores and memory that the form gives, if it is about this run."""
        options = self.desk.options if self.desk.document.name == run.name else run.options
        watch, failure = await attempt(lambda: Watch(_resume(run, options)))
        if watch:
            self.follow(watch)
        else:
            self._tell(failure, title="The run cannot be resumed", severity="error")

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
        if (choosing := self.choosing) is None:
            return False
        asyncio.get_running_loop().call_later(0.1, self._changed)  # A slow change says so.
        try:
            await choosing.change(step)
        except Exception as error:
            self._tell(explain(error), severity="error")
            return False
        finally:
            self._changed()
        return True

    async def record_choice(self) -> None:
        """Keep the chosen masters in the run, and in the input if the editor holds that."""
        if (choosing := self.choosing) is None:
            return
        result, text = choosing.result, self.desk.document.text
        pinned, _ = await attempt(lambda: _with_pins(text, result, result.problem.priority))
        if pinned and choosing.result is result and self.desk.document.text == text:
            self.desk.edit(pinned)
            self.desk.edit_options(replace(self.desk.options, basis=result.options.basis))
        _, failure = await attempt(choosing.store)
        if failure:
            self._tell(f"{failure} Export the result to keep this choice.", severity="warning")

    async def bring_input(self, pins: tuple[Integral, ...]) -> bool:
        """Put the result's input in the editor, with these pins as its priority."""
        if (choosing := self.choosing) is None:
            return False
        present = self.desk.document
        found, failure = await attempt(lambda: _input_of(choosing, present, pins))
        if found is None:
            self._tell(failure, severity="error")
            return False
        document, text = found
        if document is not present:
            self.desk.open(document, restore=False)
        self.desk.edit(text)
        return True

    def keep_everything(self) -> None:
        """Before the app ends, however it ends."""
        self.desk.keep()
        if self.choosing:
            with suppress(SirenaError):
                self.choosing.store()

    async def close(self) -> None:
        self.keep_everything()
        closed = self.choosing.close() if self.choosing else None
        self.detach()
        if closed:
            await asyncio.wait([asyncio.wrap_future(closed)], timeout=2)


def _launch(document: Document, options: Options) -> Run:
    from sirena.runs.engine import start_detached
    from sirena.runs.job import Job
    from sirena.runs.store import create_run

    job = Job(document.name, document.text, parsed(document.text), options, document.path)
    run = create_run(job)
    start_detached(run)
    return run


def _resume(run: Run, form: Options) -> Run:
    from sirena.runs.engine import start_detached
    from sirena.runs.job import same_reduction

    if form != run.options and same_reduction(form, run.options):
        # The form of the output stays, for a run of the command writes its file when it ends.
        limits = {
            name: getattr(form, name) for name in ("n_cpus", "cores", "max_memory", "scheduler")
        }
        run.replace_job(replace(run.job(), options=replace(run.options, **limits)))
    start_detached(run)
    return run


def _document_of(run: Run) -> Document:
    return document_of_run(run.name, run.input_text(), run.source_path)


def _reopen(run: Run) -> Choosing:
    from sirena_tui.state.choosing import Choosing

    return Choosing(run.result(), run.name, run)


def _with_pins(text: str, result: Result, pins: tuple[Integral, ...]) -> str | None:
    from sirena.reading.problem import with_priority

    if not states(text, result.problem):
        return None
    return text if parsed(text).priority == pins else with_priority(text, pins)


def _input_of(
    choosing: Choosing, present: Document, pins: tuple[Integral, ...]
) -> tuple[Document, str]:
    result, run = choosing.result, choosing.run
    if text := _with_pins(present.text, result, pins):
        return present, text
    if run:
        document = _document_of(run)
    else:
        document = Document(Path(choosing.name).stem, problem_text(result.problem))
    return document, _with_pins(document.text, result, pins) or document.text
