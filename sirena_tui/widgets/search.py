"""The field that narrows a table. It takes room only while it is in use."""

from __future__ import annotations

from sirena_tui.widgets.field import Field


class Search(Field):
    def __init__(self, placeholder: str) -> None:
        super().__init__(placeholder=placeholder)
        self.display = False

    def open(self) -> None:
        self.display = True
        self.screen.set_focus(self)

    def close(self) -> None:
        self.value = ""
        self.display = False

    def on_blur(self) -> None:
        self.display = bool(self.value) or self.screen.focused is self
