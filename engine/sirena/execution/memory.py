"""The limit on memory: what the engine and its workers hold, and a guard on the engine itself."""

from __future__ import annotations

import asyncio
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from sirena.errors import OutOfMemoryError
from sirena.execution import call, machine
from sirena.execution.refusal import refused
from sirena.execution.watchdog import watchdog
from sirena.model.options import Options

FASTEST_GROWTH = 4 << 30
"""Bytes a second that one core can touch for the first time."""
_ENGINE_AT_START = 64 << 20  # What a process holds beyond this is its caller's, as in a notebook.
_LOOP_PATIENCE = 0.05


class Budget:
    def __init__(self, options: Options) -> None:
        self.limit_to(options)
        self.tasks = 0
        """How many are running on this machine. While any is, the executor keeps the limit."""
        self.workers = 0
        """The bytes that the workers held when they were last measured."""
        self._callers = max(0, machine.usage(os.getpid()).resident_bytes - _ENGINE_AT_START)
        self._counted_elsewhere: dict[int, int] = {}
        self._next_recount = 0.0

    def count_tasks(self, change: int) -> None:
        self.tasks += change
        watchdog.note_tasks(self.tasks)

    def limit_to(self, options: Options) -> None:
        """An executor on this machine follows new limits, also on cores, from its next task on."""
        self.options = options
        self.limit, self.text = machine.memory_limit(options)

    def measure(self, pids: list[int]) -> tuple[int, list[int]]:
        """The bytes of the engine, and of each of these workers, with shared pages counted once.

        Finding the shared pages takes milliseconds a gigabyte. So it is done only above half the
        limit, for a twentieth of the time at most, but always before the limit counts as passed.
        """
        resident = {pid: machine.usage(pid).resident_bytes for pid in (os.getpid(), *pids)}

        def held() -> list[int]:
            return [max(0, n - self._counted_elsewhere.get(pid, 0)) for pid, n in resident.items()]

        began = time.monotonic()
        if sum(resident.values()) - self._callers < self.limit / 2:
            self._counted_elsewhere = {}
        elif began >= self._next_recount or sum(held()) - self._callers > self.limit:
            self._counted_elsewhere = {pid: machine.bytes_of_others(pid) for pid in resident}
            self._next_recount = began + 20 * (time.monotonic() - began)
        engine, *workers = held()
        self.workers = sum(workers)
        return max(0, engine - self._callers), workers

    def _room_between_tasks(self) -> int:
        room = self.limit + self._callers - self.workers - machine.usage(os.getpid()).resident_bytes
        return room if room >= 0 else room + machine.bytes_of_others(os.getpid())

    @contextmanager
    def guarding_engine(self) -> Iterator[None]:
        """Stops the current asyncio task if the engine's own work, such as a sum, passes the limit.

        The task is cancelled. If it is in a long computation, MemoryError is raised inside that.
        If that is one call of FLINT, only the watchdog can stop it.
        """
        task, thread = asyncio.current_task(), threading.get_ident()
        assert task
        loop = task.get_loop()
        is_over, is_exceeded = threading.Event(), threading.Event()

        def cancel() -> None:
            if not is_over.is_set():
                is_over.set()
                task.cancel()

        def watch() -> None:
            while (room := self._room_between_tasks()) >= 0 or self.tasks:
                if is_over.wait(
                    0.25 if self.tasks else min(max(room / FASTEST_GROWTH, 0.01), 0.25)
                ):
                    return
            is_exceeded.set()
            with suppress(RuntimeError):  # The loop has just closed.
                loop.call_soon_threadsafe(cancel)
            while not is_over.wait(_LOOP_PATIENCE):
                if asyncio.current_task(loop):
                    call.raise_in_thread(thread, MemoryError)

        excess = out_of_memory(f"The engine's own work passed {self.text}")
        threading.Thread(target=watch, daemon=True).start()
        watchdog.limit_memory(self.limit + self._callers, str(excess))
        try:
            yield
        except (asyncio.CancelledError, MemoryError):
            is_over.set()
            if not is_exceeded.is_set():
                raise
            raise excess from None
        finally:
            is_over.set()


def out_of_memory(cause: str) -> OutOfMemoryError:
    """For our own limit."""
    return resumable_with(f"{cause}. Raise --max-memory")


def out_of_memory_in_engine() -> OutOfMemoryError:
    """For memory that the system refuses."""
    return resumable_with(f"The engine ran out of memory: {refused()}")


def resumable_with(remedy: str) -> OutOfMemoryError:
    """`remedy` gives the cause of a lack of memory, and then what to change."""
    return OutOfMemoryError(
        f"{remedy} or move to a larger machine, and resume: finished work is kept. Or ask for "
        "less, with --basis powers and a lower --level."
    )
