"""One run's folder."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from sirena.errors import InputError, SirenaError
from sirena.events import Ended
from sirena.execution.folders import folder_bytes, is_own_folder, remove_folder
from sirena.files import remove, write_private
from sirena.runs import lease
from sirena.runs.event_log import EventReader, Logged
from sirena.runs.job import Job
from sirena.runs.manifest import (
    Manifest,
    UnreadableRunError,
    manifest_of,
    manifest_text,
    read_manifest,
)
from sirena.runs.places import CHECKPOINTS, run_roots, spare_folders
from sirena.runs.status import EVENTS, AlreadyRunningError, Claim, Status, read_status

if TYPE_CHECKING:
    from sirena.model.problem import Problem
    from sirena.model.result import Result

MANIFEST = "job.json"
INPUT = "input.txt"
RESULT = "result.json"
DAMAGED = "damaged-result.json"
ENGINE_OUTPUT = "engine.log"
CANCEL = "cancel"


def input_bytes(job: Job) -> bytes:
    return job.input_text.encode(errors="surrogatepass")


def _read_result(text: str, source: str, is_own: bool = False) -> Result:
    from sirena.writing.stored import reader  # Listing runs needs no algebra.

    return (reader.unchanged_result if is_own else reader.result_from_json)(text, source)


class Run:
    def __init__(self, folder: Path, job: Job | None = None, notice: str = "") -> None:
        self.folder = folder
        self.id = folder.name
        self.notice = notice
        """A warning for its engine to give, if the run could not be put in the state folder."""
        self._adopt(read_manifest(folder / MANIFEST), job)

    def _adopt(self, manifest: Manifest, job: Job | None) -> None:
        self._manifest, self._job = manifest, job
        self.name, self.created, self.options = manifest.name, manifest.created, manifest.options
        self.source_path, self.output_path = manifest.source_path, manifest.output_path
        self.is_readable = not manifest.fault
        """If not, it shows as failed, with the reason, and can only be deleted."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Run) and self.folder == other.folder

    def __hash__(self) -> int:
        return hash(self.folder)

    @property
    def checkpoint_folders(self) -> list[Path]:
        """Wherever its checkpoints may be. New ones go to the first."""
        work = self._checkpoints_in(self._manifest.work_folders)
        return [*work, self.folder / CHECKPOINTS, *self.spare_checkpoint_folders]

    @property
    def checkpoints(self) -> Path:
        return self.checkpoint_folders[0]

    @property
    def spare_checkpoint_folders(self) -> list[Path]:
        """For when the first is full."""
        return self._checkpoints_in(spare_folders())

    def _checkpoints_in(self, folders: Iterable[Path]) -> list[Path]:
        """A shared place may have been cleared, and another user may have taken our name there."""
        ours = (each for each in folders if is_own_folder(each) or not os.path.lexists(each))
        return [folder / f"{CHECKPOINTS}-{self.id}" for folder in ours]

    def checkpoint_bytes(self) -> int:
        return sum(map(folder_bytes, set(self.checkpoint_folders)))

    def disk_bytes(self) -> int:
        """With the checkpoints that this host can see. It lists folders, so ask rarely."""
        return folder_bytes(self.folder) + self.checkpoint_bytes()

    @property
    def has_result(self) -> bool:
        return self.is_readable and os.path.exists(self.folder / RESULT)

    def status(self) -> Status:
        """Cheap enough to ask a few times a second."""
        if self._manifest.fault:
            return Status("failed", self._manifest.fault)
        status, is_unexplained = read_status(self.folder)
        if not is_unexplained:
            return status
        if not os.path.exists(self.folder):
            return Status("failed", "The run has been deleted.")
        if status.started is None:
            return Status("finished") if self.has_result else status
        with suppress(OSError):
            status = replace(status, ended=(self.folder / EVENTS).stat().st_mtime)
            printed = (self.folder / ENGINE_OUTPUT).read_text(errors="replace").strip().splitlines()
            if printed:
                last = next((line for line in printed if line.startswith("Fatal")), printed[-1])
                status = replace(status, reason=f"{status.reason} It printed: {last[:300]}")
        return status

    def events(self) -> EventTail:
        return EventTail(self)

    def input_text(self) -> str:
        self._check_readable()
        try:
            return (self.folder / INPUT).read_bytes().decode(errors="surrogatepass")
        except (OSError, ValueError) as error:
            raise UnreadableRunError(f"The input of run {self.id} cannot be read.") from error

    def job(self) -> Job:
        if self._job is None:
            paths = (self.source_path, self.output_path)
            self._job = Job(self.name, self.input_text(), self.options, *paths)
        return self._job

    def replace_job(self, job: Job) -> None:
        """Changes the job before a resume, as for more memory. The checkpoints stay valid."""
        manifest = manifest_of(job, self.created, self._manifest)
        with closing(self.claim()), self._explained("changed"):
            is_new_text = job.input_text != self.input_text()
            if is_new_text or not job.options.same_reduction(self.options):
                remove(self.folder / RESULT)
            if is_new_text:
                write_private(self.folder / INPUT, input_bytes(job))
            if manifest != self._manifest:
                write_private(self.folder / MANIFEST, manifest_text(manifest).encode())
        self._adopt(manifest, job)

    def result(self) -> Result:
        self._check_readable()
        if not self.has_result:
            raise SirenaError(f"The run {self.id} has no result. Resume it to get one.")
        path = self.folder / RESULT
        with self._explained("read"):
            text = path.read_text("utf-8", errors="replace")
        return _read_result(text, str(path), is_own=True)

    def latest_result(self, warn: Callable[[str], None] | None = None) -> Result | None:
        """The one to go on from: its own if that is sound, or else the one that is its input.

        An engine gives `warn`. A damaged result is then set aside, as it may hold edits or pins.
        """
        try:
            return self.result()
        except InputError as error:
            with suppress(OSError):
                if warn:
                    warn(f"{error}. It is made again, and the old one is kept as {DAMAGED}.")
                    os.replace(self.folder / RESULT, self.folder / DAMAGED)
        except SirenaError:
            pass
        return _read_result(self.input_text(), self.name) if self.job().is_stored_result else None

    def problem(self) -> Problem:
        """For those who need it outside the engine."""
        from sirena.diagrams.problem import problem_from_text

        found = self.latest_result()
        return (
            found.problem
            if found
            else problem_from_text(self.input_text(), self.name, self.options)
        )

    def save_result(self, result: Result) -> None:
        from sirena.writing.stored.writer import sealed_json

        self._check_readable()
        try:
            write_private(self.folder / RESULT, sealed_json(result).encode(errors="replace"))
        except OSError as error:
            cause = f"The result cannot be saved in {self.folder}: {error.strerror}."
            raise SirenaError(cause) from error

    def claim(self) -> Claim:
        """Raises if another engine has the run."""
        self._check_readable()
        with self._explained("started"):
            return Claim.take(self.folder)

    def wait_while_silent(self, say: Callable[[str], None]) -> None:
        """An engine that was killed on another host counts as running until its lease ends.

        A batch job that resumes it must wait for that. A heartbeat ends the wait at once.
        """
        owner, has_said = lease.owner_of(self.folder), False
        while owner and (host := self.status().host) and lease.owner_of(self.folder) == owner:
            silence = lease.silence(self.folder)
            if silence > lease.DEAD_AFTER:  # It holds a lock that we see, so it is only suspended.
                return
            if not has_said and silence > 3 * lease.BEAT_EVERY:
                text = f"its engine on {host} is silent. After {lease.DEAD_AFTER:.0f} s of that"
                say(f"{text}, this one takes over the run.")
                has_said = True
            time.sleep(lease.BEAT_EVERY / 4)

    def cancel(self) -> None:
        """Asks its engine to stop, from any process or machine, and returns at once."""
        if self.status().state == "running":
            with self._explained("cancelled"):
                (self.folder / CANCEL).touch(0o600)

    def delete(self) -> None:
        refusal = SirenaError(f"The run {self.id} is still running. Cancel it first.")
        if read_status(self.folder)[0].state == "running":
            raise refusal
        # Under a hidden name it leaves every list at once, even if its removal is interrupted.
        hidden = self.folder.with_name(f".deleted-{self.id}")
        with ExitStack() as claim, self._explained("deleted"), suppress(FileNotFoundError):
            try:
                with suppress(OSError):  # A full disk must not keep an old run from going.
                    claim.enter_context(closing(Claim.take(self.folder)))
            except AlreadyRunningError:
                raise refusal from None
            self.folder.rename(hidden)
        for folder in (*self.checkpoint_folders, hidden):
            remove_folder(folder)

    def _check_readable(self) -> None:
        if not self.is_readable:
            raise UnreadableRunError(self._manifest.fault)

    @contextmanager
    def _explained(self, action: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = f"The run in {self.folder} cannot be {action}: {error.strerror}."
            raise SirenaError(cause) from error


def list_runs() -> list[Run]:
    """The newest first."""
    runs: list[Run] = []
    for root in run_roots():
        with suppress(OSError), os.scandir(root) as entries:
            runs += [Run(root / e.name) for e in entries if e.is_dir() and e.name[0] != "."]
    return sorted(runs, key=lambda run: (run.created, run.id), reverse=True)


class EventTail:
    """A run's events from the beginning, and then as they come.

    They close with `Ended` even if the engine died before it could say so.
    """

    def __init__(self, run: Run) -> None:
        self._run = run
        self._reader = EventReader(run.folder / EVENTS)
        self._ending: Ended | None = None

    def read(self) -> list[Logged]:
        """Those since the last call. It never waits."""
        status = self._run.status()  # First, so that nothing can be logged after an ending.
        events = []
        for logged in self._reader.read() if self._run.is_readable else []:
            ending = logged.event if isinstance(logged.event, Ended) else None
            if not (ending and self._ending and ending.outcome == self._ending.outcome):
                events.append(logged)
            self._ending = ending
        if status.state != "running" and self._ending is None and status == self._run.status():
            self._ending = Ended(status.state, status.reason)
            events.append(Logged(status.ended or time.time(), self._ending))
        return events
