"""Asks for one value, which is checked as it is typed."""

from collections.abc import Callable
from typing import TypeVar

from sirena.errors import InputError
from sirena_tui.dialogs.dialog import Dialog
from sirena_tui.widgets.field import Field
from sirena_tui.widgets.text_panel import TextPanel

Value = TypeVar("Value")


class Prompt(Dialog[Value]):
    def __init__(self, heading: str, hint: str, text: str, read: Callable[[str], Value]) -> None:
        super().__init__(heading, "Set")
        self._hint, self._read = hint, read
        self._field, self._note = Field(text), TextPanel(id="note")
        self.body = [self._field, self._note]

    def on_mount(self) -> None:
        self.on_input_changed()

    def on_input_changed(self) -> Value | None:
        try:
            value = self._read(self._field.value)
        except InputError as error:
            self._note.say([(error.cause, "bad")])
            return None
        self._note.say([(self._hint, "muted")])
        return value

    def action_accept(self) -> None:
        if (value := self.on_input_changed()) is not None:
            self.answer(value)
