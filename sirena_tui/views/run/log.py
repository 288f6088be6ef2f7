"""The run's messages. It follows the newest, unless the user has scrolled away."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from sirena_tui.quantities import clock
from sirena_tui.state.run_history import LogLine, RunHistory
from sirena_tui.text import Line, wrap
from sirena_tui.widgets.text_panel import TextPanel


@lru_cache(maxsize=4096)
def _wrapped(entry: LogLine, width: int) -> list[Line]:
    line: Line = [
        (f"{clock(entry.time)} ", "muted"),
        ("Warning: " * (entry.severity == "warning"), "warning"),
        (entry.text, "muted" if entry.severity == "detail" else "plain"),
    ]
    return wrap(line, width - 1, indent=9)


class LogPanel(TextPanel):
    def __init__(self) -> None:
        super().__init__("Log", id="log", focusable=True)
        self.verbose = False
        self._seen: object = None

    def follow(self, history: RunHistory) -> None:
        seen = (history, history.written, self.verbose)
        if seen == self._seen:
            return
        self._seen = seen
        entries = [entry for entry in history.lines if self.verbose or entry.severity != "detail"]

        def lay_out(width: int, height: int) -> Sequence[Line]:
            lines = [line for entry in entries for line in _wrapped(entry, width)]
            return lines or [[("No messages.", "muted")]]

        self.show(lay_out)

    def lay_out_again(self) -> None:
        at_end = self.scroll_offset.y >= len(self.lines) - self.size.height or not self.has_focus
        super().lay_out_again()
        if at_end:
            self.scroll_end(animate=False)
