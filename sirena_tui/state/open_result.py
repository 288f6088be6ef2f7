"""The result that the app shows, whose masters can be changed."""

from __future__ import annotations

import asyncio
import os
import shutil
import threading
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine
from concurrent.futures import Future
from contextlib import asynccontextmanager, closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from sirena.errors import SirenaError
from sirena.model.integral import Integral
from sirena.model.options import Options
from sirena.model.result import Result
from sirena.runs.job import Job
from sirena.runs.run import RESULT, Run
from sirena.runs.status import STATUS
from sirena.runs.store import create_run
from sirena_tui.state.input_document import file_stamp, parsed, problem_text
from sirena_tui.state.input_origin import Origin
from sirena_tui.state.overview import Overview

if TYPE_CHECKING:
    from sirena.bases.chooser import Chooser
    from sirena_tui.state.result_thread import ResultThread

Answer = TypeVar("Answer")
SLOW = 0.3
"""Work that takes more seconds than this is shown as under way."""
_FIRST_STATUS = "status-of-output.json"
"""It keeps the time of the run's output, when an engine for numbers renews the status."""


class OpenResult:
    def __init__(self, result: Result, origin: Origin, run: Run | None = None) -> None:
        self.origin, self.run = origin, run
        self.overview = Overview(result)
        self.order = result.options.series_order
        """The order in ε of the series that are shown, or None if they are hidden."""
        self.digits = result.options.digits
        """Once numbers have been asked for, they follow each change."""
        self._has_engine = False
        self.with_limits: Callable[[Options], Options] = lambda options: options
        self.known_pins = set(result.problem.priority)
        """Every pin that the result has had since it was opened."""
        self.output_stamp: object = None
        """Of the run's output file, once it has been written from here."""
        self.earlier: list[Overview] = []
        """What was shown before each change that can be undone."""
        self._changing = asyncio.Lock()
        self.under_way: set[asyncio.Task[None]] = set()
        self._began = 0.0
        self._stored: Result | None = result
        self._stamp: object = None
        self._storing = threading.Lock()
        self._thread: ResultThread | None = None

    @staticmethod
    def of_run(run: Run) -> OpenResult:
        stamp = file_stamp(run.folder / RESULT)
        opened = OpenResult(run.result(), Origin.of(run), run)
        opened._stamp = stamp
        return opened

    @staticmethod
    def of_file(result: Result, path: Path) -> OpenResult:
        origin = Origin(str(path.absolute()), path.stem, None, lambda: problem_text(result.problem))
        return OpenResult(result, origin)

    @property
    def result(self) -> Result:
        return self.overview.result

    @property
    def options(self) -> Options:
        """The result's, with the user's limits, or else the run's: a stored result has none."""
        options = self.result.options
        return self.with_limits(options.taking(self.run.options, None) if self.run else options)

    def with_pins(self, text: str, *more: Integral) -> str:
        """An input with the result's pins. One that the result never had was typed: it stays."""
        from sirena.diagrams.pins import with_pins

        pins = (*self.result.problem.priority, *more)
        options = self.result.options.for_reading
        present, known = parsed(text, options).priority, self.known_pins.union(more)
        if not known.issuperset(present):
            known.update(parsed(self.origin.text(), options).priority)
        wanted = (*pins, *(pin for pin in present if pin not in known))
        return text if wanted == present else with_pins(text, wanted, options)

    def begin(self, work: Coroutine[Any, Any, None]) -> None:
        """Start work that changes the result. An export waits for it, and Ctrl+C cancels it."""
        task, self._began = asyncio.create_task(work), time.monotonic()
        self.under_way.add(task)
        task.add_done_callback(self.under_way.discard)

    @property
    def is_slow(self) -> bool:
        return bool(self.under_way) and time.monotonic() - self._began > SLOW

    def cancel(self) -> None:
        self.digits = self.result.options.digits
        for task in self.under_way:
            task.cancel()

    async def settled(self) -> None:
        while self.under_way:
            await asyncio.wait(self.under_way)

    def _worker(self) -> ResultThread:
        from sirena_tui.state.result_thread import ResultThread  # The first screen needs no solver.

        if self._thread is None:
            # Opening the checkpoints of a run that was deleted would make its folder again.
            checkpoints = self.run.checkpoint_folders if self.run and self.run.has_result else []
            self._thread = ResultThread(self.result, self.options, checkpoints)
        return self._thread

    async def ask(self, question: Callable[[Chooser], Awaitable[Answer]]) -> Answer:
        return await self._worker().ask(question, self.options)

    def start_numbers(self, order: int | None, digits: int) -> Run:
        """An engine computes them, so they outlast the terminal. A file's result gets a run."""
        from sirena.runs.engine import start_detached  # The first screen needs neither.
        from sirena.writing.stored.writer import result_to_json

        with self._storing:
            options = replace(self.options, expand=order, digits=digits, scheduler=None)
            if self.run is None or not self.run.has_result:
                self.run = create_run(Job(self.origin.name, result_to_json(self.result), options))
                self._stored = self._stamp = None
            run = self.run
            self._stop_engine(run)
            self._store()
            if run.output_path and not (run.folder / _FIRST_STATUS).exists():
                shutil.copy2(run.folder / STATUS, run.folder / _FIRST_STATUS)
            run.replace_job(
                replace(run.job(), options=options.taking(run.options, "sums", "rules"))
            )
            start_detached(run, until="values")
            self._has_engine = True
        return run

    def _stop_engine(self, run: Run) -> None:
        """Only one that was started from here. Any other may have an output to write."""
        if self._has_engine:
            run.cancel()
            while run.status().state == "running":
                time.sleep(0.02)
        self._has_engine = False

    def take_values(self, newer: OpenResult) -> bool:
        """From the run's result as it is now. False if that has other masters."""
        if self._stored is None or newer.result.choice != self._stored.choice:
            return False
        if self.result is self._stored:
            if self.digits is None and self.order is None:
                self.order = newer.order
            self.overview, self._stored = self.overview.with_values(newer.result), newer.result
            self.digits = newer.digits
        self._stamp = newer._stamp
        return True

    async def change(self, step: Callable[[Chooser], Awaitable[Result]]) -> None:
        async def changed(chooser: Chooser) -> Overview:
            overview = Overview(await step(chooser))
            _ = overview.rows  # Computed now, so that the table is never empty meanwhile.
            return overview

        async with self._turn_to_change():
            overview = await self.ask(changed)
            if overview.result.choice != self.result.choice:
                self.earlier.append(self.overview)
            self.overview = overview
            self.known_pins.update(self.result.problem.priority)

    async def undo(self) -> None:
        async with self._turn_to_change():
            if not self.earlier:
                raise SirenaError("There is no change of basis to undo.")
            self.overview = self.earlier.pop()

    @asynccontextmanager
    async def _turn_to_change(self) -> AsyncIterator[None]:
        async with self._changing:
            if self.run and not self._storing.locked():
                if not self._has_engine and self.run.status().state == "running":
                    raise SirenaError("The run is computing numbers. Wait, or cancel it (Ctrl+C).")
                self._check_is_latest(self.run)
            try:
                yield
            finally:
                # The Chooser is one change ahead after an undo, or a cancel that came late.
                if self._thread:
                    self._thread.go_back_to(self.result)

    @property
    def changed_elsewhere(self) -> bool:
        """Whether another terminal has stored a result in the run since this one was read."""
        return not self._storing.locked() and self._is_outdated()

    @property
    def output_was_replaced(self) -> bool:
        """Whether something else, such as a later run, has written the run's output file."""
        if self.run is None:
            return False
        output, folder = file_stamp(self.run.output_path), self.run.folder
        ended = file_stamp(folder / _FIRST_STATUS) or file_stamp(folder / STATUS)
        return bool(output and ended and output[0] > ended[0] and output != self.output_stamp)

    def _is_outdated(self) -> bool:
        return bool(self.run and file_stamp(self.run.folder / RESULT) not in (self._stamp, None))

    def _check_is_latest(self, run: Run) -> None:
        if self._stored and self._is_outdated() and run.result().choice != self._stored.choice:
            raise SirenaError("Another terminal changed the masters first. Make your change again.")

    def store(self) -> None:
        """Keep the latest choice in the run, so that it is there when the run is reopened."""
        with self._storing:
            self._store()

    def _store(self) -> None:
        result = self.result
        if self.run and result is not self._stored:
            self._stop_engine(self.run)
            # The claim keeps engines and other terminals out, between the check and the write.
            with closing(self.run.claim()):
                self._check_is_latest(self.run)
                self.run.save_result(result)
                self._stored, self._stamp = result, file_stamp(self.run.folder / RESULT)

    def close(self) -> Future[None] | None:
        self.cancel()
        thread, self._thread = self._thread, None
        return thread.close() if thread else None


def has_stale_output(run: Run) -> bool:
    """Whether the result has changed since the command wrote it to its output file."""
    if not (run.output_path and os.path.isfile(run.output_path)):
        return False
    output, result = file_stamp(run.output_path), file_stamp(run.folder / RESULT)
    return bool(output and result and output[0] < result[0])
