"""Scrolling and searching the input without editing it."""

from __future__ import annotations

import re

from textual.widgets.text_area import Document, Selection

from sirena_tui.widgets.editor import Editor
from sirena_tui.widgets.text_panel import TextPanel


class Pager(TextPanel):
    """It takes no room. It holds the focus, so that plain keys act, and scrolls the editor."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(focusable=True)
        self._editor = editor

    def action_step(self, rows: int) -> None:
        self._editor.scroll_relative(y=rows, animate=False, immediate=True)

    def action_page(self, pages: float) -> None:
        self.action_step(round(pages * self._editor.size.height))

    def action_scroll_left(self) -> None:
        self._editor.scroll_relative(x=-20, animate=False)

    def action_scroll_right(self) -> None:
        self._editor.scroll_relative(x=20, animate=False)


def find(editor: Editor, query: str, after_selection: bool) -> str:
    """Select the next place with this text, whatever its case and spaces, and say which it is."""
    letters = "".join(query.split())
    if not letters:
        return ""
    document = editor.document
    assert isinstance(document, Document)
    pattern = " *".join(map(re.escape, letters))
    spans = [match.span() for match in re.finditer(pattern, editor.text, re.IGNORECASE)]
    if not spans:
        return "no match"
    start = document.get_index_from_location(min(editor.selection)) + after_selection
    place = next((n for n, span in enumerate(spans) if span[0] >= start), 0)
    editor.selection = Selection(*map(document.get_location_from_index, spans[place]))
    editor.scroll_cursor_visible(center=True)
    return f"match {place + 1:,} of {len(spans):,}"
