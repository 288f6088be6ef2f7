"""One of a few words, all in sight."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.message import Message

from sirena_tui.widgets.strip_of_buttons import Stretch, StripOfButtons, total_width


class Choice(StripOfButtons, can_focus=True):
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

    def stretches(self, width: int) -> Sequence[Stretch]:
        words = [
            Stretch([(f"● {word} ", "strong")], lit=self.has_focus)
            if word == self.value
            else Stretch([(f"○ {word} ", "muted")], partial(self.choose, word))
            for word in self._words
        ]
        if total_width(words) <= width + 1:
            return words
        return [
            Stretch([("‹ ", "muted")], partial(self.action_step, -1)),
            Stretch([(self.value, "strong")], partial(self.action_step, 1), self.has_focus),
            Stretch([(" ›", "muted")], partial(self.action_step, 1)),
        ]
