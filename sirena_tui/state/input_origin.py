"""Which input a run or a result belongs to.

A run belongs to the file that it was started from, or, without a file, to the document that was in
the editor. Contents never decide this: two files with the same integrals are two inputs, and an
edited file is still the same input.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from sirena.errors import InputError
from sirena.runs.run import INPUT, Run
from sirena_tui.state.drafts import list_drafts
from sirena_tui.state.input_document import (
    Document,
    is_result_file,
    problem_text,
    read_document,
    same_file,
)


@dataclass(frozen=True)
class Origin:
    id: str
    """A run's id, or the path of a result's JSON file."""
    name: str
    path: Path | None
    text: Callable[[], str] = field(compare=False)
    """The input as it was reduced."""

    @staticmethod
    def of(run: Run) -> Origin:
        if is_result_file(run.folder / INPUT):  # The command gave a stored result its numbers.
            return Origin(run.id, Path(run.name).stem, None, lambda: problem_text(run.problem()))
        return Origin(run.id, run.name, run.source_path, run.input_text)

    def owns(self, document: Document) -> bool:
        return self.id in document.origins or same_file(document.path, self.path)

    def latest(self) -> Document:
        """The input as the user last left it: its unsaved edits, or else its file, or our copy."""
        drafts = (draft.document for draft in list_drafts() if draft.document.edited)
        return next(filter(self.owns, drafts), None) or self.on_disk() or self._copy()

    def as_reduced(self) -> Document:
        """The file if it is unchanged, and otherwise our copy."""
        copy, on_disk = self._copy(), self.on_disk()
        return on_disk if on_disk and on_disk.text == copy.text else copy

    def on_disk(self) -> Document | None:
        with suppress(InputError):
            if self.path and os.path.isfile(self.path):  # Reading a pipe would wait for ever.
                return read_document(self.path)
        return None

    def _copy(self) -> Document:
        text = self.text()
        return Document(self.name, text, text, origins=(self.id,))
