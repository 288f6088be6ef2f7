"""The engine of a run: in this process, or in one of its own that outlives the terminal."""

import asyncio
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import closing, suppress

from sirena import reduction
from sirena.errors import SirenaError
from sirena.events import Emit, Ended, Event, Message, StageStarted, Started, ignore
from sirena.execution.executors import open_executor
from sirena.files import remove
from sirena.model.result import Result
from sirena.runs.cache import account_for
from sirena.runs.delivery import deliver
from sirena.runs.event_log import EventWriter
from sirena.runs.run import CANCEL, ENGINE_OUTPUT, EVENTS, Run
from sirena.runs.status import Claim

_LOOK_EVERY = 0.1


class RunCancelledError(SirenaError):
    """`Run.cancel` stopped the run, perhaps from another terminal."""


class Engine:
    """Holds a run's claim, and records what happens in its event log and its status."""

    def __init__(self, run: Run, claim: Claim, emit: Emit = ignore) -> None:
        self._run = run
        self._claim = claim
        self._listener = emit
        self._log = EventWriter(run.folder / EVENTS)
        self._has_ended = threading.Event()
        self._guard = threading.Lock()
        self.cancel_reason: str | None = None
        """Set it, from any thread or a signal handler, to cancel."""

    def emit(self, event: Event) -> None:
        self._log.add(event)
        self._listener(event)

    def begin(self, pid: int, resumed: bool) -> None:
        self._claim.begin(pid)
        self.emit(Started(resumed))
        if self._run.notice:
            self.emit(Message("warning", self._run.notice))

    def end(self, ended: Ended) -> None:
        with self._guard:
            if self._has_ended.is_set():
                return
            self._has_ended.set()
            self._log.flush()
            self._claim.end(ended)  # First, so that the status agrees with whoever reads `Ended`.
            self._log.add(ended)
        self._listener(ended)

    def close(self) -> None:
        self._has_ended.set()
        self._log.close()
        self._claim.close()

    async def work(self, in_process: bool, on_stall: Callable[[], None] | None = None) -> Result:
        """A detached engine gives `on_stall`, for a cancel that has had no effect in a second."""
        work = asyncio.create_task(self._reduce(in_process, has_caller=on_stall is None))
        threading.Thread(
            target=self._flush_and_await_cancel, args=(work, on_stall), daemon=True
        ).start()
        try:
            result = await work
        except (asyncio.CancelledError, KeyboardInterrupt):
            if self.cancel_reason is None:
                self.end(Ended("cancelled", "It was interrupted."))
                raise
            self.end(Ended("cancelled", self.cancel_reason))
            raise RunCancelledError(
                f"The run was cancelled. {self.cancel_reason}".strip()
            ) from None
        except SirenaError as error:
            self.end(Ended("failed", str(error)))
            raise
        except MemoryError as error:
            reason = "The engine ran out of memory. Free some and resume: finished work is kept."
            self.end(Ended("failed", reason))
            raise SirenaError(reason) from error
        except Exception as error:
            self.end(Ended("failed", f"Internal error: {type(error).__name__}: {error}"))
            raise
        self.end(Ended("finished"))
        account_for(self._run)
        return result

    async def _reduce(self, in_process: bool, has_caller: bool) -> Result:
        job = self._run.job()
        async with open_executor(
            job.options, self._run.checkpoints, self.emit, in_process
        ) as cores:
            result = await reduction.reduce_problem(job.problem, job.options, cores, self.emit)
        self.emit(StageStarted("writing"))
        await asyncio.sleep(0)  # The last chance for a cancel: from here on, the result is kept.
        deliver(self._run, result, self.emit, has_caller)
        return result

    def _flush_and_await_cancel(
        self, work: asyncio.Task[Result], on_stall: Callable[[], None] | None
    ) -> None:
        """Runs on a thread, so that long arithmetic in the event loop does not delay it."""
        while self.cancel_reason is None:
            if self._has_ended.wait(_LOOK_EVERY):
                return
            self._log.flush_if_due()
            if os.path.exists(self._run.folder / CANCEL):
                self.cancel_reason = ""
        with suppress(RuntimeError):  # The loop has just closed.
            work.get_loop().call_soon_threadsafe(work.cancel)
        if not self._has_ended.wait(1.0) and on_stall:
            on_stall()


def _claim(run: Run) -> tuple[Claim, bool]:
    """Also says whether an engine has had the run before."""
    resumed = run.status().started is not None
    claim = run.claim()
    for stale in (CANCEL, ENGINE_OUTPUT):
        remove(run.folder / stale)
    return claim, resumed


async def execute(run: Run, emit: Emit = ignore, in_process: bool | None = None) -> Result:
    """Runs or resumes here, keeps the result in the run, and writes the job's output if it has one.

    Tasks start on threads and move to workers if they prove large, unless `in_process` is False.
    `emit` gets every event, from `Started` to `Ended`.
    """
    claim, resumed = _claim(run)
    with closing(Engine(run, claim, emit)) as engine:
        engine.begin(os.getpid(), resumed)
        return await engine.work(in_process is not False)


def start_detached(run: Run) -> None:
    """Runs or resumes in a new process and session. The run shows as running on return."""
    claim, resumed = _claim(run)
    # The new process inherits the lock, so there is no moment at which the run has no engine.
    command = [sys.executable, "-m", "sirena.runs.detached", str(run.folder), str(claim.descriptor)]
    with closing(Engine(run, claim)) as engine:
        try:
            flags = os.O_WRONLY | os.O_CREAT | os.O_APPEND
            with open(os.open(run.folder / ENGINE_OUTPUT, flags, 0o600), "ab") as output:
                process = subprocess.Popen(
                    command,
                    stdin=subprocess.PIPE,
                    stdout=output,
                    stderr=output,
                    cwd=run.folder,
                    pass_fds=[claim.descriptor],
                    start_new_session=True,
                )
        except OSError as error:
            reason = f"The engine cannot be started: {error.strerror}."
            engine.end(Ended("failed", reason))
            raise SirenaError(reason) from error
        engine.begin(process.pid, resumed)
    # It waits for the end of its input before it writes anything. Reaping it leaves no zombie.
    threading.Thread(target=process.communicate, daemon=True).start()
