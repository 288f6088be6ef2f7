"""The cores of a Dask cluster, whose workers may come and go.

The engine places each task itself. So urgency and retries work as they do locally, and a worker
keeps the payloads that it was sent, where Dask would drop its copy between two tasks.
"""

from __future__ import annotations

import asyncio
import itertools
import logging
import os
import sys
import time
from collections.abc import Coroutine
from concurrent import futures
from contextlib import suppress
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any, TypeVar

from distributed import Client

from sirena.errors import ResumableError
from sirena.events import CoreActivity, Emit, Message
from sirena.execution.call import Reply, Request, core_format
from sirena.execution.cluster_worker import PROTOCOL, settings
from sirena.execution.dispatch import Attempt, Core, Dispatcher
from sirena.execution.machine import core_limits
from sirena.execution.remote import BROKEN, POLL_EVERY, Connection, Remote
from sirena.model.options import Options

_WARN_AFTER = 10.0
_SECONDS_A_POLL = 0.02  # With many workers each is asked less often, to spare the scheduler.
_CLOSE_TIMEOUT = 1.0
_SHARE_OF_MEMORY = 0.7  # Dask pauses a worker at 0.8 of its limit.
_CLIENT_LOG = logging.getLogger("distributed.client")

T = TypeVar("T")


@dataclass(eq=False)
class _RemoteCore(Core):
    remote: Remote = field(kw_only=True)
    task_name: str = ""


async def connect(core: ModuleType, options: Options, emit: Emit) -> ClusterCores:
    """Returns once there is a worker, which in a batch queue can take a while."""
    try:
        client = await Client(  # type: ignore[no-untyped-call]
            options.scheduler, asynchronous=True, set_as_default=False
        )
    except (OSError, ValueError, TypeError, RuntimeError, ImportError) as error:
        raise ResumableError(
            f"The Dask scheduler at {options.scheduler} cannot be reached: {error}"
        ) from error
    try:
        connection = Connection(client, *await client.run_on_scheduler(settings))
    except Exception as error:  # Whatever its import raised.
        await client.close(timeout=_CLOSE_TIMEOUT)
        cause = f"The Dask scheduler at {options.scheduler} cannot load this version of sirena"
        raise ResumableError(f"{cause}: {error}. Install it there.") from error
    cluster = ClusterCores(connection, core, options, emit)
    try:
        await cluster.unless_broken(cluster.has_worker.wait())
    except BaseException:
        await cluster.close()
        raise
    return cluster


