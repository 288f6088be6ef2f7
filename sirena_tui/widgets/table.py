"""A table of any length, whose cells are made when they come into sight."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from rich.style import Style
from textual import events
from textual.message import Message

from sirena_tui.text import Line, Span, fit, wrap
from sirena_tui.themes import cursor_style
from sirena_tui.widgets.line_view import LineView

Row = TypeVar("Row")


@dataclass(frozen=True)
class Column(Generic[Row]):
    title: str
    cell: Callable[[Row], str | Line]
    width: int
    grow: int = 0
    """Its share of the width that is left over, or that is missing."""
    right: bool = False
    needs: int = 0
    """The column is left out of a table narrower than this."""
    shrinks: bool = False
    """If any columns have this, they alone give up the width that is missing."""


class Table(LineView, Generic[Row], can_focus=True):
    class Moved(Message):
        pass

    def __init__(
        self,
        columns: Sequence[Column[Row]],
        title: str = "",
        id: str | None = None,
        key: Callable[[Row], Hashable] = lambda row: row,
        passive: bool = False,
    ) -> None:
        """A passive table shows its cursor only while it has the focus."""
        super().__init__(title, id)
        self.columns = columns
        self.rows: Sequence[Row] = ()
        self.cursor = 0
        self._key, self._passive = key, passive
        self._empty: Line = ()

    @property
    def selected(self) -> Row | None:
        return self.rows[self.cursor] if self.rows and self.cursor >= 0 else None

    @property
    def _header(self) -> int:
        return int(any(column.title for column in self.columns))

    def show(self, rows: Sequence[Row], empty: str = "") -> None:
        """The cursor stays on the row with the same key, if there still is one."""
        self._empty = [(empty, "muted")]
        before = self.cursor
        if rows is not self.rows:
            selected, self.rows = self.selected, rows
            self.cursor = max(0, min(self.cursor, len(rows) - 1))
            if selected is not None and (self.has_focus or not self._passive):
                self.cursor = self._find(self._key(selected))
        self.repaint(len(rows) + self._header)
        if self.cursor != before:
            self.call_after_refresh(self._reveal)

    def select(self, key: Hashable) -> None:
        self.move_to(self._find(key))
        self.call_after_refresh(self._reveal)

    def deselect(self) -> None:
        self.move_to(0)
        self.cursor = -1
        self.repaint(len(self.rows) + self._header)

    def _find(self, key: Hashable) -> int:
        return next((i for i, row in enumerate(self.rows) if self._key(row) == key), self.cursor)

    def move_to(self, index: int) -> None:
        index = max(0, min(index, len(self.rows) - 1))
        if index != self.cursor:
            self.cursor = index
            self.post_message(self.Moved())
        self._reveal()
        self.repaint(len(self.rows) + self._header)

    def _reveal(self) -> None:
        visible = max(1, self.size.height - self._header)
        top = max(min(self.scroll_offset.y, self.cursor), self.cursor - visible + 1)
        if self.size.height and top != self.scroll_offset.y:
            self.scroll_to(y=top, animate=False, force=True)

    def action_step(self, rows: int) -> None:
        self.move_to(self.cursor + rows)

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        if offset is None or offset.y < self._header:
            return
        index = offset.y - self._header + self.scroll_offset.y
        if index < len(self.rows):
            self.move_to(index)
            if event.chain == 2:
                self.app.simulate_key("enter")

    def on_resize(self) -> None:
        self._reveal()

    def line_at(self, y: int) -> tuple[Line, Style | None]:
        if not self.rows:
            lines = wrap(self._empty, self.line_width)
            return lines[y] if y < len(lines) else (), None
        if y < self._header:
            return self._cells(lambda column: [(column.title, "muted")]), None
        index = y - self._header + self.scroll_offset.y
        if index >= len(self.rows):
            return (), None
        line = self.row_line(self.rows[index])
        if index == self.cursor and (self.has_focus or not self._passive):
            return line, cursor_style(self.app.theme, self.has_focus or not self.can_focus)
        return line, None

    def row_line(self, row: Row) -> Line:
        return self._cells(lambda column: column.cell(row))

    def _cells(self, content: Callable[[Column[Row]], str | Line]) -> Line:
        room = self.line_width
        columns = [column for column in self.columns if column.needs <= room]
        spare = room + 1 - sum(column.width + 1 for column in columns)
        weights = [column.grow for column in columns]
        if spare < 0 and any(column.shrinks for column in columns):
            weights = [column.shrinks * column.width for column in columns]
        shares = sum(weights)
        line: list[Span] = []
        for column, weight in zip(columns, weights, strict=True):
            extra = spare * weight // shares if weight else 0
            spare, shares = spare - extra, shares - weight
            cell = content(column)
            spans: Line = [(cell, "plain")] if isinstance(cell, str) else cell
            line += [*fit(spans, max(1, column.width + extra), column.right), (" ", "plain")]
        return line
