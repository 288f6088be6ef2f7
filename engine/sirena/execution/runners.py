"""What does the work of one local core: a thread of this process, or a worker process."""

from __future__ import annotations

import asyncio
import errno
import json
import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from subprocess import PIPE, Popen, TimeoutExpired
from types import ModuleType

from sirena.errors import ResumableError
from sirena.execution import call, machine
from sirena.execution.call import Reply, Request
from sirena.execution.refusal import is_refusal, refused
from sirena.execution.task import OnProgress

_WORKER = os.path.join(os.path.dirname(os.path.abspath(__file__)), "worker.py")
_THREAD_PATIENCE = 1.0
_MALLOC_SETTINGS = {
    # Otherwise glibc takes fresh pages for each table, and clearing those is a tenth of a run.
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(64 << 20),
    # A heap for the idle second thread would take 64 MB of what `ulimit -v` allows.
    "MALLOC_ARENA_MAX": "1",
}


class ThreadRunner:
    def __init__(self, core: ModuleType) -> None:
        self._core = core
        self._thread = ThreadPoolExecutor(1, "sirena-core")
        self._stop = threading.Event()
        self._cpu_seconds = 0.0
        self.is_closed = False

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

    def cpu_seconds(self) -> float:
        return self._cpu_seconds

    def stop(self) -> None:
        """End the call in progress, which then replies "stopped"."""
        self._stop.set()

    def close(self) -> None:
        self.is_closed = True
        self.stop()
        self._thread.shutdown(wait=False)


class ProcessRunner:
    """The engine's end of one worker process."""

    def __init__(self, core: ModuleType) -> None:
        their_end, self._lifeline = os.pipe()
        command = [sys.executable, "-S", _WORKER, str(core.__file__), str(their_end)]
        # Ctrl-C is for the engine to handle. The worker inherits this mask.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            self._process = Popen(
                [*command, *map(str, sys.path)],
                bufsize=0,
                stdin=PIPE,
                stdout=PIPE,
                stderr=PIPE,
                pass_fds=[their_end],
                env=_MALLOC_SETTINGS | os.environ,
            )
        except OSError as error:
            os.close(self._lifeline)
            if is_refusal(error):
                raise
            raise ResumableError(
                f"A worker process cannot be started: {error.strerror}. Try fewer --cores."
            ) from error
        finally:
            os.close(their_end)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        pipes = (self._process.stdin, self._process.stdout, self._process.stderr)
        self._requests, self._replies, self._printed = (pipe.fileno() for pipe in pipes if pipe)
        for descriptor in (self._requests, self._replies, self._printed):
            os.set_blocking(descriptor, False)
        self.pid = self._process.pid
        self.is_closed = False
        self._unsent = memoryview(b"")
        self._received = bytearray()
        self._last_printed = b""
        self._loop = asyncio.get_running_loop()
        self._reply: asyncio.Future[Reply] = self._loop.create_future()
        self._on_progress: OnProgress = lambda fraction: None
        self._loop.add_reader(self._replies, self._receive)
        self._loop.add_reader(self._printed, self._read_printed)

    async def perform(self, request: Request, on_progress: OnProgress) -> Reply:
        self._unsent = memoryview(json.dumps(request).encode() + b"\n")
        self._reply, self._on_progress = self._loop.create_future(), on_progress
        self._send()
        try:
            return await self._reply
        except asyncio.CancelledError:
            # A large process is slow to exit, so all get their signal before any is waited for.
            self._process.kill()
            try:
                await asyncio.sleep(0)
            finally:
                self.stop()
            raise

    def cpu_seconds(self) -> float:
        return 0.0 if self.is_closed else machine.usage(self.pid).cpu_seconds

    def stop(self, has_died: bool = False) -> None:
        if self.is_closed:
            return
        self.is_closed = True
        self._loop.remove_writer(self._requests)
        self._loop.remove_reader(self._replies)
        with self._process:
            if has_died:  # Its pipe closes a moment before it has its own exit status.
                with suppress(TimeoutExpired):
                    self._process.wait(0.2)
            self._process.kill()
            self._read_printed()
            self._loop.remove_reader(self._printed)
        os.close(self._lifeline)
        status = self._process.returncode
        if not has_died:
            self._answer(("stopped", ""))
        elif status == errno.ENOMEM:
            self._answer(("refused", refused()))
        else:
            was_killed = -status in (signal.SIGKILL, signal.SIGTERM, signal.SIGHUP, signal.SIGXCPU)
            self._answer(("died" if was_killed else "crashed", _cause(status, self._last_printed)))

    close = stop

    def _send(self) -> None:
        try:
            self._unsent = self._unsent[os.write(self._requests, self._unsent) :]
        except BlockingIOError:
            pass
        except BrokenPipeError:
            self.stop(has_died=True)
            return
        if self._unsent:
            self._loop.add_writer(self._requests, self._send)
        else:
            self._loop.remove_writer(self._requests)

    def _receive(self) -> None:
        data = os.read(self._replies, 1 << 16)
        self._received += data
        if not data:
            self.stop(has_died=True)
        elif b"\n" in data:
            *lines, self._received = self._received.split(b"\n")
            for message in map(json.loads, lines):
                if isinstance(message, list):
                    self._answer((message[0], message[1]))
                else:
                    self._loop.call_soon(self._on_progress, message)

    def _read_printed(self) -> None:
        """Keeps the end of what the worker prints: FLINT says there why it aborts."""
        with suppress(BlockingIOError):
            data = os.read(self._printed, 1 << 16)
            self._last_printed = (self._last_printed + data)[-400:]
            if not data:
                self._loop.remove_reader(self._printed)

    def _answer(self, reply: Reply) -> None:
        if not self._reply.done():
            self._reply.set_result(reply)


def _cause(status: int, output: bytes) -> str:
    cause = f"exit status {status}"
    if status < 0:
        cause = f"signal {-status}, {signal.strsignal(-status)}"
    lines = output.decode(errors="replace").strip().splitlines()
    return f"{cause}; it printed {lines[-1].strip()!r}" if lines else cause
