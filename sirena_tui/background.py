"""Slow work, done on other threads so that painting goes on."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Generic, Literal, Protocol, TypeVar

from sirena.errors import SirenaError

Key = TypeVar("Key")
Value = TypeVar("Value")


class Tell(Protocol):
    """Shows the user a short message."""

    def __call__(
        self,
        message: str,
        *,
        title: str = "",
        severity: Literal["information", "warning", "error"] = "information",
    ) -> None: ...


def explain(error: Exception) -> str:
    if isinstance(error, SirenaError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return f"{type(error).__name__}: {error}"


async def in_thread(work: Callable[[], Value]) -> Value:
    """Unlike `asyncio.to_thread`, it never makes the app wait for the work when it exits."""
    future: Future[Value] = Future()

    def run() -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(work())
            except BaseException as error:
                future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return await asyncio.wrap_future(future)


async def attempt(work: Callable[[], Value]) -> tuple[Value | None, str]:
    """The value, or why there is none. No failure of one job may take the app down."""
    try:
        return await in_thread(work), ""
    except Exception as error:
        return None, explain(error)


class Derived(Generic[Key, Value]):
    """A slow function's value for the latest key, computed on a thread. Older keys are skipped."""

    def __init__(
        self, compute: Callable[[Key], Value], on_ready: Callable[[], None], delay: float = 0.0
    ) -> None:
        self._compute, self._on_ready, self._delay = compute, on_ready, delay
        self._wanted: Key | None = None
        self._done: Key | None = None
        self._task: asyncio.Task[None] | None = None
        self.value: Value | None = None
        self.failure = ""

    @property
    def current(self) -> bool:
        return self._done == self._wanted

    def forget(self) -> None:
        self._wanted = self._done = self.value = None
        self.failure = ""

    def want(self, key: Key) -> bool:
        """Whether `value` and `failure` already belong to this key."""
        self._wanted = key
        if not self.current and (self._task is None or self._task.done()):
            self._task = asyncio.create_task(self._catch_up())
        return self.current

    async def _catch_up(self) -> None:
        while not self.current and (key := self._wanted) is not None:
            await asyncio.sleep(self._delay)
            if key == self._wanted:
                outcome = await attempt(partial(self._compute, key))
                if self._wanted is not None:
                    self._done, (self.value, self.failure) = key, outcome
        self._on_ready()
