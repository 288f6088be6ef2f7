"""The frame and the buttons that all dialogs share."""

from typing import ClassVar, TypeVar

from textual import events
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widget import Widget

from sirena_tui.keymap import CLOSE, Action, bindings
from sirena_tui.widgets.action_bar import ActionBar
from sirena_tui.widgets.line_view import set_titles

Answer = TypeVar("Answer")


class Dialog(ModalScreen[Answer | None]):
    """Closing it answers None."""

    BINDINGS = bindings([CLOSE, Action("accept", "enter", "Accept")])
    ACTIONS: ClassVar[tuple[Action, ...]] = ()

    def __init__(self, heading: str, accept: str = "") -> None:
        super().__init__()
        self._heading = heading
        self.body: list[Widget] = []
        self._accept = [Action("accept", "enter", accept)] if accept else []

    def compose(self) -> ComposeResult:
        with Vertical(id="frame") as frame:
            set_titles(frame, self._heading)
            yield from self.body
            yield ActionBar()

    def on_mount(self) -> None:
        offers = [(self, action) for action in (*self._accept, *self.ACTIONS)]
        self.query_one(ActionBar).offer(offers, [(self, CLOSE)])
        # Focus now, so that keys which were typed ahead arrive in the dialog.
        self.set_focus(next(iter(self.focus_chain), None))

    def on_input_submitted(self) -> None:
        self.action_accept()

    def action_accept(self) -> None:
        self.action_close()

    def on_click(self, event: events.Click) -> None:
        if event.widget is self:
            self.action_close()

    def answer(self, answer: Answer | None) -> None:
        """A second key or a late worker must not close the screen below."""
        if self.is_active:
            self.dismiss(answer)

    def action_close(self) -> None:
        self.answer(None)
