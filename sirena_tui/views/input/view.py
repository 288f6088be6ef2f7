"""Open, paste, edit and save the input."""

from __future__ import annotations

from pathlib import Path

from textual import events
from textual.app import ComposeResult
from textual.widget import Widget

from sirena_tui.actions import VIEWS, bindings
from sirena_tui.state.document import Document
from sirena_tui.state.opening import example_document
from sirena_tui.state.workspace import Workspace
from sirena_tui.views.input.saving import save_input
from sirena_tui.views.input.summary import SummaryPanel
from sirena_tui.views.input.welcome import Welcome
from sirena_tui.views.view import View
from sirena_tui.widgets.editor import Editor
from sirena_tui.widgets.lines import set_titles


class InputView(View):
    BINDINGS = bindings(VIEWS["input"].actions, at_once=True)

    def __init__(self, workspace: Workspace, id: str) -> None:
        super().__init__(workspace, id)
        self.desk = workspace.desk
        self.editor, self.summary, self.welcome = Editor(), SummaryPanel(), Welcome()
        self._shown = Document(id="")
        self._has_begun = False

    def compose(self) -> ComposeResult:
        yield from (self.welcome, self.editor, self.summary)

    @property
    def _welcoming(self) -> bool:
        document = self.desk.document
        return not (self._has_begun or document.text or document.path)

    def home(self) -> Widget:
        return self.welcome.examples if self._welcoming else self.summary

    def paint(self) -> None:
        self.set_class(self._welcoming, "-welcoming")
        if self._welcoming:
            return
        document = self.desk.document
        if document.id != self._shown.id:
            self.editor.open(document.text)
        elif document.text != self._shown.text:
            self.editor.change_to(document.text)
        self._shown, self._has_begun = document, True
        row, column = self.editor.cursor_location
        place = f"line {row + 1}, column {column + 1}" if self.typing else "Enter to edit"
        set_titles(self.editor, document.name + " (edited)" * document.edited, place)
        checked, is_current = self.desk.checked()
        self.summary.describe(checked if document.text.strip() else None, is_current)
        self.editor.mark_error(self._error_place())

    def _error_place(self) -> tuple[int, int] | None:
        checked, is_current = self.desk.checked()
        error = checked.error if is_current and self.desk.document.text.strip() else None
        return (error.line - 1, (error.column or 1) - 1) if error and error.line else None

    def possible(self, action: str) -> bool:
        if self._welcoming:
            return action in ("edit", "new", "hand_over")
        if action == "go_to_error":
            return self._error_place() is not None
        return action != "discard" or self.desk.document.edited

    def commit(self) -> None:
        if self.editor.take_edit() and self._shown.id == self.desk.document.id:
            self.desk.edit(self.editor.text)
            self._shown = self.desk.document

    def on_text_area_changed(self) -> None:
        self.commit()

    def on_text_area_selection_changed(self) -> None:
        self.app.repaint()

    def on_paste(self, event: events.Paste) -> None:
        if not self.typing:
            self._begin_typing()
            self.editor.insert(event.text)

    def on_table_activated(self) -> None:
        self.action_edit()

    def _begin_typing(self) -> None:
        self._has_begun = True
        self.paint()
        self.put_focus(self.editor)

    def action_edit(self) -> None:
        if self._welcoming and (example := self.welcome.examples.selected):
            self.desk.open(example_document(example))
            self.paint()
            self.enter()
        else:
            self._begin_typing()

    def action_new(self) -> None:
        self.desk.open(Document())
        self._begin_typing()

    def action_go_to_error(self) -> None:
        if place := self._error_place():
            self._begin_typing()
            self.editor.move_cursor(self.editor.clamp_visitable(place), center=True)

    def action_wrap(self) -> None:
        self.editor.soft_wrap = not self.editor.soft_wrap

    async def action_save(self) -> None:
        await save_input(self.app)

    async def action_save_as(self) -> None:
        await save_input(self.app, ask=True)

    async def action_discard(self) -> None:
        from sirena_tui.dialogs.confirm import Confirm

        question = f"Go back to {self.desk.document.name} as it was saved? Your edits will be lost."
        await self.app.push_screen(
            Confirm("Discard edits", question, "Discard"),
            lambda yes: self.desk.discard_edits() if yes else None,
        )

    def action_hand_over(self) -> None:
        from sirena_tui.views.input.external import edit_externally

        edit_externally(self.app, Path(self.desk.document.name).suffix)
        self.paint()
        self.enter()
