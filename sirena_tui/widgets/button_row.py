"""One row of text, parts of which can be clicked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rich.style import Style
from textual import events
from textual.strip import Strip
from textual.widget import Widget

from sirena_tui.text import Line, width_of
from sirena_tui.themes import cursor_style
from sirena_tui.widgets.line_view import to_strip


@dataclass(frozen=True)
class Button:
    line: Line
    press: Callable[[], object] | None = None
    lit: bool = False


def total_width(buttons: Sequence[Button]) -> int:
    return sum(width_of(button.line) for button in buttons)


class ButtonRow(Widget):
    ALLOW_SELECT = False
    _painted: Sequence[tuple[Line, bool]] = ()

    def buttons(self, width: int) -> Sequence[Button]:
        raise NotImplementedError

    def _look(self) -> list[tuple[Line, bool]]:
        return [(button.line, button.lit) for button in self.buttons(self.size.width)]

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
        for button in self.buttons(self.size.width):
            x -= width_of(button.line)
            if x < 0:
                if button.press:
                    self.app.call_later(button.press)
                return
