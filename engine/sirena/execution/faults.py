"""How a fault of our own is reported: as ours, with its stage, and with a log to send in."""

from __future__ import annotations

import time
import traceback
from pathlib import Path

from sirena.errors import InternalError, SirenaError
from sirena.events import Event

_STAGE_OF_TASK = {
    "eliminate_cut": "elimination",
    "link_block": "elimination",
    "select_masters": "trimming",
    "trim": "trimming",
    "replay": "replay",
    "solve_by_taylor": "replay",
    "sample": "replay",
    "reconstruct": "reconstruction",
}


class TaskFault(InternalError):
    """A task broke down. `details` is its traceback, which comes from another process."""

    def __init__(self, text: str, function: str, details: str = "") -> None:
        super().__init__(text)
        self.function = function
        self.details = details


def is_our_fault(error: BaseException) -> bool:
    """Faults of the system or of the installation are not."""
    others = SirenaError | MemoryError | OSError | ImportError
    return isinstance(error, TaskFault) or (
        isinstance(error, Exception) and not isinstance(error, others)
    )


def stage_after(event: Event, stage: str) -> str:
    """Folds events into the stage that was last at work."""
    found = getattr(event, "stage", "done")
    return stage if found == "done" else found


def reported(error: BaseException, stage: str, log: Path, checkpoints: Path) -> InternalError:
    """Appends the traceback to the log. Subsystems overlap, so a task's own stage goes first."""
    cause, details = f"{type(error).__name__}: {error}", ""
    if isinstance(error, TaskFault):
        cause, details = str(error), error.details
        stage = _STAGE_OF_TASK.get(error.function, stage)
    where = f"Please report it, with the input and the log {log}"
    try:
        log.touch(0o600)
        with log.open("a", encoding="utf-8", errors="replace") as file:
            file.write(f"{time.ctime()}: internal error in the stage '{stage}'\n{details}")
            traceback.print_exception(error, file=file)
    except OSError as unwritten:
        where = f"Please report it, with the input ({log} cannot be written: {unwritten.strerror})"
    return InternalError(
        f"Internal error in the stage '{stage}': {cause[:600].rstrip('.')}. This is a fault in "
        f"sirena, not in your input. {where}. The checkpoints are kept in {checkpoints}."
    )
