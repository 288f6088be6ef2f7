"""One run's folder."""

from __future__ import annotations

import os
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from sirena.errors import SirenaError
from sirena.events import Ended
from sirena.execution.folders import remove_folder
from sirena.model.options import Options
from sirena.model.result import Result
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
CHECKPOINTS = "checkpoints"


def write_private(path: Path, data: bytes) -> None:
    """Readers find the old content or the new."""
    draft = path.with_name(f".{path.name}.{os.urandom(4).hex()}")
    try:
        with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
            file.write(data)
        draft.replace(path)
    except BaseException:
        with suppress(OSError):
            draft.unlink()
        raise


def input_bytes(job: Job) -> bytes:
    return job.input_text.encode(errors="surrogatepass")


class Run:
    def __init__(self, folder: Path, job: Job | None = None, notice: str = "") -> None:
        self.folder = folder
        self.notice = notice
        """A warning for its engine to give, if the run could not be put in the state folder."""
        self._job = job
        self._manifest = read_manifest(folder / MANIFEST)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Run) and self.folder == other.folder

    def __hash__(self) -> int:
        return hash(self.folder)

    def __repr__(self) -> str:
        return f"Run({self.id!r})"

    @property
    def id(self) -> str:
        return self.folder.name

    @property
    def name(self) -> str:
        return self._manifest.name

    @property
    def created(self) -> float:
        return self._manifest.created

    @property
    def options(self) -> Options:
        return self._manifest.options

    @property
    def source_path(self) -> Path | None:
        return self._manifest.source_path

    @property
    def output_path(self) -> Path | None:
        return self._manifest.output_path

    @property
    def is_readable(self) -> bool:
        """If not, it shows as failed, with the reason, and can only be deleted."""
        return not self._manifest.fault

    @property
    def checkpoints(self) -> Path:
        return self.folder / CHECKPOINTS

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
        self._usable_manifest()
        try:
            return (self.folder / INPUT).read_bytes().decode(errors="surrogatepass")
        except (OSError, ValueError) as error:
            raise UnreadableRunError(f"The input of run {self.id} cannot be read.") from error

    def job(self) -> Job:
        if self._job is None:
            from sirena.reading.problem import parse_problem

            manifest, text = self._usable_manifest(), self.input_text()
            problem = parse_problem(text, manifest.name)
            paths = (manifest.source_path, manifest.output_path)
            self._job = Job(manifest.name, text, problem, manifest.options, *paths)
        return self._job

    def replace_job(self, job: Job) -> None:
        """Before a resume, for more memory, say. Checkpoints of the same work still count."""
        self._usable_manifest()
        claim = self.claim()
        try:
            manifest = manifest_of(job, self.created)
            if job.input_text != self.input_text():
                write_private(self.folder / INPUT, input_bytes(job))
            if manifest != self._manifest:
                write_private(self.folder / MANIFEST, manifest_text(manifest).encode())
        except OSError as error:
            raise self._cannot("changed", error) from error
        finally:
            claim.close()
        self._job, self._manifest = job, manifest

    def result(self) -> Result:
        from sirena.writing.stored.reader import result_from_json

        self._usable_manifest()
        path = self.folder / RESULT
        try:
            return result_from_json(path.read_text("utf-8", errors="replace"), str(path))
        except FileNotFoundError as error:
            raise SirenaError(f"The run {self.id} has no result. Resume it to get one.") from error
        except OSError as error:
            raise self._cannot("read", error) from error

    def save_result(self, result: Result) -> None:
        from sirena.writing.stored.writer import result_to_json

        self._usable_manifest()
        try:
            write_private(self.folder / RESULT, result_to_json(result).encode(errors="replace"))
        except OSError as error:
            cause = f"The result cannot be saved in {self.folder}: {error.strerror}."
            raise SirenaError(cause) from error

    def claim(self) -> Claim:
        """Raises if another engine has the run."""
        self._usable_manifest()
        try:
            return Claim.take(self.folder / STATUS)
        except OSError as error:
            raise self._cannot("started", error) from error

    def cancel(self) -> None:
        """Asks its engine to stop, from any process or machine, and returns at once."""
        if self.status().state == "running":
            try:
                (self.folder / CANCEL).touch(0o600)
            except OSError as error:
                raise self._cannot("cancelled", error) from error

    def delete(self) -> None:
        if read_status(self.folder / STATUS)[0].state == "running":
            raise SirenaError(f"The run {self.id} is still running. Cancel it first.")
        # Under a hidden name it leaves every list at once, even if its removal is interrupted.
        hidden = self.folder.with_name(f".deleted-{self.id}")
        try:
            self.folder.rename(hidden)
        except FileNotFoundError:
            return
        except OSError as error:
            raise self._cannot("deleted", error) from error
        remove_folder(hidden)

    def _usable_manifest(self) -> Manifest:
        if self._manifest.fault:
            raise UnreadableRunError(self._manifest.fault)
        return self._manifest

    def _cannot(self, action: str, error: OSError) -> SirenaError:
        return SirenaError(f"The run in {self.folder} cannot be {action}: {error.strerror}.")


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
