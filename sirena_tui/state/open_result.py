"""The result that the app shows, whose masters can be changed."""

from __future__ import annotations

import threading
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from typing import TYPE_CHECKING, TypeVar

from sirena.model.result import Result
from sirena.runs.run import Run
from sirena_tui.doors import chooser_thread
from sirena_tui.state.overview import Overview

if TYPE_CHECKING:
    from sirena.bases.chooser import Chooser

Answer = TypeVar("Answer")


class OpenResult:
    def __init__(self, result: Result, name: str, run: Run | None) -> None:
        self.name, self.run = name, run
        self.overview = Overview(result)
        self.expand = result.options.expand
        self.can_undo = False
        self.changes_under_way = 0
        self._stored = result
        self._storing = threading.Lock()
        self._thread: chooser_thread.ChooserThread | None = None

    @property
    def result(self) -> Result:
        return self.overview.result

    async def ask(self, question: Callable[[Chooser], Awaitable[Answer]]) -> Answer:
        if self._thread is None:
            checkpoints = self.run.checkpoints if self.run else None
            self._thread = chooser_thread.ChooserThread(self.result, checkpoints)
        return await self._thread.ask(question)

    async def change(self, step: Callable[[Chooser], Awaitable[Result]]) -> None:
        async def changed(chooser: Chooser) -> tuple[Overview, bool]:
            overview = Overview(await step(chooser))
            _ = overview.rows  # Computed now, so that the table is never empty meanwhile.
            return overview, chooser.can_undo

        self.changes_under_way += 1
        try:
            self.overview, self.can_undo = await self.ask(changed)
        finally:
            self.changes_under_way -= 1

    def store(self) -> None:
        """Keep the latest choice in the run, so that it is there when the run is reopened."""
        with self._storing:
            result = self.result
            if self.run and result is not self._stored:
                self.run.save_result(result)
                self._stored = result

    def close(self) -> Future[None] | None:
        thread, self._thread = self._thread, None
        return thread.close() if thread else None
