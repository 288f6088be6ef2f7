"""Changes of basis, on a thread of their own so that they never delay a key."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from contextlib import AsyncExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from sirena.bases.chooser import Chooser
from sirena.execution.checkpoints import Storage
from sirena.execution.executors import open_executor
from sirena.execution.memory import Budget
from sirena.model.options import Options
from sirena.model.result import Result

Answer = TypeVar("Answer")


class ResultThread:
    def __init__(self, result: Result, limits: Options, checkpoints: list[Path]) -> None:
        """Without checkpoints, the first change redoes the elimination."""
        self._loop = asyncio.new_event_loop()
        self._resources = AsyncExitStack()
        self._budget = Budget(limits)
        self._chooser = self._loop.create_task(self._open(result.without_numbers(), checkpoints))
        threading.Thread(target=self._serve, daemon=True).start()

    async def ask(
        self, question: Callable[[Chooser], Awaitable[Answer]], limits: Options
    ) -> Answer:
        """Cancelling the caller cancels the work."""

        async def answer() -> Answer:
            if limits != self._budget.options:
                self._budget.limit_to(limits)
            return await question(await asyncio.shield(self._chooser))

        return await asyncio.wrap_future(asyncio.run_coroutine_threadsafe(answer(), self._loop))

    def go_back_to(self, shown: Result) -> None:
        """Takes back the Chooser's last change, unless that led to `shown`. It does not wait."""

        async def go_back() -> None:
            chooser = await self._chooser
            if chooser.result.choice != shown.choice:
                await chooser.undo()

        asyncio.run_coroutine_threadsafe(go_back(), self._loop)

    def close(self) -> Future[None]:
        """Stops the work and the workers, without waiting."""
        closed = asyncio.run_coroutine_threadsafe(self._release(), self._loop)
        closed.add_done_callback(lambda _: self._loop.call_soon_threadsafe(self._loop.stop))
        return closed

    def _serve(self) -> None:
        self._loop.run_forever()
        self._loop.close()

    async def _open(self, result: Result, checkpoints: list[Path]) -> Chooser:
        # A replay is small, and the run's cluster may be long gone.
        here = replace(self._budget.options, scheduler=None)
        executor = open_executor(here, Storage(checkpoints), in_process=True, budget=self._budget)
        return Chooser(result, await self._resources.enter_async_context(executor))

    async def _release(self) -> None:
        with suppress(Exception):
            await self._resources.aclose()
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)
