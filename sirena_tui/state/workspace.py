"""Everything that the views paint from.

- `next_run` holds the document in the editor, and the parameters in the form.
- `watch` follows one run, and `open_result` is its result, or one from a JSON file.
- The result's `origin` says which input it belongs to. That need not be the one in the editor.
"""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from sirena.errors import SirenaError
from sirena.model.options import RESOURCES, Options
from sirena.runs.job import Job
from sirena.runs.run import Run
from sirena.runs.store import create_run
from sirena_tui.background import Derived, Tell, attempt, in_thread
from sirena_tui.state.input_document import (
    Document,
    changed_on_disk,
    file_stamp,
    same_problem,
)
from sirena_tui.state.input_origin import Origin
from sirena_tui.state.next_run import NextRun
from sirena_tui.state.open_result import OpenResult, has_stale_output
from sirena_tui.state.overview import MasterRow, Overview, early_rows
from sirena_tui.state.result_work import ResultWork
from sirena_tui.state.watch import Watch

Value = TypeVar("Value")
_YOUNG_RUN = 2.0
"""Most runs end within these seconds, so a new run is looked at more often."""


class Workspace:
    def __init__(self, changed: Callable[[], None], tell: Tell) -> None:
        self._changed, self._tell = changed, tell
        self.next_run = NextRun(changed, tell)
        self.work = ResultWork(self.next_run, changed, tell, self._keep_watching)
        self.watch: Watch | None = None
        self.open_result: OpenResult | None = None
        self.result_failure = ""
        self.starting = False
        self._early = Derived(early_rows, changed)
        self._late: Derived[Overview, object] = Derived(lambda overview: overview.rows, changed)
        self._input_change = Derived(_input_has_changed, changed)
        self._source_stamp: object = None
        self.stale_output: Path | None = None
        self._following: asyncio.Task[None] | None = None

    @property
    def is_running(self) -> bool:
        return bool(self.watch and self.watch.running)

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
        ending = "has failed" if self.watch.outcome == "failed" else "was cancelled"
        return f"The run {ending}, so it has no result. See the Run view (3)."

    def input_note(self) -> str:
        """A warning if the result is not that of the input as it now is, or of the one in sight."""
        if (opened := self.open_result) is None:
            return ""
        origin, document = opened.origin, self.next_run.document
        own = document if origin.owns(document) else None
        self._input_change.want((opened, own, self._source_stamp))
        changed = ", which has changed since the run" * (self._input_change.value is opened)
        other = f" Another input is open: {document.name}." * bool(document.text and not own)
        return f"This result is of {origin.name}{changed}.{other}" if changed or other else ""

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
            if self.next_run.document.id == document.id:
                self.next_run.mark_run(watch.run.id)
            self.follow(watch)
        return watch is not None

    async def attach(self, run: Run) -> None:
        """Watch a run. Its input comes to the editor, unless there are edits in it."""
        if self.watch is None or self.watch.run != run:
            self.follow(await in_thread(lambda: Watch(run)))
            await self.offer_input(run)

    async def offer_input(self, run: Run) -> None:
        """Open the run's input and parameters, unless that would displace the user's edits."""
        next_run, origin, before = self.next_run, Origin.of(run), self.next_run.document
        document, _ = await attempt(origin.latest)
        if document and next_run.document is before and not next_run.has_edits:
            if next_run.options_path is None:
                next_run.settle_without_limits(run.options)
            if not origin.owns(before):
                next_run.open(document, restore=False)

    async def take_input(self, run: Run) -> bool:
        """Open the input and the parameters as the run had them."""
        if document := await self.attempt(Origin.of(run).as_reduced):
            self.next_run.options_path = None
            self.next_run.settle_options(self.next_run.with_limits(run.options))
            self.next_run.open(document, restore=False)
        return document is not None

    def show_result(self, opened: OpenResult) -> None:
        if opened.run is None:
            self.detach()
        self._drop_result()
        self.open_result, opened.with_limits = opened, self.next_run.with_limits
        self._changed()

    def follow(self, watch: Watch) -> None:
        self.detach()
        self._start_following(watch)

    def _keep_watching(self, run: Run) -> None:
        """An engine has started on the open result, which stays open."""
        watch = self.watch if self.watch and self.watch.run == run else Watch(run)
        watch.poll()
        self._start_following(watch)

    def _start_following(self, watch: Watch) -> None:
        if self._following:
            self._following.cancel()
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
        self.open_result, self.result_failure, self.stale_output = None, "", None

    async def _follow(self, watch: Watch) -> None:
        while True:
            has_rules = watch.run.options.digits and watch.run.has_result  # Numbers come later.
            if (watch.outcome == "finished" or has_rules) and not self.result_failure:
                await self._follow_result(watch.run)
            is_young = time.time() - watch.run.created < _YOUNG_RUN
            await asyncio.sleep(0.1 if is_young and watch.running else 0.5)
            if watch.poll() or watch.running:
                if watch.running and not (self.open_result and watch.run.has_result):
                    self._drop_result()
                self._changed()

    async def _follow_result(self, run: Run) -> None:
        """Read the result once, and again whenever another terminal has changed it."""
        before = self.open_result
        if before is None or (before.changed_elsewhere and not before.under_way):
            opened, failure = await attempt(lambda: OpenResult.of_run(run))
            if before and opened and before.take_values(opened):
                opened = None
                self._changed()
            elif opened:
                self.show_result(opened)
            else:
                self.result_failure = failure
            if before and opened:
                opened.known_pins |= before.known_pins
                opened.order = before.order
                self._tell("Another terminal changed this result. You now see its masters.")
                await self.work.put_pins_in_editor(opened)
        stamp = file_stamp(run.source_path)
        stale_output = run.output_path if not self.is_running and has_stale_output(run) else None
        if before is None or (stamp, stale_output) != (self._source_stamp, self.stale_output):
            self._source_stamp, self.stale_output = stamp, stale_output
            self._changed()

    async def resume(self, run: Run) -> None:
        """With the limits that the form gives, and otherwise with the run's own parameters."""
        title, errors = "The run cannot be resumed", self.next_run.option_errors
        options = self.next_run.with_limits(run.options)
        if wrong := [errors[name] for name in RESOURCES if name in errors]:
            self._tell(wrong[0], title=title, severity="error")
        elif watch := await self.attempt(lambda: _resume(run, options), title):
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

    def keep_everything(self) -> None:
        """Save the drafts and the chosen masters. Every way out of the app calls this."""
        self.next_run.keep_all()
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
    return _resume(create_run(Job(document.name, document.text, options, document.path)), options)


def _resume(run: Run, options: Options) -> Watch:
    from sirena.runs.engine import start_detached  # The first screen needs no engine.

    if options != run.options:
        run.replace_job(replace(run.job(), options=options))
    start_detached(run)
    return Watch(run)


def _input_has_changed(asked: tuple[OpenResult, Document | None, object]) -> OpenResult | None:
    """The result, if its input now states another problem, in the editor or on disk."""
    opened, document, _ = asked
    origin = opened.origin
    if document is None and origin.path is None:
        return None
    documents = [document or origin.latest()]
    if changed_on_disk(documents[0]) and (on_disk := origin.on_disk()):
        documents.append(on_disk)
    texts = {each.text for each in documents} - {origin.text()}
    return None if all(same_problem(text, opened.result) for text in texts) else opened
