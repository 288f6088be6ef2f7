"""Open, paste, edit and save the input."""

from __future__ import annotations

from pathlib import Path

from textual import events
from textual.app import ComposeResult
from textual.widget import Widget

from sirena.diagrams.survey import Survey
from sirena.errors import InputError
from sirena_tui.dialogs.confirm import Confirm
from sirena_tui.state.input_document import Document, surveyed
from sirena_tui.state.start_arguments import example_document
from sirena_tui.views.base import View
from sirena_tui.views.input.browsing import Pager, find
from sirena_tui.views.input.external_editor import edit_externally
from sirena_tui.views.input.momenta_dialog import MomentaDialog
from sirena_tui.views.input.saving import save_input
from sirena_tui.views.input.summary_panel import HINT, SummaryPanel
from sirena_tui.views.input.welcome import Welcome
from sirena_tui.widgets.editor import Editor
from sirena_tui.widgets.field import Search
from sirena_tui.widgets.line_view import set_titles
from sirena_tui.widgets.panes import Panes


class InputView(View):
    def __init__(self) -> None:
        super().__init__()
        self.editor, self.summary, self.welcome = Editor(), SummaryPanel(), Welcome()
        self.pager, self.search = (
            Pager(self.editor),
            Search("Find text. Enter goes to the next place."),
        )
        self._match = ""
        self._shown = Document(id="")
        self._has_begun = False

    def compose(self) -> ComposeResult:
        yield from (
            self.welcome,
            self.pager,
            self.search,
            Panes(self.editor, self.summary, id="panes"),
        )

    @property
    def _welcoming(self) -> bool:
        document = self.next_run.document
        return not (self._has_begun or document.text or document.path)

    def home(self) -> Widget:
        return self.welcome.examples if self._welcoming else self.pager

    def leave(self) -> None:
        self.search.close()
        self.enter()

    def paint(self) -> None:
        self.set_class(self._welcoming, "-welcoming")
        if self._welcoming:
            return
        document = self.next_run.document
        if document.id != self._shown.id:
            self.editor.open(document.text)
        elif document.text != self._shown.text:
            self.editor.change_to(document.text)
        self._shown, self._has_begun = document, True
        row, column = self.editor.cursor_location
        place = f"line {row + 1}, column {column + 1}" if self.typing else "Enter to edit"
        place = self._match if self.search.value else place
        set_titles(self.editor, document.name + " (edited)" * document.edited, place)
        checked, is_current = self.next_run.checked()
        about = (checked or "Reading…") if document.text.strip() else HINT
        self.summary.describe(about, is_current, self.next_run.cost_warning(), self._survey())
        self.editor.mark_error(self._error_place())

    def _error_place(self) -> tuple[int, int] | None:
        checked, is_current = self.next_run.checked()
        if is_current and isinstance(checked, InputError) and self.next_run.document.text.strip():
            return (checked.line - 1, (checked.column or 1) - 1) if checked.line else None
        return None

    def _survey(self) -> Survey | None:
        """An input that reads without a declaration has no diagrams, and is not looked through."""
        is_refused = isinstance(self.next_run.checked()[0], InputError)
        if is_refused or self.next_run.options.metric:
            return surveyed(self.next_run.document.text)
        return None

    def action_declare(self) -> None:
        if found := self._survey():
            self.app.ask(MomentaDialog(found, self.next_run.options), self.next_run.edit_options)

    def possible(self, action: str) -> bool:
        if self._welcoming:
            return action in ("edit", "new", "edit_externally")
        if action == "declare":
            return self._survey() is not None
        if action == "go_to_error":
            return self._error_place() is not None
        return action != "discard" or self.next_run.document.edited

    def commit(self) -> None:
        if self.editor.take_edit() and self._shown.id == self.next_run.document.id:
            self.next_run.edit(self.editor.text)
            self._shown = self.next_run.document

    on_text_area_changed = commit

    def on_text_area_selection_changed(self) -> None:
        self.app.repaint()

    def action_search(self) -> None:
        self.search.open()

    def on_input_changed(self) -> None:
        self._find(after_selection=False)

    def on_input_submitted(self) -> None:
        self._find(after_selection=True)

    def key_down(self) -> None:
        if self.screen.focused is self.search:
            self.leave()

    def _find(self, after_selection: bool) -> None:
        self._match = find(self.editor, self.search.value, after_selection)
        self.app.repaint()

    def on_paste(self, event: events.Paste) -> None:
        if not self.typing:
            self._begin_typing()
            self.editor.insert(event.text)

    def _begin_typing(self) -> None:
        self._has_begun = True
        self.paint()
        self.put_focus(self.editor)

    def action_edit(self) -> None:
        if self._welcoming and (example := self.welcome.examples.selected):
            self.next_run.open(example_document(example))
            self.paint()
            self.enter()
        else:
            self._begin_typing()

    def action_new(self) -> None:
        self.next_run.open(Document())
        self._begin_typing()

    def action_go_to_error(self) -> None:
        if place := self._error_place():
            self._begin_typing()
            self.editor.move_cursor(self.editor.clamp_visitable(place), center=True)

    def action_wrap(self) -> None:
        self.editor.soft_wrap = not self.editor.soft_wrap

    async def action_save(self) -> None:
        self.commit()
        await save_input(self.app, self.next_run.document)

    async def action_save_as(self) -> None:
        self.commit()
        await save_input(self.app, self.next_run.document, ask=True)

    def action_discard(self) -> None:
        question = (
            f"Go back to {self.next_run.document.name} as it was saved? Your edits will be lost."
        )
        confirm = Confirm("Discard edits", question, "Discard")
        self.app.ask(confirm, lambda _: self.next_run.discard_edits())

    def action_edit_externally(self) -> None:
        edit_externally(self.app, Path(self.next_run.document.name).suffix)
        self.paint()
        self.enter()
