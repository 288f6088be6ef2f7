"""One of a few words, all in sight."""

from collections.abc import Sequence
from functools import partial
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.message import Message

from sirena_tui.widgets.button_row import Button, ButtonRow, total_width


class RadioRow(ButtonRow, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "step(-1)", show=False),
        Binding("right,space", "step(1)", show=False),
    ]

    class Changed(Message):
        pass

    def __init__(self, words: Sequence[str], value: str, id: str | None = None) -> None:
        super().__init__(id=id)
        self._words = words
        self.value = value

    def choose(self, word: str) -> None:
        if word != self.value:
            self.value = word
            self.post_message(self.Changed())
            self.refresh()

    def action_step(self, step: int) -> None:
        self.choose(self._words[(self._words.index(self.value) + step) % len(self._words)])

    def buttons(self, width: int) -> Sequence[Button]:
        words = [
            Button([(f"● {word} ", "strong")], lit=self.has_focus)
            if word == self.value
            else Button([(f"○ {word} ", "muted")], partial(self.choose, word))
            for word in self._words
        ]
        if total_width(words) <= width + 1:
            return words
        return [
            Button([("‹ ", "muted")], partial(self.action_step, -1)),
            Button([(self.value, "strong")], partial(self.action_step, 1), self.has_focus),
            Button([(" ›", "muted")], partial(self.action_step, 1)),
        ]
