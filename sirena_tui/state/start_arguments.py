"""The command line's arguments, with their files read."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from sirena.errors import SirenaError
from sirena.examples import EXAMPLES, Example
from sirena.model.options import Options
from sirena_tui.state.input_document import Document, is_result_file, read_document
from sirena_tui.state.open_result import OpenResult


@dataclass(frozen=True)
class StartArguments:
    content: Document | OpenResult | None = None
    options: Options | None = None
    options_path: Path | None = None
    run: bool = False


def read_arguments(
    path: Path | None, options_path: Path | None = None, run: bool = False
) -> StartArguments:
    options = None
    if options_path:
        from sirena.reading.options import read_options

        options = read_options(options_path)
    content: Document | OpenResult | None = None
    if path:
        example = next((each for each in EXAMPLES if each.name == str(path)), None)
        content = example_document(example) if example and not os.path.exists(path) else read(path)
    if run and not isinstance(content, Document):
        raise SirenaError(f"{path} is a result, so there is nothing to run.")
    return StartArguments(content, options, options_path, run)


def example_document(example: Example) -> Document:
    text = example.text
    return Document(example.name, text, text)


def read(path: Path) -> Document | OpenResult:
    """An input, or a result that was exported as JSON."""
    if not is_result_file(path):
        return read_document(path)
    from sirena.writing.stored.reader import result_from_json

    text = path.read_text("utf-8-sig", errors="replace")
    return OpenResult.of_file(result_from_json(text, str(path)), path)
