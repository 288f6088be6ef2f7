"""The base of every list and panel: it makes only visible lines, and sends only changed ones."""

from rich.segment import Segment
from rich.style import Style
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.geometry import Region, Size
from textual.scroll_view import ScrollView
from textual.strip import Strip
from textual.widget import Widget

from sirena_tui.text import Line, printable
from sirena_tui.themes import role_styles

_FAR = 10**9
LIST_KEYS: list[BindingType] = [
    Binding(keys, action, priority=True)
    for keys, action in {
        "up,k": "step(-1)",
        "down,j": "step(1)",
        "pageup": "page(-1)",
        "pagedown": "page(1)",
        "ctrl+u": "page(-0.5)",
        "ctrl+d": "page(0.5)",
        "home,g": f"step({-_FAR})",
        "end,G": f"step({_FAR})",
    }.items()
]


def to_strip(widget: Widget, line: Line, over: Style | None = None) -> Strip:
    roles, base = role_styles(widget.app.theme), widget.visual_style.rich_style
    segments = [Segment(printable(text), base + roles[role] + over) for text, role in line]
    return Strip(segments).simplify()


def set_titles(widget: Widget, title: str | None = None, subtitle: str | None = None) -> None:
    """A plain `str` would be read as markup, and an equal title would repaint the widget."""
    for name, text in (("border_title", title), ("border_subtitle", subtitle)):
        if text is not None:
            content = Content(printable(text))
            if (getattr(widget, name) or "") != content.markup:
                setattr(widget, name, content)


class LineView(ScrollView, can_focus=False):
    BINDINGS = LIST_KEYS
    ALLOW_MAXIMIZE = False
    ALLOW_SELECT = False

    def __init__(self, title: str = "", id: str | None = None) -> None:
        super().__init__(id=id, classes="framed" if title else None)
        self._painted: dict[int, tuple[Line, Style | None]] = {}
        set_titles(self, title)

    @property
    def line_width(self) -> int:
        return self.scrollable_content_region.width

    def action_step(self, rows: int) -> None:
        self.scroll_relative(y=rows, animate=False, immediate=True)

    def action_page(self, pages: float) -> None:
        self.action_step(round(pages * max(2, self.size.height - 2)))

    def line_at(self, y: int) -> tuple[Line, Style | None]:
        """The line at this height of the viewport, and a style to lay over it."""
        raise NotImplementedError

    def repaint(self, line_count: int) -> None:
        if line_count != self.virtual_size.height:
            self.virtual_size = Size(0, line_count)
        for y in range(self.size.height):
            if self._painted.get(y) != self.line_at(y):
                self.refresh(Region(0, y, self.size.width, 1))

    def render_line(self, y: int) -> Strip:
        line, over = self._painted[y] = self.line_at(y)
        strip = to_strip(self, line, over)
        return strip.adjust_cell_length(self.size.width, self.visual_style.rich_style + over)
