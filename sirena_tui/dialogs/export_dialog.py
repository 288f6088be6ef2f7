"""Asks for the file, the format, and the series and numbers that go into it."""

import os
from pathlib import Path
from typing import ClassVar

from textual.containers import Horizontal
from textual.widgets import Label

from sirena.errors import SirenaError
from sirena.reading.options import with_values
from sirena.writing.export import SUFFIXES, export
from sirena_tui.background import attempt, explain
from sirena_tui.dialogs.file_dialog import FileDialog
from sirena_tui.keymap import Action, bindings
from sirena_tui.state.open_result import OpenResult
from sirena_tui.state.workspace import Workspace
from sirena_tui.text import Line
from sirena_tui.views.notices import progress_line
from sirena_tui.widgets.field import Field
from sirena_tui.widgets.radio_row import RadioRow
from sirena_tui.widgets.text_panel import TextPanel

_ABOUT = {
    "plain": "Text for people, with coefficients as SymPy spells them.",
    "wolfram": "Rules that Mathematica loads with Get.",
    "form": "FORM's id statements.",
    "latex": "A document for pdflatex.",
    "text": "Only the formulas, as a paper would show them.",
    "json": "Exact. This app and the Python API read it again.",
}


class ExportDialog(FileDialog[None]):
    ACTIONS: ClassVar[tuple[Action, ...]] = (Action("app.focus_next", "tab", "Next field"),)
    BINDINGS = bindings(ACTIONS)

    def __init__(self, opened: OpenResult, workspace: Workspace) -> None:
        format, origin = opened.result.options.output_format, opened.origin
        name = f"{Path(origin.name).stem.removesuffix('_result')}_result{SUFFIXES[format]}"
        super().__init__(f"Export the result of {origin.name}", self._check, name, saving=True)
        self._opened, self._workspace = opened, workspace
        self._format = RadioRow(list(SUFFIXES), format)
        shown = (opened.order or 0) if opened.digits else opened.order
        order = "" if shown is None else str(shown)
        self._order = Field(order, "no series; or the last order in ε, such as 0")
        self._digits = Field(str(opened.digits or ""), "no numbers; or how many digits, such as 20")
        self._warning = TextPanel(id="warnings")
        rows = {
            "File": self.field,
            "Format": self._format,
            "Expand": self._order,
            "Digits": self._digits,
        }
        settings = [Horizontal(Label(name), row, classes="setting") for name, row in rows.items()]
        self.body = [self._warning, *settings, self.table, self.note]

    def on_mount(self) -> None:
        self.paint()
        self.set_interval(0.3, self.paint)

    def paint(self) -> None:
        if self._working and self._workspace.is_running:
            self.note.say(progress_line(self._workspace, self.note.size.width))
        note = self._workspace.input_note()
        warning: Line = [(f"{note}\n", "warning")]
        self._warning.say(*[warning] * bool(note))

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

    async def use(self, path: Path) -> tuple[None, str]:
        if self._opened.under_way:
            self.note.say([("Waiting for the change that is under way…", "accent")])
            await self._opened.settled()
        _, failure = await super().use(path)
        if failure:
            return None, failure
        try:
            typed = {"expand": self._order.value, "digits": self._digits.value}
            own = self._opened.result.options
            typed["exact"] = str(own.exact and bool(self._digits.value.strip()))
            asked = with_values(own, format=self._format.value, **typed)
            result = await self._workspace.work.for_export(self._opened, asked)
        except Exception as error:
            return None, explain(error)
        self.note.say([("Writing…", "muted")])
        return await attempt(lambda: export(result, path, asked.output_format))

    def _check(self, path: Path) -> None:
        for source in (self._workspace.next_run.document.path, self._opened.origin.path):
            if source and source.exists() and path.exists() and path.samefile(source):
                raise SirenaError("That is the input file. Choose another name.")
