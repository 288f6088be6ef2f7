"""The command `sirena-tui`."""

from __future__ import annotations

import argparse
import gc
import os
import sys
from collections.abc import Sequence
from pathlib import Path


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sirena-tui",
        description="Reduce thermal sum-integrals to masters, and choose the masters.",
        epilog="With no arguments, it shows the latest run.",
    )
    parser.add_argument(
        "input",
        metavar="INPUT",
        nargs="?",
        type=Path,
        help="an input file, a JSON result, or the name of an example",
    )
    parser.add_argument("-p", "--params", metavar="PARAMS", type=Path, help="a parameter file")
    parser.add_argument("--run", action="store_true", help="start reducing INPUT at once")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    given = parser.parse_args(arguments)
    if given.run and given.input is None:
        parser.error("--run needs an INPUT")

    # Nothing that is made before the first screen becomes garbage, and looking for it is slow.
    gc.disable()
    from sirena.errors import SirenaError
    from sirena_tui.background import explain
    from sirena_tui.state.opening import read_opening
    from sirena_tui.text import printable

    try:
        opening = read_opening(given.input, given.params, given.run)
        if not (os.isatty(0) and os.isatty(2)):
            raise SirenaError("it needs a terminal. Use `ssh -t`, or the command `sirena`.")
    except (SirenaError, OSError) as error:
        print(f"sirena-tui: {printable(explain(error))}", file=sys.stderr)
        return 1

    from sirena_tui.app import SirenaApp
    from sirena_tui.hangup import leave_on_hangup

    # Threads that parse or change the basis must hand the interpreter back quickly for a key.
    sys.setswitchinterval(0.001)

    def settle_in() -> None:
        _collect_garbage_again()
        app.run_worker(app.prepare_views())

    app = SirenaApp(opening, after_first_screen=settle_in)
    leave_on_hangup(app.keep_everything)
    app.run()
    if app.return_value:
        print(printable(app.return_value))
    # All is kept by now, and the interpreter's own shutdown can hang on a thread that is at work.
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(app.return_code or 0)


def _collect_garbage_again() -> None:
    gc.freeze()
    # A full collection over a large result would hold up a key.
    gc.set_threshold(20_000, 20, 100)
    gc.enable()
