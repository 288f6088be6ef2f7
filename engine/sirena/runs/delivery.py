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


def deliver(run: Run, result: Result, emit: Emit, has_caller: bool) -> None:
    """Raises, saying where the result is, if it reaches neither the output nor a caller."""
    output = run.job().output_path
    unsaved = _fault_of(lambda: run.save_result(result), run.folder)
    format = result.options.output_format
    unwritten = output and _fault_of(lambda: export(result, output, format), output.parent)
    fault = unwritten or ("" if output or has_caller else unsaved)
    if fault:
        copy = _rescue(run, result) if unsaved else None
        where = f"The result is in {copy}" if copy else f"The run {run.id} keeps the work"
        raise ResumableError(f"{fault.rstrip('.')}. {where}. Fix the cause and resume to write it.")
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
