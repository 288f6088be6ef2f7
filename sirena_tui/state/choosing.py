"""A result whose masters can be changed. Its Chooser lives on a thread of its own."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from contextlib import AsyncExitStack, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from sirena.model.result import Result
from sirena.runs.run import Run
from sirena_tui.state.overview import Overview

if TYPE_CHECKING:
    from sirena.bases.chooser import Chooser

Answer = TypeVar("Answer")


class Choosing:
    def __init__(self, result: Result, name: str, run: Run | None) -> None:
        """Without a run, the first change redoes the elimination."""
        self.name, self.run = name, run
        self.overview = Overview(result)
        self.expand = result.options.expand
        self.can_undo = False
        self.changes_under_way = 0
        self._stored = result
        self._storing = threading.Lock()
        self._chooser: Chooser | None = None
        self._loop: asyncio.AbstractEventLoop | None = None
        self._opening = asyncio.Lock()
        self._resources = AsyncExitStack()

    @property
    def result(self) -> Result:
        return self.overview.result

    async def ask(self, question: Callable[[Chooser], Awaitable[Answer]]) -> Answer:
        """Cancelling the caller cancels the work."""

        async def answer() -> Answer:
            return await question(await self._open())

        if self._loop is None:
            self._loop = asyncio.new_event_loop()
            threading.Thread(target=self._serve, args=(self._loop,), daemon=True).start()
        return await asyncio.wrap_future(asyncio.run_coroutine_threadsafe(answer(), self._loop))

    async def change(self, step: Callable[[Chooser], Awaitable[Result]]) -> None:
        async def changed(chooser: Chooser) -> tuple[Overview, bool]:
            overview = Overview(await step(chooser))
            _ = overview.rows  # Here, so that the list is never without them.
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
        """Stops the work and the workers, without waiting."""
        loop, self._loop = self._loop, None
        if loop is None:
            return None
        closed = asyncio.run_coroutine_threadsafe(self._release(), loop)
        closed.add_done_callback(lambda _: loop.call_soon_threadsafe(loop.stop))
        return closed

    @staticmethod
    def _serve(loop: asyncio.AbstractEventLoop) -> None:
        loop.run_forever()
        loop.close()

    async def _open(self) -> Chooser:
        from sirena.bases.chooser import Chooser
        from sirena.execution.executors import open_executor

        async with self._opening:
            if self._chooser is None:
                # A replay is small, and the run's cluster may be long gone.
                options = replace(self.result.options, scheduler=None)
                checkpoints = self.run.checkpoints if self.run else None
                opened = open_executor(options, checkpoints, in_process=True)
                executor = await self._resources.enter_async_context(opened)
                self._chooser = Chooser(self.result, executor)
            return self._chooser

    async def _release(self) -> None:
        with suppress(Exception):
            await self._resources.aclose()
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)
