"""What does the work of one local core: a thread of this process, or a worker process."""

from __future__ import annotations

import asyncio
import json
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from types import ModuleType
from typing import TYPE_CHECKING

from sirena.errors import SirenaError
from sirena.execution import call, machine
from sirena.execution.task import OnProgress

if TYPE_CHECKING:
    from sirena.execution.call import Reply, Request

_WORKER = os.path.join(os.path.dirname(os.path.abspath(__file__)), "worker.py")
_THREAD_PATIENCE = 1.0


class ThreadRunner:
    def __init__(self, core: ModuleType) -> None:
        self._core = core
        self._thread = ThreadPoolExecutor(1, "sirena-core")
        self._stop = threading.Event()
        self._cpu_seconds = 0.0

    async def perform(self, request: Request, on_progress: OnProgress) -> Reply:
        loop = asyncio.get_running_loop()
        stop = self._stop = threading.Event()

        def progress(fraction: float) -> None:
            if stop.is_set():
                raise call.StoppedError
            self._cpu_seconds = time.thread_time()
            loop.call_soon_threadsafe(on_progress, fraction)

        def work() -> Reply:
            reply = call.perform(self._core, request, progress)
            self._cpu_seconds = time.thread_time()
            return reply

        running = loop.run_in_executor(self._thread, work)
        try:
            return await asyncio.shield(running)
        except asyncio.CancelledError:
            stop.set()
            await asyncio.wait([running], timeout=_THREAD_PATIENCE)
            raise

    def memory_bytes(self) -> int:
        """A thread has none of its own."""
        return 0

    def cpu_seconds(self) -> float:
        return self._cpu_seconds

    def stop(self) -> None:
        """End the call in progress, which then replies "stopped"."""
        self._stop.set()

    def close(self) -> None:
        self.stop()
        self._thread.shutdown(wait=False)


class ProcessRunner:
    """Starts its worker when it is first needed, and again after it died or was stopped."""

    def __init__(self, core: ModuleType) -> None:
        self._core = core
        self._worker: _Worker | None = None

    async def perform(self, request: Request, on_progress: OnProgress) -> Reply:
        if self._worker is None or self._worker.ended:
            try:
                self._worker = _Worker(self._core)
            except OSError as error:
                raise SirenaError(
                    f"A worker process cannot be started: {error.strerror}. Try fewer --cores."
                ) from error
        worker = self._worker
        try:
            return await worker.ask(request, on_progress)
        except asyncio.CancelledError:
            # A large process takes a while to go. All get their signal before any is waited for.
            worker.process.kill()
            try:
                await asyncio.sleep(0)
            finally:
                worker.end(stopped=True)
            raise

    def memory_bytes(self) -> int:
        worker = self._worker
        return call.resident_bytes(worker.pid) if worker and not worker.ended else 0

    def cpu_seconds(self) -> float:
        worker = self._worker
        return machine.cpu_seconds(worker.pid) if worker and not worker.ended else 0.0

    def stop(self) -> None:
        if self._worker:
            self._worker.end(stopped=True)

    close = stop


class _Worker:
    """The engine's end of one worker process's pipes."""

    def __init__(self, core: ModuleType) -> None:
        self._loop = asyncio.get_running_loop()
        their_requests, self._requests = os.pipe()
        self._replies, their_replies = os.pipe()
        self._chatter, their_chatter = os.pipe()
        pipes = (their_requests, their_replies)
        try:
            self.process = subprocess.Popen(
                [
                    sys.executable,
                    "-S",
                    _WORKER,
                    core.__name__,
                    str(core.__file__),
                    *map(str, pipes),
                ],
                stdin=subprocess.DEVNULL,
                stdout=their_chatter,
                stderr=their_chatter,
                pass_fds=pipes,
            )
        except OSError:
            self._close_pipes()
            raise
        finally:
            for descriptor in (*pipes, their_chatter):
                os.close(descriptor)
        self.pid = self.process.pid
        self.ended = False
        self._unsent = memoryview(b"")
        self._received = bytearray()
        self._last_words = b""
        self._reply: asyncio.Future[Reply] | None = None
        self._on_progress: OnProgress | None = None
        for descriptor in (self._requests, self._replies, self._chatter):
            os.set_blocking(descriptor, False)
        self._loop.add_reader(self._replies, self._receive)
        self._loop.add_reader(self._chatter, self._overhear)

    def ask(self, request: Request, on_progress: OnProgress) -> asyncio.Future[Reply]:
        self._unsent = memoryview(json.dumps(request).encode() + b"\n")
        self._reply, self._on_progress = self._loop.create_future(), on_progress
        self._send()
        return self._reply

    def _send(self) -> None:
        try:
            self._unsent = self._unsent[os.write(self._requests, self._unsent) :]
        except BlockingIOError:
            pass
        except BrokenPipeError:
            self.end(stopped=False)
            return
        if self._unsent:
            self._loop.add_writer(self._requests, self._send)
        else:
            self._loop.remove_writer(self._requests)

    def _receive(self) -> None:
        data = os.read(self._replies, 1 << 16)
        if not data:
            self.end(stopped=False)
            return
        self._received += data
        if b"\n" not in data:
            return
        *lines, self._received = self._received.split(b"\n")
        for message in map(json.loads, lines):
            if isinstance(message, list):
                self._answer((message[0], message[1]))
            elif self._on_progress:
                self._loop.call_soon(self._on_progress, message)

    def _overhear(self) -> None:
        """Keep the end of what it prints: FLINT says there why it aborts."""
        with suppress(BlockingIOError):
            data = os.read(self._chatter, 1 << 16)
            self._last_words = (self._last_words + data)[-400:]
            if not data:
                self._loop.remove_reader(self._chatter)

    def _answer(self, reply: Reply) -> None:
        if self._reply and not self._reply.done():
            self._reply.set_result(reply)

    def end(self, stopped: bool) -> None:
        if self.ended:
            return
        self.ended = True
        if not stopped:  # Its pipe closes a moment before it has its own exit status.
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(0.2)
        self.process.kill()
        status = self.process.wait()
        self._overhear()
        self._loop.remove_writer(self._requests)
        self._loop.remove_reader(self._replies)
        self._loop.remove_reader(self._chatter)
        self._close_pipes()
        self._answer(("stopped", "") if stopped else ("died", _cause(status, self._last_words)))

    def _close_pipes(self) -> None:
        for descriptor in (self._requests, self._replies, self._chatter):
            os.close(descriptor)


def _cause(status: int, output: bytes) -> str:
    cause = f"exit status {status}"
    if status < 0:
        cause = f"signal {-status}, {signal.strsignal(-status)}"
    lines = output.decode(errors="replace").strip().splitlines()
    return f"{cause}; it printed {lines[-1].strip()!r}" if lines else cause
