"""Where runs and their checkpoints are kept."""

from __future__ import annotations

import os
import zlib
from pathlib import Path

from sirena.errors import SirenaError
from sirena.execution.folders import chosen_work_dir, is_own_folder, temporary_places
from sirena.model.options import Options

CHECKPOINTS = "checkpoints"


def state_folder() -> Path:
    home = os.environ.get("XDG_STATE_HOME", "")
    if not os.path.isabs(home):
        home = os.path.expanduser("~/.local/state")
    return Path(home, "sirena-tui").absolute()


def _our_folder_in(place: Path) -> Path:
    """Users, and one user's state folders, may share a place."""
    return place / f"sirena-{os.getuid()}-{zlib.crc32(os.fsencode(state_folder())):08x}"


def spare_folders() -> list[Path]:
    """Stand-ins for a state folder that cannot be written. Every terminal finds the same ones."""
    return [_our_folder_in(place) for place in temporary_places()]


def run_roots() -> list[Path]:
    return [folder / "runs" for folder in (state_folder(), *filter(is_own_folder, spare_folders()))]


def make_spare_folder(folder: Path) -> None:
    folder.mkdir(0o700, parents=True, exist_ok=True)
    if not is_own_folder(folder):
        raise PermissionError(0, f"{folder} belongs to someone else")


def work_folder(options: Options) -> Path | None:
    """Our own folder within the one that the user chose for checkpoints, made and checked."""
    if (chosen := chosen_work_dir(options)) is None:
        return None
    folder = _our_folder_in(chosen)
    try:
        make_spare_folder(folder)
    except OSError as error:
        origin = "--work-dir" if options.work_dir else "SIRENA_WORK_DIR"
        cause = f"The work folder {chosen} ({origin}) cannot be used: {error.strerror}."
        raise SirenaError(cause) from error
    return folder
