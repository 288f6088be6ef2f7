"""Small JSON files of the app: in the state folder, or in a spare one if that fails."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from sirena.execution.folders import is_own_folder
from sirena.files import write_private
from sirena.runs.places import make_spare_folder, spare_folders, state_folder

VERSION = 1


def _folders() -> list[Path]:
    return [place / "app" for place in (state_folder(), *filter(is_own_folder, spare_folders()))]


def write_state_file(name: str, record: dict[str, Any]) -> bool:
    """Returns whether it could be written anywhere."""
    data = json.dumps({"version": VERSION, **record}).encode()
    for place in (state_folder(), *spare_folders()):
        with suppress(OSError):
            if place == state_folder():
                place.mkdir(0o700, parents=True, exist_ok=True)
            else:
                make_spare_folder(place)
            (place / "app").mkdir(0o700, exist_ok=True)
            write_private(place / "app" / f"{name}.json", data)
            return True
    return False


def read_state_files(pattern: str) -> Iterator[dict[str, Any]]:
    """Files that are damaged or from a newer version are skipped."""
    for folder in _folders():
        with suppress(OSError):
            for path in folder.glob(f"{pattern}.json"):
                with suppress(OSError, ValueError):
                    record = json.loads(path.read_bytes())
                    if isinstance(record, dict) and record.get("version") == VERSION:
                        yield record


def delete_state_file(name: str) -> None:
    for folder in _folders():
        with suppress(OSError):
            (folder / f"{name}.json").unlink()
