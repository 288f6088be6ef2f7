"""One run's folder."""

from __future__ import annotations

import os
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from sirena.errors import SirenaError
from sirena.events import Ended
from sirena.execution.folders import remove_folder
from sirena.files import write_private as write_private
from sirena.model.result import Result
from sirena.reading.problem import parse_problem
from sirena.runs.event_log import EventReader, Logged
from sirena.runs.job import Job
from sirena.runs.manifest import (
    Manifest,
    UnreadableRunError,
    manifest_of,
    manifest_text,
    read_manifest,
)
from sirena.runs.status import Claim, Status, read_status

MANIFEST = "job.json"
INPUT = "input.txt"
STATUS = "status.json"
EVENTS = "events.jsonl"
RESULT = "result.json"
ENGINE_OUTPUT = "engine.log"
CANCEL = "cancel"


def input_bytes(job: Job) -> bytes:
    return job.input_text.encode(errors="surrogatepass")


def read_result(text: str, source: str) -> Result:
    """The reader loads only now, because it needs the whole algebra, and most runs never read."""
    from sirena.writing.stored.reader import result_from_json

    return result_from_json(text, source)


class Run:
    def __init__(self, folder: Path, job: Job | None = None, notice: str = "") -> None:
        self.folder = folder
        self.id = folder.name
        self.checkpoints = folder / "checkpoints"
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
    def has_result(self) -> bool:
        return self.is_readable and os.path.exists(self.folder / RESULT)

    def status(self) -> Status:
        """Cheap enough to ask a few times a second."""
        if self._manifest.fault:
            return Status("failed", self._manifest.fault)
        status, is_unexplained = read_status(self.folder / STATUS)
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
            text = self.input_text()
            problem = parse_problem(text, self.name, self.options.define)
            paths = (self.source_path, self.output_path)
            self._job = Job(self.name, text, problem, self.options, *paths)
        return self._job

    def replace_job(self, job: Job) -> None:
        """Changes the job before a resume, as for more memory. The checkpoints stay valid."""
        manifest = manifest_of(job, self.created)
        with closing(self.claim()), self._explained("changed"):
            if job.input_text != self.input_text():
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
            return read_result(path.read_text("utf-8", errors="replace"), str(path))

    def save_result(self, result: Result) -> None:
        from sirena.writing.stored.writer import result_to_json

        self._check_readable()
        try:
            write_private(self.folder / RESULT, result_to_json(result).encode(errors="replace"))
        except OSError as error:
            cause = f"The result cannot be saved in {self.folder}: {error.strerror}."
            raise SirenaError(cause) from error

    def claim(self) -> Claim:
        """Raises if another engine has the run."""
        self._check_readable()
        with self._explained("started"):
            return Claim.take(self.folder / STATUS)

    def cancel(self) -> None:
        """Asks its engine to stop, from any process or machine, and returns at once."""
        if self.status().state == "running":
            with self._explained("cancelled"):
                (self.folder / CANCEL).touch(0o600)

    def delete(self) -> None:
        if read_status(self.folder / STATUS)[0].state == "running":
            raise SirenaError(f"The run {self.id} is still running. Cancel it first.")
        # Under a hidden name it leaves every list at once, even if its removal is interrupted.
        hidden = self.folder.with_name(f".deleted-{self.id}")
        with self._explained("deleted"), suppress(FileNotFoundError):
            self.folder.rename(hidden)
        remove_folder(hidden)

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
