"""Where the result goes. A destination that cannot be written is refused before the run."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from sirena.command.terminal import STANDARD_OUTPUT, complain
from sirena.errors import InputError
from sirena.files import check_writable
from sirena.model.options import Options
from sirena.model.result import Result
from sirena.runs.cache import making_room
from sirena.writing.export import SUFFIXES, export

_DESCRIPTORS = (STANDARD_OUTPUT, "/dev/stderr", "/dev/fd/", "/proc/self/")


class Destination(NamedTuple):
    path: str

    @property
    def lasting_path(self) -> Path | None:
        """None for a descriptor, which means nothing to another process that resumes the run."""
        return None if self.path.startswith(_DESCRIPTORS) else Path(self.path)

    @property
    def is_standard_output(self) -> bool:
        return _is_same_file(self.path, STANDARD_OUTPUT)

    def write(self, result: Result) -> None:
        export(result, Path(self.path), result.options.output_format)


def checked_destination(name: str, inputs: Mapping[str, str | Path | None]) -> Destination:
    """`inputs` are the files that must survive, by what the user calls them."""
    path = STANDARD_OUTPUT if name == "-" else name
    for role, other in inputs.items():
        if other and os.path.isfile(other) and _is_same_file(path, other):
            raise InputError(
                f"OUTPUT {name} is the same file as {role} {other}, which would be overwritten. "
                "Choose another OUTPUT."
            )
    making_room(Path(path), lambda: check_writable(path))
    return Destination(path)


def warn_of_misleading_suffix(destination: Destination, options: Options) -> None:
    """The suffix never chooses the format: SIRENA writes Wolfram Language into `.txt` files."""
    for format in SUFFIXES.keys() - {"plain", "wolfram"}:
        if options.format is None and destination.path.endswith(SUFFIXES[format]):
            complain(
                "warning",
                f"{destination.path} gets the format {options.output_format}. "
                f"For {format}, add --format {format}.",
            )


def _is_same_file(first: str | Path, second: str | Path) -> bool:
    try:
        return os.path.samefile(first, second)
    except (OSError, ValueError):
        return False
