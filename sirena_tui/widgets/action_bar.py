"""The buttons for what can be done now, each with its key."""

from collections.abc import Sequence
from functools import partial

from textual.dom import DOMNode
from textual.widget import Widget

from sirena_tui.keymap import Action
from sirena_tui.text import Line
from sirena_tui.widgets.button_row import Button, ButtonRow, total_width

Offer = tuple[DOMNode, Action]
"""An action, and the view, dialog or app that does it."""


def is_typing(focused: Widget | None) -> bool:
    return focused is not None and focused.check_consume_key("a", "a")


class ActionBar(ButtonRow):
    _left: Sequence[Offer] = ()
    _right: Sequence[Offer] = ()

    def offer(self, left: Sequence[Offer], right: Sequence[Offer] = ()) -> None:
        """Those on the left are dropped from their end when the row is too short."""
        self._left, self._right = left, right
        self.repaint()

    def buttons(self, width: int) -> Sequence[Button]:
        left, right = self._possible(self._left), self._possible(self._right)
        while len(right) > 1 and total_width(left + right) > width:
            right.pop(0)
        while left and total_width(left + right) > width:
            left.pop()
        return [*left, Button([(" " * (width - total_width(left + right)), "plain")]), *right]

    def _possible(self, offers: Sequence[Offer]) -> list[Button]:
        typing = is_typing(self.screen.focused)
        buttons = []
        for owner, action in offers:
            keys = action.key_labels(typing)
            if keys and action.button and owner.check_action(action.name.partition("(")[0], ()):
                line: Line = [(f" {keys[0]}", "accent"), (f" {action.title} ", "plain")]
                buttons.append(Button(line, partial(self.app.run_action, action.name, owner)))
        return buttons
