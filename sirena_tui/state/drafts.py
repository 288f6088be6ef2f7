"""Unsaved edits, kept so that a hang-up loses nothing."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from sirena.model.options import Options
from sirena_tui.state.input_document import Document
from sirena_tui.state.state_files import delete_state_file, read_state_files, write_state_file


@dataclass(frozen=True)
class Draft:
    document: Document
    options: Options | None
    """Only if they were edited."""
    time: float


def keep_draft(document: Document, options: Options | None) -> bool:
    """Returns whether the edits were stored. Without edits, an earlier draft is removed."""
    if not document.edited and options is None:
        drop_draft(document)
        return True
    from sirena.reading.options import options_text

    record = {
        **vars(document),
        "path": document.path and str(document.path),
        "parameters": options and options_text(options),
        "time": time.time(),
    }
    return write_state_file(f"draft-{document.id}", record)


def drop_draft(document: Document) -> None:
    delete_state_file(f"draft-{document.id}")


def list_drafts(document_id: str = "*") -> list[Draft]:
    """The newest first."""
    drafts = []
    for record in read_state_files(f"draft-{document_id}"):
        from sirena.reading.options import parse_options  # Most starts find no draft.

        with suppress(LookupError, TypeError, ValueError):
            name, text, saved, id = (str(record[k]) for k in ("name", "text", "saved_text", "id"))
            path = Path(record["path"]) if record["path"] else None
            options = parse_options(record["parameters"]) if record["parameters"] else None
            if id.isalnum():
                origins = tuple(map(str, record.get("origins", ())))
                document = Document(name, text, saved, path, id, origins)
                drafts.append(Draft(document, options, float(record["time"])))
    return sorted(drafts, key=lambda draft: draft.time, reverse=True)
