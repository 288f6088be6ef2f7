"""Runs the app on the terminal, and ends the process."""

import gc
import os
import sys
from pathlib import Path

from sirena.errors import SirenaError
from sirena_tui.app import SirenaApp
from sirena_tui.background import explain
from sirena_tui.hangup import leave_on_hangup
from sirena_tui.state.start_arguments import read_arguments
from sirena_tui.text import printable


def start_app(path: Path | None, options_path: Path | None, run: bool) -> int:
    """Returns only if the app cannot start."""
    try:
        arguments = read_arguments(path, options_path, run)
        if not (os.isatty(0) and os.isatty(2)):
            raise SirenaError("it needs a terminal. Use `ssh -t`, or the command `sirena`.")
    except (SirenaError, OSError) as error:
        print(f"sirena-tui: {printable(explain(error))}", file=sys.stderr)
        return 1

    def after_first_screen() -> None:
        gc.freeze()
        gc.set_threshold(20_000, 20, 100)  # A full collection over a large result delays a key.
        gc.enable()
        app.run_worker(app.prepare_views())

    # Threads that parse or change the basis must give way quickly when a key is pressed.
    sys.setswitchinterval(0.001)
    app = SirenaApp(arguments, after_first_screen)
    leave_on_hangup(app.keep_everything)
    if farewell := app.run():
        print(printable(farewell))
    # Everything is saved by now, and Python's own shutdown can hang on a busy thread.
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(app.return_code or 0)
