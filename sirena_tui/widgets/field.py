"""One-line fields."""

from rich.highlighter import Highlighter
from rich.text import Text
from textual.widgets import Input

from sirena_tui.text import stand_ins


class _StandIns(Highlighter):
    def highlight(self, text: Text) -> None:
        text.plain = stand_ins(text.plain)


class Field(Input):
    def __init__(self, value: str = "", placeholder: str = "", id: str | None = None) -> None:
        super().__init__(value, placeholder, _StandIns(), id=id, compact=True)
        # A blinking cursor would keep an idle link busy.
        self.cursor_blink = False

    def replace_value(self, value: str) -> None:
        self.value = value
        self.cursor_position = len(value)


class Search(Field):
    """It takes room only while it is in use."""

    def __init__(self, placeholder: str) -> None:
        super().__init__(placeholder=placeholder)
        self.display = self.select_on_focus = False

    def open(self) -> None:
        self.display = True
        self.screen.set_focus(self)

    def close(self) -> None:
        self.value = ""
        self.display = False

    def on_blur(self) -> None:
        self.display = bool(self.value) or self.screen.focused is self
