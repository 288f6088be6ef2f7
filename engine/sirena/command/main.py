"""The command as a process: its signals, its error messages and its exit status.

It imports the rest only once Ctrl-C is taken care of.
"""

import gc
import os
import sys

from sirena.command import interrupts
from sirena.command.terminal import complain, fill_closed_descriptors
from sirena.errors import InputError, SirenaError
from sirena.execution.refusal import is_refusal, refused

FAILED = 1
BAD_INPUT = 2


def main() -> None:
    try:
        interrupts.install()
        fill_closed_descriptors()
        # Start-up makes many objects and no garbage, and a result holds no cycles.
        gc.set_threshold(100_000, 10, 100)
        status = run_command(sys.argv[1:])
    except KeyboardInterrupt:
        interrupts.die()
    # Every file is closed and nothing is buffered. Freeing a large result would only take time.
    os._exit(status)


def run_command(words: list[str]) -> int:
    """Does what the arguments ask, reports any failure, and returns the exit status."""
    try:
        from sirena.command.requests import answer

        answer(words)
    except InputError as error:
        complain("error", str(error))
        return BAD_INPUT
    except Exception as error:
        interrupts.raise_if_received()  # An import that is cut short can fail in any way.
        complain("error", _explained(error))
        if os.environ.get("SIRENA_TRACEBACK"):
            raise
        return FAILED
    return 0


def _explained(error: Exception) -> str:
    if is_refusal(error):
        return f"out of memory: {refused()}."
    if isinstance(error, SirenaError | OSError):
        return str(error)
    if isinstance(error, ImportError):
        return f"the installation is incomplete ({error}). Install sirena-tui again."
    return (
        f"internal error: {type(error).__name__}: {error}. This is a fault in sirena, not in your "
        "input. Please report it, with what the same command prints under SIRENA_TRACEBACK=1."
    )
