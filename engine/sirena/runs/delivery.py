"""A result goes to its run's folder and to the job's output. If one fails, the other has it."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from sirena.errors import ResumableError, SirenaError
from sirena.events import Emit, Message
from sirena.model.result import Result
from sirena.runs.cache import making_room
from sirena.runs.places import make_spare_folder, spare_folders
from sirena.runs.run import Run
from sirena.writing.export import SUFFIXES, export


class Delivery:
    def __init__(self, run: Run, output: Path | None) -> None:
        self._run, self._output = run, output
        self._kept: Result | None = None
        self._unsaved = self._unwritten = ""

    def keep(self, result: Result) -> None:
        if result is not self._kept:
            self._unsaved = _fault_of(lambda: self._run.save_result(result), self._run.folder)
            self._kept = result

    def export(self, result: Result) -> None:
        if output := self._output:
            format = result.options.output_format
            self._unwritten = _fault_of(lambda: export(result, output, format), output.parent)

    def conclude(self, result: Result, emit: Emit, has_caller: bool) -> None:
        """Raises, saying where the result is, if it reached neither the output nor a caller."""
        run, unsaved = self._run, self._unsaved
        if fault := self._unwritten or ("" if self._output or has_caller else unsaved):
            copy = _rescue(run, result) if unsaved else None
            where = f"The result is in {copy}" if copy else f"The run {run.id} keeps the work"
            advice = "Fix the cause and resume to write it."
            raise ResumableError(f"{fault.rstrip('.')}. {where}. {advice}")
        if unsaved:
            emit(Message("warning", unsaved))


def _fault_of(write: Callable[[], object], folder: Path) -> str:
    try:
        making_room(folder, write)
    except SirenaError as error:
        return str(error)
    return ""


def _rescue(run: Run, result: Result) -> Path | None:
    format = result.options.output_format
    for folder in spare_folders():
        with suppress(OSError, SirenaError):
            make_spare_folder(folder)
            path = folder / f"{run.id}{SUFFIXES[format]}"
            export(result, path, format)
            return path
    return None