class ClusterCores:
    def __init__(
        self, connection: Connection, core: ModuleType, options: Options, emit: Emit
    ) -> None:
        self.most_deaths = connection.allowed_failures + 1
        self._connection, self._client = connection, connection.client
        self._core = core
        self._emit = emit
        self._address = options.scheduler
        self._engine = os.urandom(8).hex()
        self._limits = core_limits(options, sys.maxsize)
        self._dispatcher = Dispatcher[_RemoteCore](self._limits, self._place)
        self._remotes: dict[Remote, list[_RemoteCore]] = {}
        self._monitors: dict[str, asyncio.Task[None]] = {}
        self._is_silent = False
        self._numbers = itertools.count()
        self.has_worker = asyncio.Event()
        self._fault: asyncio.Future[Exception] = asyncio.get_running_loop().create_future()
        # Dask logs a traceback for a lost scheduler, which `_track_workers` reports as a message.
        self._quiet = lambda record: not record.exc_info
        _CLIENT_LOG.addFilter(self._quiet)
        self._tracker = asyncio.create_task(self._track_workers())

    @property
    def count(self) -> int:
        return max(1, min(len(self._dispatcher.cores), max(self._limits)))

    async def perform(self, attempt: Attempt, request: Request) -> Reply:
        return await self.unless_broken(self._perform(attempt, request))

    def discard(self, key: str) -> None:
        for remote in self._remotes:
            remote.discard(key)

    async def close(self) -> None:
        leaving = [asyncio.create_task(remote.leave()) for remote in self._remotes]
        for task in (self._tracker, *self._monitors.values()):
            task.cancel()
        if leaving:
            await asyncio.wait(leaving, timeout=_CLOSE_TIMEOUT)
        for task in leaving:
            task.cancel()
        await asyncio.gather(*leaving, return_exceptions=True)
        with suppress(*BROKEN):
            await self._client.close(timeout=_CLOSE_TIMEOUT)
        _CLIENT_LOG.removeFilter(self._quiet)

    async def unless_broken(self, work: Coroutine[Any, Any, T]) -> T:
        task = await _race(work, self._fault)
        if self._fault.done():
            raise self._fault.result()
        return task.result()

    def _break(self, reason: str | Exception) -> None:
        if not self._fault.done():
            self._fault.set_result(ResumableError(reason) if isinstance(reason, str) else reason)

    async def _perform(self, attempt: Attempt, request: Request) -> Reply:
        core = await self._dispatcher.acquire(attempt)
        remote = core.remote
        try:
            core.task_name = f"{attempt.task.function}-{self._engine}{next(self._numbers):08x}"
            task = await _race(remote.perform(request, core.task_name), remote.left)
            with suppress(*BROKEN, asyncio.CancelledError):
                return task.result()
            # A worker that has gone leaves the scheduler's list within a few polls.
            await asyncio.wait([remote.left], timeout=4 * POLL_EVERY)
            if not remote.left.done() and _was_cancelled(task):
                return "moved", "The connection to the Dask scheduler broke"
            if await remote.has_retired():
                return "moved", f"The Dask worker {remote.name} retired"
            return "died", f"the Dask worker {remote.name} was lost"
        finally:
            self._dispatcher.release(core)

    def _place(self, attempt: Attempt, idle: list[_RemoteCore]) -> _RemoteCore | None:
        """Of the workers with room, the one that already holds most of the inputs."""
        options = {core.remote: core for core in reversed(idle)}
        keys = [source.key for source in attempt.task.inputs]
        best = max(
            (remote for remote in options if self._has_room(remote, attempt)),
            key=lambda remote: sum(remote.holds.get(key, 0) for key in keys),
            default=None,
        )
        return options[best] if best else None

    def _has_room(self, remote: Remote, attempt: Attempt) -> bool:
        running = [core.attempt for core in self._remotes[remote] if core.attempt]
        if not running:
            return True
        if attempt.alone or any(other.alone for other in running):
            return False
        needed = sum(each.task.memory for each in (attempt, *running))
        return not remote.memory_limit or needed <= _SHARE_OF_MEMORY * remote.memory_limit

    async def _track_workers(self) -> None:
        was_empty = False
        while True:
            try:
                threads = await self._connection.retried(self._list_workers)
            except BROKEN:
                self._break(
                    f"The Dask scheduler at {self._address} was lost. Finished work is kept: "
                    "resume with another --scheduler, or with none."
                )
                return
            for address in self._monitors.keys() - threads.keys():
                self._monitors.pop(address).cancel()
            for address, count in threads.items():
                if address not in self._monitors or self._monitors[address].done():
                    self._monitors[address] = asyncio.create_task(self._monitor(address, count))
            if not threads and not was_empty:
                self._emit(Message("warning", f"Waiting for a worker to join {self._address}."))
            was_empty = not threads
            await asyncio.sleep(POLL_EVERY)

    async def _list_workers(self) -> dict[str, int]:
        """The threads of each, by its address."""
        try:
            threads = await asyncio.wait_for(self._client.nthreads(), _WARN_AFTER)
        except BROKEN:
            if not self._is_silent:
                text = f"The Dask scheduler at {self._address} does not answer. Waiting for it."
                self._emit(Message("warning", text))
            self._is_silent = True
            raise
        self._is_silent = False
        return dict(threads)

    async def _monitor(self, address: str, threads: int) -> None:
        """Offers a worker's threads as cores, until it leaves or has been silent for too long."""
        remote = Remote(self._connection, address, self._engine, self._core.__name__)
        try:
            versions = await remote.join()
        except BROKEN:
            return
        except Exception as error:  # Whatever its import raised.
            self._break(f"The Dask worker {address} cannot load sirena: {error}. Install it there.")
            return
        if versions != (PROTOCOL, core_format(self._core)):
            self._break(f"The Dask worker {remote.name} has another version of sirena than this.")
            return
        names = [f"{remote.name}/{n + 1}" for n in range(threads)] if threads > 1 else [remote.name]
        cores = self._remotes[remote] = [_RemoteCore(name, remote=remote) for name in names]
        self._dispatcher.cores += cores
        self._dispatcher.reconsider()
        self.has_worker.set()
        try:
            with suppress(*BROKEN):
                await self._report(remote, cores)
        except Exception as error:  # A fault of our own, which nothing else would report.
            self._break(error)
        finally:
            del self._remotes[remote]
            remote.left.set_result(None)
            for core in cores:
                self._dispatcher.cores.remove(core)
                gone = not self._tracker.done()
                self._emit(CoreActivity(core.name, "", 0.0, 0.0, 0, gone=gone))

    async def _report(self, remote: Remote, cores: list[_RemoteCore]) -> None:
        before: tuple[float, float] | None = None
        while True:
            fractions, cpu_seconds, memory = await remote.poll()
            now = time.monotonic()
            load = (cpu_seconds - before[1]) / (now - before[0]) if before else 0.0
            before = (now, cpu_seconds)
            busy = sum(core.attempt is not None for core in cores)
            for core in cores:
                if core.attempt and core.task_name in fractions:
                    core.attempt.report(fractions[core.task_name])
                percent = 100 * load / busy if core.attempt else 0.0
                self._emit(core.activity(percent, memory // len(cores)))
            await asyncio.sleep(max(POLL_EVERY, _SECONDS_A_POLL * len(self._remotes)))


def _was_cancelled(task: asyncio.Task[Any]) -> bool:
    """Dask's client cancels every task when it has to connect again."""
    return task.cancelled() or isinstance(task.exception(), futures.CancelledError)


async def _race(work: Coroutine[Any, Any, T], rival: asyncio.Future[Any]) -> asyncio.Task[T]:
    """The work's task, once it has ended: by itself, or cancelled because the rival came first."""
    task = asyncio.create_task(work)
    try:
        await asyncio.wait([task, rival], return_when=asyncio.FIRST_COMPLETED)
    finally:
        task.cancel()
        await asyncio.gather(task, return_exceptions=True)
    return task
