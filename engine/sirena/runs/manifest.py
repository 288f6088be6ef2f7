"""job.json: all of a job but its input, and the version of the run folder's format."""

from __future__ import annotations

import json
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from sirena.errors import SirenaError
from sirena.model.options import Options
from sirena.runs.job import Job
from sirena.runs.places import work_folder

VERSION = 1
_FORMAT = "sirena-run"


class UnreadableRunError(SirenaError):
    """The folder is damaged, or a newer version wrote it. Only deleting it is allowed."""


@dataclass(frozen=True)
class Manifest:
    name: str
    created: float
    options: Options
    source_path: Path | None
    output_path: Path | None
    work_folders: tuple[Path, ...] = ()
    """Those that its engines were given for checkpoints, the latest first."""
    fault: str = ""
    """Why the run cannot be used. Its name and date are then as much as could be read."""


def manifest_of(job: Job, created: float, old: Manifest | None = None) -> Manifest:
    source, output = (Path(p).absolute() if p else None for p in (job.source_path, job.output_path))
    folders = old.work_folders if old else ()
    # A relative work_dir that was stored earlier would mean another folder now.
    is_settled = old and old.options.work_dir and old.options.work_dir == job.options.work_dir
    if not is_settled and (folder := work_folder(job.options)):
        folders = tuple(dict.fromkeys((folder, *folders)))
    return Manifest(job.name, created, job.options, source, output, folders)


def manifest_text(manifest: Manifest) -> str:
    record = {
        "format": _FORMAT,
        "version": VERSION,
        "name": manifest.name,
        "created": manifest.created,
        "source_path": manifest.source_path and str(manifest.source_path),
        "output_path": manifest.output_path and str(manifest.output_path),
        "work_folders": list(map(str, manifest.work_folders)),
        "options": vars(manifest.options),
    }
    return json.dumps(record, indent=1) + "\n"


def read_manifest(path: Path) -> Manifest:
    name, created = path.parent.name, 0.0
    try:
        record = json.loads(path.read_bytes())
        name, created = str(record.get("name", name)), float(record.get("created", 0))
        if record["version"] > VERSION:
            fault = (
                f"A newer version of sirena wrote this run (format {record['version']}; this one "
                f"reads format {VERSION}). Upgrade to open it."
            )
        else:
            source, output = (
                Path(record[key]) if record[key] else None for key in ("source_path", "output_path")
            )
            folders = tuple(map(Path, record.get("work_folders", ())))
            return Manifest(name, created, _options(record["options"]), source, output, folders)
    except OSError as error:
        fault = f"The run's file {path} cannot be read: {error.strerror}."
    except (ValueError, TypeError, LookupError, AttributeError):
        fault = f"The run's file {path} is damaged."
    return Manifest(name, created, Options(), None, None, fault=fault)


def _options(record: dict[str, Any]) -> Options:
    """An option that was added after the run was stored takes its default."""
    values = {field.name: record[field.name] for field in fields(Options) if field.name in record}
    values |= {name: tuple(value) for name, value in values.items() if isinstance(value, list)}
    return Options(**values)
