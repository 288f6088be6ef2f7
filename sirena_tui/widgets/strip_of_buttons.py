"""One row of text in which some stretches can be clicked."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rich.style import Style
from textual import events
from textual.strip import Strip
from textual.widget import Widget

from sirena_tui.text import Line, width_of
from sirena_tui.themes import cursor_style
from sirena_tui.widgets.lines import to_strip


@dataclass(frozen=True)
class Stretch:
    line: Line
    press: Callable[[], object] | None = None
    lit: bool = False


def total_width(stretches: Sequence[Stretch]) -> int:
    return sum(width_of(stretch.line) for stretch in stretches)


class StripOfButtons(Widget):
    ALLOW_SELECT = False
    _painted: Sequence[tuple[Line, bool]] = ()

    def stretches(self, width: int) -> Sequence[Stretch]:
        raise NotImplementedError

    def _look(self) -> list[tuple[Line, bool]]:
        return [(stretch.line, stretch.lit) for stretch in self.stretches(self.size.width)]

    def repaint(self) -> None:
        if self._look() != self._painted:
            self.refresh()

    def render_line(self, y: int) -> Strip:
        self._painted = self._look()
        lit = cursor_style(self.app.theme, True) + Style(bold=True)
        strips = [to_strip(self, line, lit if is_lit else None) for line, is_lit in self._painted]
        return Strip.join(strips).adjust_cell_length(self.size.width, self.visual_style.rich_style)

    def on_click(self, event: events.Click) -> None:
        x = event.get_content_offset_capture(self).x
        for stretch in self.stretches(self.size.width):
            x -= width_of(stretch.line)
            if x < 0:
                if stretch.press:
                    self.app.call_later(stretch.press)
                return
