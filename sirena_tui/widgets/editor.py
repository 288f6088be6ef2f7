"""The input's editor. It colours only the lines in sight, so large inputs stay quick."""

import re

from rich.style import Style
from rich.text import Text
from textual.widgets import TextArea
from textual.widgets.text_area import Edit, EditResult

from sirena_tui.text import Role, stand_ins
from sirena_tui.themes import role_styles

_TOKENS = re.compile(r"(?P<muted>#.*|\(\*.*?\*\)|\\$)|(?P<accent>^\s*\w+(?=\s*=))")
_LONGEST_COLOURED_LINE = 2_000
_LARGEST_WRAPPED_TEXT = 20_000
"""Wrapping and matching brackets read the whole text, which larger inputs would make slow."""
_ROLES: dict[str | None, Role] = {"muted": "muted", "accent": "accent"}


class Editor(TextArea):
    def __init__(self) -> None:
        super().__init__(
            soft_wrap=False,
            show_line_numbers=True,
            compact=True,
            highlight_cursor_line=False,
            classes="framed",
        )
        self.cursor_blink = False
        self._error: tuple[int, int] | None = None
        self._reported = ""

    def open(self, text: str) -> None:
        small = len(text) <= _LARGEST_WRAPPED_TEXT
        with self.prevent(TextArea.Changed):
            self.soft_wrap = self.soft_wrap and small
            self.load_text(text)
        self.soft_wrap = self.match_cursor_bracket = small
        self._reported = self.text

    def mark_error(self, place: tuple[int, int] | None) -> None:
        """The row and column count from 0."""
        if place != self._error:
            self._error = place
            self.notify_style_update()  # This drops the lines that TextArea has cached.
            self.refresh()

    def change_to(self, text: str) -> None:
        """Like `open`, but the cursor stays."""
        cursor = self.cursor_location
        self.open(text)
        self.move_cursor(self.clamp_visitable(cursor))

    def take_edit(self) -> bool:
        """Whether the user has changed the text since this was last asked."""
        text = self.text
        is_edited, self._reported = text != self._reported, text
        return is_edited

    def edit(self, edit: Edit) -> EditResult:
        if self.match_cursor_bracket and len(self.text) + len(edit.text) > _LARGEST_WRAPPED_TEXT:
            self.soft_wrap = self.match_cursor_bracket = False
        return super().edit(edit)

    def get_line(self, line_index: int) -> Text:
        plain = "\t".join(map(stand_ins, self.document.get_line(line_index).split("\t")))
        line = Text(plain, end="", no_wrap=True)
        styles = role_styles(self.app.theme)
        if len(plain) <= _LONGEST_COLOURED_LINE:
            for token in _TOKENS.finditer(plain):
                line.stylize(styles[_ROLES[token.lastgroup]], *token.span())
        if self._error and self._error[0] == line_index:
            column = min(self._error[1], len(plain) - 1)
            line.stylize(styles["bad"] + Style(reverse=True), column, column + 1)
        return line
