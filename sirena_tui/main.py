"""The command `sirena-tui`."""

import argparse
import gc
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

    # Start-up makes no garbage, and collecting would only delay the first screen.
    gc.disable()
    from sirena_tui.start import start_app

    return start_app(given.input, given.params, given.run)
