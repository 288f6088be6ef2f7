"""What the app starts with, and what it can open later."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from sirena.errors import SirenaError
from sirena.examples import EXAMPLES, Example
from sirena.model.options import Options
from sirena_tui.state.document import Document, read_document

if TYPE_CHECKING:
    from sirena_tui.state.choosing import Choosing


@dataclass(frozen=True)
class Opening:
    content: Document | Choosing | None = None
    options: Options | None = None
    options_path: Path | None = None
    run: bool = False


def read_opening(path: Path | None, options_path: Path | None = None, run: bool = False) -> Opening:
    options = None
    if options_path:
        from sirena.reading.options import read_options

        options = read_options(options_path)
    content: Document | Choosing | None = None
    if path:
        example = next((each for each in EXAMPLES if each.name == str(path)), None)
        content = example_document(example) if example and not os.path.exists(path) else read(path)
    if run and not isinstance(content, Document):
        raise SirenaError(f"{path} is a result, so there is nothing to run.")
    return Opening(content, options, options_path, run)


def example_document(example: Example) -> Document:
    text = example.text
    return Document(example.name, text, text)


def read(path: Path) -> Document | Choosing:
    """An input, or a result that was exported as JSON."""
    if not _is_result(path):
        return read_document(path)
    from sirena.writing.stored.reader import result_from_json
    from sirena_tui.state.choosing import Choosing

    text = path.read_text("utf-8-sig", errors="replace")
    return Choosing(result_from_json(text, str(path)), path.name, None)


def _is_result(path: Path) -> bool:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                start = b"".join(file.read(200).split())
            return b'{"format":"sirena' in start or (path.suffix == ".json" and b'{"' in start)
    return False
