"""What a view may ask of the app that shows it."""

from collections.abc import Callable
from typing import Any, TypeVar

from textual.app import App
from textual.screen import Screen

from sirena_tui.state.workspace import Workspace

Answer = TypeVar("Answer")


class Host(App[str], inherit_bindings=False):
    workspace: Workspace

    def ask(self, dialog: Screen[Answer | None], then: Callable[[Answer], Any]) -> None:
        """Open a dialog. `then` gets its answer, unless it is closed without one."""
        self.push_screen(dialog, lambda answer: None if answer is None else then(answer))

    def repaint(self) -> None:
        raise NotImplementedError

    async def action_show(self, name: str) -> None:
        raise NotImplementedError

    async def action_run(self) -> None:
        raise NotImplementedError
