"""The engine's side of one Dask worker: what it holds, and how files and tasks get there."""

import asyncio
import json
import math
import os
import time
from collections.abc import Awaitable, Callable, Iterator
from concurrent import futures
from contextlib import suppress
from functools import partial
from typing import Any

from distributed import Client, KilledWorker

from sirena.execution import cluster_worker
from sirena.execution.call import Reply, Request
from sirena.execution.cluster_worker import CHUNK, Piece
from sirena.files import replacing

BROKEN = (OSError, EOFError, KilledWorker, asyncio.TimeoutError, futures.CancelledError)
"""What a call raises if the worker, the scheduler or the network fails."""
POLL_EVERY = 0.5


class Connection:
    """The engine's client, with the scheduler's own settings for faults."""

    def __init__(self, client: Client, worker_ttl: float | None, allowed_failures: int) -> None:
        self.client: Any = client
        self.patience = worker_ttl or math.inf
        """The seconds of silence that the scheduler allows a worker. We allow it the same."""
        self.allowed_failures = allowed_failures

    async def retried(self, call: Callable[[], Awaitable[Any]]) -> Any:
        deadline = None
        while True:
            try:
                if self.client.status != "running":  # It is connecting again, or has given up.
                    raise ConnectionError
                return await call()
            except BROKEN:
                deadline = deadline or time.monotonic() + self.patience
                if time.monotonic() >= deadline or self.client.status == "closed":
                    raise
            await asyncio.sleep(POLL_EVERY)


class Remote:
    def __init__(self, connection: Connection, address: str, engine: str, core_name: str) -> None:
        self.address = address
        self.name = address
        self.memory_limit = 0
        self.holds: dict[str, int] = {}
        """The size of each file that it has, by key."""
        self.left: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._client, self._retried = connection.client, connection.retried
        self._engine = engine
        self._core_name = core_name
        self._uploading = asyncio.Lock()
        self._discarded: list[str] = []

    async def _ask(self, function: Callable[..., Any], *arguments: object) -> Any:
        call = partial(self._client.run, function, *arguments, self._engine, workers=[self.address])
        return (await self._retried(call))[self.address]

    async def has_retired(self) -> bool:
        """Whether it left in an orderly way, by the scheduler's record of it."""
        with suppress(*BROKEN):
            return any(
                event.get("expected") or event.get("action") in ("retired", "closing-worker")
                for _, event in await self._retried(partial(self._client.get_events, self.address))
                if isinstance(event, dict)
            )
        return False

    async def join(self) -> tuple[int, int]:
        """Returns its versions."""
        versions, self.name, self.memory_limit = await self._ask(
            cluster_worker.join, self._core_name
        )
        return versions[0], versions[1]

    async def leave(self) -> None:
        await self._ask(cluster_worker.leave)

    def discard(self, key: str) -> None:
        if self.holds.pop(key, None) is not None:
            self._discarded.append(key)

    async def poll(self) -> Any:
        discarded = [key for key in self._discarded if key not in self.holds]
        self._discarded.clear()
        return await self._ask(cluster_worker.poll, discarded)

    async def perform(self, request: Request, name: str) -> Reply:
        """`name` is the key for Dask, never used before. `poll` reports progress by this name."""
        function, arguments, input_paths, output_path = request
        if refusal := await self._upload(input_paths):
            return refusal
        key = os.path.basename(output_path)
        inputs = json.dumps([os.path.basename(path) for path in input_paths])
        await self._retried(lambda: asyncio.sleep(0))  # Waits while Dask reconnects.
        future = self._client.submit(
            cluster_worker.work,
            *(self._engine, self._core_name, function, json.dumps(arguments), inputs, key),
            key=name,
            workers=[self.address],
        )
        # Dask prints a traceback if a cancel meets it fetching a result. The release ends the wait.
        waiting = asyncio.ensure_future(future)
        waiting.add_done_callback(lambda _: waiting.cancelled() or waiting.exception())
        try:
            (outcome, text), size, data = await asyncio.shield(waiting)
        finally:
            future.release()
        if outcome == "unwritable":
            return self._no_room(text)
        if outcome == "lost":
            self.holds.clear()
        if outcome == "done":
            self.holds[key] = size
            if fault := await self._download(key, size, data, output_path):
                return "unwritable", fault
        return outcome, text

    async def _upload(self, paths: list[str]) -> Reply | None:
        async with self._uploading:
            missing = [path for path in set(paths) if os.path.basename(path) not in self.holds]
            if lost := next((path for path in missing if not os.path.exists(path)), None):
                return "lost", lost
            for pieces in _batches(missing):
                if fault := await self._ask(cluster_worker.receive, pieces):
                    return self._no_room(fault)
                self.holds |= {p.key: p.offset + len(p.data) for p in pieces if p.is_last}
        return None

    async def _download(self, key: str, size: int, data: bytes, path: str) -> str:
        """Returns the fault of the local disk, if there is one. The network's faults are raised."""
        try:
            with replacing(path) as file:
                file.write(data)
                while file.tell() < size:
                    file.write(await self._fetch(key, file.tell()))
        except OSError as error:
            return error.strerror or str(error)
        return ""

    async def _fetch(self, key: str, offset: int) -> bytes:
        with suppress(OSError):
            if data := await self._ask(cluster_worker.send, key, offset):
                return bytes(data)
        raise EOFError(f"{key} cannot be fetched whole")

    def _no_room(self, cause: str) -> Reply:
        return "failed", (
            f"The Dask worker {self.name} cannot write to its local directory ({cause}). Give the "
            "workers a larger one with Dask's --local-directory, and resume."
        )


def _batches(paths: list[str]) -> Iterator[list[Piece]]:
    """Small files travel together. One that has just gone is left out, and shows as lost later."""
    batch: list[Piece] = []
    filled = 0
    for path in paths:
        with suppress(FileNotFoundError), open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            for offset in range(0, size, CHUNK):
                data = file.read(CHUNK)
                batch.append(Piece(os.path.basename(path), offset, data, offset + CHUNK >= size))
                filled += len(data)
                if filled >= CHUNK:
                    yield batch
                    batch, filled = [], 0
    if batch:
        yield batch
