"""Text that is laid out anew for the room it has."""

from collections.abc import Callable, Sequence

from rich.style import Style
from textual.geometry import Region, Size
from textual.strip import Strip

from sirena_tui.text import Line, wrap
from sirena_tui.widgets.line_view import LineView

Layout = Callable[[int, int], Sequence[Line]]
"""From a width and a height to lines, of which there may be more than fit."""


class TextPanel(LineView):
    def __init__(self, title: str = "", id: str | None = None, focusable: bool = False) -> None:
        super().__init__(title, id)
        self.can_focus = focusable
        self.lines: Sequence[Line] = ()
        self._filled = Size(0, 0)
        self._lay_out: Layout = lambda width, height: ()

    def show(self, layout: Layout) -> None:
        self._lay_out = layout
        self.lay_out_again()

    def say(self, *paragraphs: Line) -> None:
        self.show(lambda width, _: [line for text in paragraphs for line in wrap(text, width)])

    def on_resize(self) -> None:
        self.lay_out_again()

    def lay_out_again(self) -> None:
        if self.size.width:
            self._fill()
        elif self.styles.is_auto_height and (self.lines or self._lay_out(80, 0)):
            self.refresh(layout=True)
        self.repaint(len(self.lines))

    def _fill(self) -> None:
        width, height = self._filled = self.size
        self.lines = self._lay_out(width, height)
        if len(self.lines) > height and self.styles.overflow_y == "auto":
            self.lines = self._lay_out(width - self.styles.scrollbar_size_vertical, height)

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return len(self._lay_out(width, 0))

    def render_lines(self, crop: Region) -> list[Strip]:
        if self.size != self._filled:  # The event about a new size comes only after its frame.
            self._fill()
        return super().render_lines(crop)

    def line_at(self, y: int) -> tuple[Line, Style | None]:
        index = y + self.scroll_offset.y
        return self.lines[index] if index < len(self.lines) else (), None
