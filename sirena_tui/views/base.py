"""What the shell asks of a view."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar

from textual.widget import Widget

from sirena_tui.dialogs.confirm import Confirm
from sirena_tui.host import Host
from sirena_tui.keymap import USUAL_DIGITS, VIEWS, bindings
from sirena_tui.quantities import as_typed
from sirena_tui.widgets.action_bar import is_typing
from sirena_tui.widgets.field import Search
from sirena_tui.widgets.table import Table


class View(Widget):
    if TYPE_CHECKING:

        @property
        def app(self) -> Host: ...  # type: ignore[override]

    BLANK = True  # As for Panes.
    NAME: ClassVar[str]
    SHOWS_RESULT: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        """`RunsView` is the view "runs" of the keymap, and gets its keys from there."""
        cls.NAME = cls.__name__.removesuffix("View").lower()
        if cls.NAME in VIEWS:
            cls.BINDINGS = bindings(VIEWS[cls.NAME].actions, at_once=True)
        super().__init_subclass__()

    def __init__(self) -> None:
        super().__init__(id=self.NAME)
        self.workspace = self.app.workspace
        self.next_run = self.workspace.next_run

    def paint(self) -> None:
        """Show the workspace as it is now. It is called often, so it must be cheap."""
        raise NotImplementedError

    def on_resize(self) -> None:
        self.app.repaint()

    on_table_moved = on_resize

    def home(self) -> Widget:
        """The widget that has the focus when no field has. Focusing the view itself is slow."""
        raise NotImplementedError

    def possible(self, action: str) -> bool:
        return True

    def commit(self) -> None:
        """Hand the workspace what has been typed but not yet reported."""

    @property
    def typing(self) -> bool:
        return is_typing(self.screen.focused)

    @property
    def can_leave(self) -> bool:
        """Whether Escape would do anything."""
        return self.typing

    def enter(self) -> None:
        self.put_focus(self.home())

    def leave(self) -> None:
        self.enter()

    def put_focus(self, widget: Widget) -> None:
        """Unlike `focus`, this acts at once, so that the next key arrives at the widget."""
        self.screen.set_focus(widget, scroll_visible=False)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if self.typing and action not in ("save", "load"):
            return False
        if action == "numbers":
            return bool(self.workspace.open_result) and not self.workspace.is_running
        if action == "write_output":
            return self.workspace.stale_output is not None
        return self.possible(action)

    def action_numbers(self) -> None:
        if opened := self.workspace.open_result:
            opened.digits = self.next_run.options.digits or opened.digits or USUAL_DIGITS
            opened.order = opened.order or 0
            self.workspace.work.compute_numbers(opened, announce=True)

    def action_write_output(self) -> None:
        opened, path = self.workspace.open_result, self.workspace.stale_output
        if not (opened and opened.run and path):
            return
        run, work = opened.run, self.workspace.work

        def write() -> None:
            self.app.run_worker(work.write_output(opened, run))

        if opened.output_was_replaced:
            question = f"{as_typed(path)} has been written since this run ended. Replace it?"
            confirm = Confirm("Write the output", question, "Replace")
            self.app.ask(confirm, lambda _: write())
        else:
            write()


class TableView(View):
    """A view whose main widget is a table, with a field that searches it."""

    table: Table[Any]
    search: Search

    def home(self) -> Widget:
        return self.table

    @property
    def can_leave(self) -> bool:
        return self.screen.focused is not self.table or bool(self.search.value)

    def enter(self) -> None:
        self.remove_class("-inside")
        super().enter()

    def go_inside(self, panel: Widget) -> None:
        """Give a panel about the selected row the focus, and more room."""
        self.add_class("-inside")
        self.put_focus(panel)

    def leave(self) -> None:
        if self.screen.focused in (self.table, self.search):
            self.search.close()
        self.enter()

    def on_input_changed(self) -> None:
        self.app.repaint()

    def on_input_submitted(self) -> None:
        self.enter()

    def key_down(self) -> None:
        if self.screen.focused is self.search:
            self.enter()

    def action_search(self) -> None:
        self.enter()
        self.search.open()
