"""What the shell asks of a view."""

from __future__ import annotations

from typing import TYPE_CHECKING

from textual.widget import Widget

from sirena_tui.state.workspace import Workspace
from sirena_tui.widgets.action_bar import is_typing

if TYPE_CHECKING:
    from sirena_tui.app import SirenaApp


class View(Widget):
    if TYPE_CHECKING:

        @property
        def app(self) -> SirenaApp: ...  # type: ignore[override]

    def __init__(self, workspace: Workspace, id: str) -> None:
        super().__init__(id=id)
        self.workspace = workspace

    def paint(self) -> None:
        """Show the workspace as it is now. It is called often, so it must be cheap."""
        raise NotImplementedError

    def on_resize(self) -> None:
        self.app.repaint()

    def home(self) -> Widget:
        """Where the focus rests, and plain keys act. The view itself would be slow to focus."""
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
        """At once, unlike `focus`, so that the next key arrives there."""
        self.screen.set_focus(widget, scroll_visible=False)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return (not self.typing or action in ("save", "load")) and self.possible(action)
