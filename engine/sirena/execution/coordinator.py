"""The executor: each task is done once, checkpointed, and done again after a fault."""

from __future__ import annotations

import asyncio
from dataclasses import dataclass, field
from types import ModuleType
from typing import Protocol

from sirena.errors import SirenaError
from sirena.events import Emit, Message
from sirena.execution import call, checkpoint_file
from sirena.execution.call import Reply, Request
from sirena.execution.checkpoints import Checkpoints, Stored
from sirena.execution.dispatch import Attempt
from sirena.execution.task import OnProgress, Summary, Task

MOST_DEATHS = 3
_MOST_LOSSES = 5


class Cores(Protocol):
    """Where attempts run: on this machine, or on a cluster."""

    @property
    def count(self) -> int: ...

    async def perform(self, attempt: Attempt, request: Request) -> Reply:
        """Wait for a core and try once. Sets `attempt.alone` if no other task took its memory."""

    def discard(self, key: str) -> None: ...

    async def close(self) -> None: ...


@dataclass
class _InFlight:
    work: asyncio.Task[Stored]
    listeners: list[OnProgress | None] = field(default_factory=list)


class Coordinator:
    def __init__(self, core: ModuleType, cores: Cores, store: Checkpoints, emit: Emit) -> None:
        self._core = core
        self._cores = cores
        self._store = store
        self._emit = emit
        self._in_flight: dict[str, _InFlight] = {}
        self._unfinished: set[asyncio.Task[Stored]] = set()

    @property
    def cores(self) -> int:
        return self._cores.count

    def stored(self, task: Task) -> Summary | None:
        found = self._store.find(task.key)
        return found.summary if found else None

    async def run(self, task: Task, on_progress: OnProgress | None = None) -> Summary:
        return (await self._obtain(task, on_progress)).summary

    def payload(self, task: Task) -> bytes | memoryview:
        if found := self._store.find(task.key):
            try:
                return checkpoint_file.payload(found.path, self._store.core_format)
            except checkpoint_file.UnusableError:
                self._store.forget(task.key)
        return checkpoint_file.payload(self._redo_here(task).path, self._store.core_format)

    def discard(self, task: Task) -> None:
        self._store.discard(task.key)
        self._cores.discard(task.key)

    async def aclose(self) -> None:
        try:
            for work in self._unfinished:
                work.cancel()
            if self._unfinished:
                await asyncio.wait(self._unfinished)
        finally:
            await self._cores.close()

    async def _obtain(self, task: Task, on_progress: OnProgress | None = None) -> Stored:
        """Callers share one execution, which stops when the last of them is cancelled."""
        if known := self._store.known(task.key):
            return known
        flight = self._in_flight.get(task.key)
        if flight is None or flight.work.done():
            listeners: list[OnProgress | None] = []
            work = asyncio.create_task(self._produce(task, listeners))
            flight = self._in_flight[task.key] = _InFlight(work, listeners)
            self._unfinished.add(work)
            work.add_done_callback(self._note_end)
        flight.listeners.append(on_progress)
        try:
            return await asyncio.shield(flight.work)
        finally:
            flight.listeners.remove(on_progress)
            if not flight.listeners:
                flight.work.cancel()
                if self._in_flight.get(task.key) is flight:
                    del self._in_flight[task.key]

    def _note_end(self, work: asyncio.Task[Stored]) -> None:
        self._unfinished.discard(work)
        if not work.cancelled():
            work.exception()  # If its callers have left, asyncio would print it.

    async def _produce(self, task: Task, listeners: list[OnProgress | None]) -> Stored:
        if found := await self._store.find_without_blocking(task.key):
            return found

        def report(fraction: float) -> None:
            for listener in filter(None, listeners):
                listener(fraction)

        name = task.label or task.function
        deaths, losses, alone = 0, 0, False
        while True:
            inputs = await self._input_paths(task)
            output = self._store.path_for(task.key)
            attempt = Attempt(task, report, alone)
            request = (task.function, dict(task.arguments), inputs, output)
            outcome, text = await self._cores.perform(attempt, request)
            if outcome == "done":
                return self._store.add(task.key, output, text)
            if outcome == "unwritable":
                self._store.write_elsewhere(output, text)
            elif outcome == "lost":
                losses += 1
                self._forget_lost_inputs(task, inputs)
                if losses == _MOST_LOSSES:
                    raise SirenaError(
                        f"Something keeps removing or damaging the checkpoint {text}."
                    )
            elif outcome == "memory":
                if attempt.alone:
                    raise SirenaError(_out_of_memory(name, text))
                alone = True
                self._emit(Message("info", f"Memory is short, so '{name}' will run alone."))
            elif outcome == "died":
                deaths += 1
                if deaths == MOST_DEATHS:
                    raise SirenaError(_keeps_killing(name, text))
                alone |= deaths == MOST_DEATHS - 1  # The system kills when memory runs out.
                self._emit(Message("warning", f"A worker died ({text}). '{name}' starts again."))
            else:
                raise SirenaError(text)

    async def _input_paths(self, task: Task) -> list[str]:
        """An input that has gone, as when another terminal discards it, is simply made again."""
        found = [self._store.known(source.key) for source in task.inputs]
        if all(found):
            return [stored.path for stored in found if stored]
        return [stored.path for stored in await asyncio.gather(*map(self._obtain, task.inputs))]

    def _forget_lost_inputs(self, task: Task, paths: list[str]) -> None:
        for source, path in zip(task.inputs, paths, strict=True):
            try:
                checkpoint_file.payload(path, self._store.core_format)
            except checkpoint_file.UnusableError:
                self._store.forget(source.key)

    def _redo_here(self, task: Task) -> Stored:
        """Makes a vanished output again in this thread, because `payload` cannot await a core."""
        inputs = []
        for source in task.inputs:
            self._store.forget(source.key)
            inputs.append((self._store.find(source.key) or self._redo_here(source)).path)
        while True:
            output = self._store.path_for(task.key)
            request = (task.function, task.arguments, inputs, output)
            outcome, text = call.perform(self._core, request, lambda fraction: None)
            if outcome == "done":
                return self._store.add(task.key, output, text)
            if outcome != "unwritable":
                raise SirenaError(f"A lost checkpoint could not be made again: {text}")
            self._store.write_elsewhere(output, text)


def _out_of_memory(name: str, cause: str) -> str:
    return (
        f"There is not enough memory for '{name}', even on its own: {cause}. Raise --max-memory or "
        "move to a larger machine, and resume: finished work is kept. Or ask for less, with "
        "--basis powers and a lower --level."
    )


def _keeps_killing(name: str, cause: str) -> str:
    return (
        f"The task '{name}' ended its worker {MOST_DEATHS} times, the last time while it ran alone "
        f"({cause}). A worker that is killed has usually run out of memory: free some, and resume. "
        "Finished work is kept. Any other cause is a fault in sirena: please report it."
    )
