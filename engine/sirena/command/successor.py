"""The last words of a command that the watchdog had to replace. See `execution.watchdog`."""

import os
import signal
from pathlib import Path

from sirena.command import interrupts
from sirena.command.running import how_to_continue
from sirena.command.terminal import complain
from sirena.runs.successor import ending, record


def succeed(cause: str, folder: str, lock: int, excess: str) -> None:
    ended = ending(cause, excess)
    run = record(ended, Path(folder), lock) if folder else None
    if cause in signal.Signals.__members__:
        if run:
            interrupts.advise(lambda: how_to_continue(run))
        interrupts.die(signal.Signals[cause])
    if folder and not run:
        complain("error", f"The run {Path(folder).name} was deleted, so this engine stops.")
    else:
        text = ended.reason if ended.outcome == "failed" else "The run was cancelled."
        complain("error", f"{text} {how_to_continue(run)}" if run else text)
    os._exit(1)
