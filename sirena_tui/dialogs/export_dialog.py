"""Asks for the file, the format and the order of the series."""

import os
from dataclasses import replace
from pathlib import Path
from typing import ClassVar

from textual.containers import Horizontal
from textual.widgets import Label

from sirena.errors import SirenaError
from sirena.reading.options import with_values
from sirena.writing.export import SUFFIXES, export
from sirena_tui.dialogs.file_dialog import FileDialog
from sirena_tui.keymap import Action, bindings
from sirena_tui.state.open_result import OpenResult
from sirena_tui.widgets.field import Field
from sirena_tui.widgets.radio_row import RadioRow

_ABOUT = {
    "plain": "Text for people, with coefficients as SymPy spells them.",
    "wolfram": "Rules that Mathematica loads with Get.",
    "form": "FORM's id statements.",
    "latex": "The paper's notation.",
    "json": "Exact. This app and the Python API read it again.",
}


class ExportDialog(FileDialog[None]):
    ACTIONS: ClassVar[tuple[Action, ...]] = (Action("app.focus_next", "tab", "Next field"),)
    BINDINGS = bindings(ACTIONS)

    def __init__(self, opened: OpenResult, open_input: Path | None) -> None:
        format = opened.result.options.output_format
        name = f"{Path(opened.name).stem.removesuffix('_result')}_result{SUFFIXES[format]}"
        super().__init__("Export the result", self._write, name, saving=True)
        self._opened = opened
        self._inputs = [open_input, opened.run and opened.run.source_path]
        self._format = RadioRow(list(SUFFIXES), format)
        order = "" if opened.expand is None else str(opened.expand)
        self._order = Field(order, "no values; or the order in ε of the series, such as 0")
        rows = {"File": self.field, "Format": self._format, "Expand": self._order}
        settings = [Horizontal(Label(name), row, classes="setting") for name, row in rows.items()]
        self.body = [*settings, self.table, self.note]

    def on_radio_row_changed(self) -> None:
        self._say_format()
        stem, suffix = os.path.splitext(self.field.value)
        wanted = {str(format): ending for format, ending in SUFFIXES.items()}[self._format.value]
        if suffix in SUFFIXES.values() and suffix != wanted:
            self.field.replace_value(stem + wanted)

    def on_input_changed(self) -> None:
        # SIRENA's Wolfram files end in .txt too, so that suffix decides nothing.
        suffix = os.path.splitext(self.field.value)[1]
        for format, ending in SUFFIXES.items():
            if suffix == ending != ".txt":
                self._format.value = format
                self._format.refresh()
        self.call_next(self._say_format)  # The base class clears the note after this.

    def _say_format(self) -> None:
        self.note.say([(_ABOUT[self._format.value], "muted")])

    def _write(self, path: Path) -> None:
        for source in self._inputs:
            if source and source.exists() and path.exists() and path.samefile(source):
                raise SirenaError("That is the input file. Choose another name.")
        result = self._opened.result
        asked = with_values(result.options, format=self._format.value, expand=self._order.value)
        options = replace(result.options, expand=asked.expand)
        export(replace(result, options=options), path, asked.output_format)
