"""The executor: each task is done once, checkpointed, and done again after a fault."""

from __future__ import annotations

import asyncio
import time
from dataclasses import dataclass, field
from types import ModuleType
from typing import Protocol

from sirena.errors import OutOfMemoryError, ResumableError, SirenaError
from sirena.events import Emit, Message, WorkDone
from sirena.execution import call, checkpoint_file
from sirena.execution.call import Reply, Request
from sirena.execution.checkpoints import Checkpoints, Stored
from sirena.execution.dispatch import Attempt
from sirena.execution.faults import TaskFault
from sirena.execution.memory import out_of_memory, resumable_with
from sirena.execution.refusal import system_limit
from sirena.execution.task import OnProgress, Summary, Task
from sirena.model.words import counted

_MOST_LOSSES = 5
_LEAST_REPORTED_SECONDS = 1


class Cores(Protocol):
    """Where attempts run: on this machine, or on a cluster."""

    most_deaths: int
    """A task whose worker dies this often fails the run."""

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
        self._used: set[str] = set()
        self._unfinished: set[asyncio.Task[Stored]] = set()
        self._seconds = 0.0
        self._chains: dict[str, float] = {}
        """The seconds of the longest chain that ends with each task."""

    @property
    def cores(self) -> int:
        return self._cores.count

    def stored(self, task: Task) -> Summary | None:
        found = self._store.find(task.key)
        return found.summary if found else None

    async def run(self, task: Task, on_progress: OnProgress | None = None) -> Summary:
        return (await self._obtain(task, on_progress)).summary

    def payload(self, task: Task) -> bytes | memoryview:
        self._note_reusable(task)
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
        if self._seconds >= _LEAST_REPORTED_SECONDS:
            self._emit(WorkDone(round(self._seconds, 2), round(max(self._chains.values()), 2)))

    def _note_time(self, task: Task, seconds: float) -> None:
        before = (self._chains.get(earlier.key, 0) for earlier in (*task.inputs, *task.follows))
        self._chains[task.key] = seconds + max(before, default=0)
        self._seconds += seconds

    def _note_reusable(self, task: Task) -> None:
        """A change of basis starts from the first elimination that a result came from."""
        if task.key not in self._used:
            self._used.add(task.key)
            if task.phase == 0:
                self._store.storage.reusable.add(task.key)
            for source in task.inputs:
                self._note_reusable(source)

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
        find, is_slow = self._store.find, self._store.is_slow_to_find(task.key)
        if found := await asyncio.to_thread(find, task.key) if is_slow else find(task.key):
            return found

        def report(fraction: float) -> None:
            for listener in filter(None, listeners):
                listener(fraction)

        name = task.label or task.function
        deaths, losses, alone = 0, 0, False
        while True:
            inputs = await self._input_paths(task)
            output, moves = self._store.path_for(task.key), self._store.moves
            attempt = Attempt(task, report, alone)
            request = (task.function, dict(task.arguments), inputs, output)
            outcome, text = await self._cores.perform(attempt, request)
            if outcome == "done":
                self._note_time(task, time.monotonic() - attempt.began)
                return self._store.add(task.key, output, text)
            if outcome == "unwritable":
                if moves == self._store.moves:  # Otherwise another task met the fault first.
                    self._store.move_on(text)
            elif outcome == "lost":
                losses += 1
                self._forget_lost_inputs(task, inputs)
                if losses == _MOST_LOSSES:
                    raise ResumableError(
                        f"Something keeps removing or damaging the checkpoint {text}."
                    )
            elif outcome in ("memory", "refused"):
                if attempt.alone:
                    cause = f"There is not enough memory for '{name}', even on its own: {text}"
                    raise out_of_memory(cause) if outcome == "memory" else resumable_with(cause)
                alone = True
                self._emit(Message("info", f"Memory is short, so '{name}' will run alone."))
            elif outcome in ("died", "crashed"):
                deaths += 1
                if deaths >= self._cores.most_deaths:
                    raise _keeps_killing(task, deaths, text, outcome == "crashed")
                # The system kills when memory runs out, so the last try runs alone.
                alone |= deaths == self._cores.most_deaths - 1
                self._emit(Message("warning", f"A worker died ({text}). '{name}' starts again."))
            elif outcome == "moved":
                self._emit(Message("info", f"{text}, so '{name}' starts again."))
            elif outcome == "fault":
                raise TaskFault(f"{text.splitlines()[0]} (task '{name}')", task.function, text)
            elif outcome == "failed":
                raise ResumableError(text)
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
            if outcome == "refused":
                raise resumable_with(f"A lost checkpoint could not be made again: {text}")
            if outcome != "unwritable":
                raise ResumableError(f"A lost checkpoint could not be made again: {text}")
            self._store.move_on(text)


def _keeps_killing(task: Task, deaths: int, cause: str, has_crashed: bool) -> SirenaError:
    name, times = task.label or task.function, counted(deaths, "time")
    text = f"The task '{name}' ended its worker {times} ({cause})."
    if has_crashed:
        if limit := system_limit():
            text += f" Try again with more than {limit}, which may be the cause."
        return TaskFault(text, task.function)
    return OutOfMemoryError(
        f"{text} A worker that is killed has usually run out of memory: free some, and resume. "
        "Finished work is kept."
    )
