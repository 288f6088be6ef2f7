"""The engine of a run: in this process, or in one of its own that outlives the terminal."""

import asyncio
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

from sirena import reduction
from sirena.errors import ResumableError, SirenaError
from sirena.events import Emit, Ended, Event, Message, Started, ignore
from sirena.execution import faults
from sirena.execution.executors import open_executor
from sirena.execution.memory import Budget, out_of_memory_in_engine
from sirena.execution.refusal import is_refusal
from sirena.execution.watchdog import watchdog
from sirena.files import remove, remove_drafts
from sirena.model.options import JobStage
from sirena.model.result import Result
from sirena.runs import lease
from sirena.runs.cache import account_for, keep_reusable, making_room, storage_of
from sirena.runs.delivery import Delivery
from sirena.runs.event_log import EventWriter
from sirena.runs.run import CANCEL, ENGINE_OUTPUT, INPUT, MANIFEST, RESULT, Run
from sirena.runs.status import EVENTS, Claim, Status

_LOOK_EVERY = 0.1


class RunCancelledError(ResumableError):
    """`Run.cancel` stopped the run, perhaps from another terminal."""


class RunLostError(SirenaError):
    """The run was deleted, or another engine took it over. This engine writes nothing more."""


class _UnawaitedThreads(ThreadPoolExecutor):
    """For `asyncio.to_thread`. An engine that has stopped does not wait for such a computation."""

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        super().shutdown(wait=False, cancel_futures=True)


class Engine:
    """Holds a run's claim, and records what happens in its event log and its status."""

    def __init__(self, run: Run, claim: Claim, emit: Emit = ignore) -> None:
        self._run = run
        self._claim = claim
        self._listener = emit
        self._log = EventWriter(run.folder / EVENTS)
        self._has_ended = threading.Event()
        self._guard = threading.Lock()
        self._stage = "reading"
        self.cancel_reason: str | None = None
        """Set it, from any thread or a signal handler, to cancel."""

    def emit(self, event: Event) -> None:
        self._stage = faults.stage_after(event, self._stage)
        self._log.add(event)
        self._listener(event)

    def begin(self, pid: int, resumed: bool, earlier: float = 0.0) -> None:
        self._claim.begin(pid, earlier)
        self.emit(Started(resumed, self._run.has_result))
        if self._run.notice:
            self.emit(Message("warning", self._run.notice))

    def end(self, ended: Ended) -> None:
        with self._guard:
            if self._has_ended.is_set():
                return
            self._has_ended.set()
            if self._is_ours():
                self._log.flush()
                self._claim.end(ended)  # First, so that the status agrees with `Ended`.
                self._log.add(ended)
        self._listener(ended)

    def close(self) -> None:
        self._has_ended.set()
        self._log.close()
        self._claim.close()

    async def work(
        self, in_process: bool, has_caller: bool = True, until: JobStage = "export"
    ) -> Result:
        folder, lock = str(self._run.folder), self._claim.descriptor
        os.set_inheritable(lock, True)  # For the watchdog's successor. Workers do not get it.
        watchdog.attend_run(folder, lock, CANCEL)
        asyncio.get_running_loop().set_default_executor(_UnawaitedThreads())
        work = asyncio.create_task(self._reduce(in_process, has_caller, until))
        try:
            threading.Thread(target=self._supervise, args=(work,), daemon=True).start()
            result = await work
        except BaseException as error:
            work.cancel()
            ended, explained = self._ending_of(error)
            self.end(ended)
            if explained is error:
                raise
            raise explained from error
        else:
            watchdog.attend_run(folder, lock, "")
            self.end(Ended("finished"))
            return result
        finally:
            if (self._run.folder / MANIFEST).exists():
                account_for(self._run)
            else:
                with suppress(SirenaError):
                    self._run.delete()  # The folder was removed, but not its work folder.

    def _ending_of(self, error: BaseException) -> tuple[Ended, BaseException]:
        """Also what to raise."""
        if not self._is_ours():
            is_there = (self._run.folder / MANIFEST).exists()
            cause = "taken over by another engine" if is_there else "deleted"
            error = RunLostError(f"The run {self._run.id} was {cause}, so this engine stops.")
        elif not isinstance(error, Exception):
            if self.cancel_reason is None:
                return Ended("cancelled", "It was interrupted."), error
            text = f"The run was cancelled. {self.cancel_reason}".strip()
            return Ended("cancelled", self.cancel_reason), RunCancelledError(text)
        elif is_refusal(error):
            error = out_of_memory_in_engine()
        elif faults.is_our_fault(error):
            log = self._run.folder / ENGINE_OUTPUT
            error = faults.reported(error, self._stage, log, self._run.checkpoints)
        return Ended("failed", str(error)), error

    def _is_ours(self) -> bool:
        if not (is_ours := self._claim.renew()):
            self._log.abandon()
        return is_ours

    async def _reduce(self, in_process: bool, has_caller: bool, until: JobStage) -> Result:
        run, emit, budget = self._run, self.emit, Budget(self._run.options)
        output = run.output_path if until == "export" else None
        delivery = Delivery(run, output)

        def keep(result: Result) -> None:
            if not self._is_ours():
                raise RunLostError
            delivery.keep(result)

        with budget.guarding_engine():
            storage = storage_of(run)
            async with open_executor(
                run.options, storage, emit, in_process, budget=budget
            ) as cores:
                if stored := run.latest_result(lambda text: emit(Message("warning", text))):
                    # The executor does not see which of the checkpoints this came from.
                    storage.reusable |= {x.name for each in storage.folders for x in each.glob("*")}
                result = await reduction.run_stages(
                    stored or reduction.Text(run.job().input_text, run.name),
                    run.options,
                    cores,
                    emit,
                    until="export" if output or has_caller else "values",
                    keep=keep,
                    export=delivery.export,
                )
            delivery.conclude(result, emit, has_caller)
        keep_reusable(run, storage, emit)
        return result

    def _supervise(self, work: asyncio.Task[Result]) -> None:
        """Flushes the log, renews the lease and looks for a cancel, on a thread of its own."""
        beat_at, is_cancelled = 0.0, False
        while not self._has_ended.wait(_LOOK_EVERY):
            now = time.monotonic()
            self._log.flush_if_due()
            if now >= beat_at:
                beat_at = now + lease.BEAT_EVERY
                if not self._is_ours():
                    self.cancel_reason = ""
            # NFS would remember for a minute that a name is absent. A listing asks the server.
            with suppress(OSError):
                if self.cancel_reason is None and CANCEL in os.listdir(self._run.folder):
                    self.cancel_reason = ""
            if self.cancel_reason is not None and not is_cancelled:
                is_cancelled = True
                with suppress(RuntimeError):  # The loop has just closed.
                    work.get_loop().call_soon_threadsafe(work.cancel)


def _claim(run: Run) -> tuple[Claim, Status]:
    """Also the status that the previous engine left."""
    before = run.status()
    claim = making_room(run.folder, run.claim)
    for stale in (CANCEL, ENGINE_OUTPUT):
        remove(run.folder / stale)
    remove_own_drafts(run)
    return claim, before


def remove_own_drafts(run: Run) -> None:
    """Those that a killed engine left."""
    for name in (INPUT, MANIFEST, RESULT):
        remove_drafts(run.folder / name)
    if run.output_path:
        remove_drafts(run.output_path)


async def execute(run: Run, emit: Emit = ignore, in_process: bool | None = None) -> Result:
    """Runs or resumes here, keeps the result in the run, and writes the job's output if it has one.

    Tasks start on threads and move to workers if they prove large, unless `in_process` is False.
    `emit` gets every event, from `Started` to `Ended`.
    """
    claim, before = _claim(run)
    with closing(Engine(run, claim, emit)) as engine:
        engine.begin(os.getpid(), before.started is not None, before.seconds)
        return await engine.work(in_process is not False)


def start_detached(run: Run, until: JobStage = "export") -> None:
    """Runs or resumes in a new process and session. The run shows as running on return."""
    claim, before = _claim(run)
    # The new process inherits the lock and is handed the lease, so the run always has an engine.
    command = [sys.executable, "-m", "sirena.runs.detached", str(run.folder), str(claim.descriptor)]
    with closing(Engine(run, claim)) as engine:
        try:
            flags = os.O_WRONLY | os.O_CREAT | os.O_APPEND
            with open(os.open(run.folder / ENGINE_OUTPUT, flags, 0o600), "ab") as output:
                process = subprocess.Popen(
                    [*command, until],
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
        engine.begin(process.pid, before.started is not None, before.seconds)
        held, claim.lease = claim.lease, None
        with suppress(OSError):
            if held and process.stdin:
                os.write(process.stdin.fileno(), held.file_name.encode())
    # It waits for the end of its input before it writes anything. Reaping it leaves no zombie.
    threading.Thread(target=process.communicate, daemon=True).start()
