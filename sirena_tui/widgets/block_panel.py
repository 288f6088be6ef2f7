"""A long text whose blocks are laid out on a thread, and only when they come into sight."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate

from sirena_tui.background import Derived
from sirena_tui.text import Line
from sirena_tui.typesetting.equations import Block
from sirena_tui.widgets.text_panel import TextPanel

_UNSET: list[Line] = [[("…", "muted")], [], []]
_PATIENCE = 0.15


@dataclass(eq=False)
class _Page:
    make: Callable[[], Sequence[Block]]
    width: int
    blocks: Sequence[Block] | None = None
    done: dict[int, list[Line]] = field(default_factory=dict)


def _lay_out(asked: tuple[_Page, int, int]) -> None:
    """From one block on, until they fill the height. Near the end, earlier ones fill it."""
    page, first, height = asked
    if page.blocks is None:
        page.blocks = page.make()
    for place in (*range(first, len(page.blocks)), *range(first - 1, -1, -1)):
        if place not in page.done:
            page.done[place] = page.blocks[place](page.width)
        height -= len(page.done[place]) if place != first else 0
        if height <= 0:
            break


class BlockPanel(TextPanel):
    def __init__(self, title: str) -> None:
        super().__init__(title, focusable=True)
        self._page: _Page | None = None
        self._work = Derived(_lay_out, self._present)
        self._starts = [0]
        """The line at which each block starts, as they are on the screen."""

    def open(self, make: Callable[[], Sequence[Block]] | None) -> None:
        """`make` may be slow too. The old text stays for a moment, so that nothing flickers."""
        self._page, self._starts = make and _Page(make, self.size.width - 2), [0]
        if make:
            self._ask()
            self.set_timer(_PATIENCE, self._present)
        else:
            self.say()

    def on_resize(self) -> None:
        if self._page and self._page.width != self.size.width - 2:
            self._page = _Page(self._page.make, self.size.width - 2, self._page.blocks)
        self._ask()

    def watch_scroll_y(self, old_value: float, new_value: float) -> None:
        super().watch_scroll_y(old_value, new_value)
        self._ask()

    def _first_in_sight(self) -> int:
        return bisect_right(self._starts, self.scroll_offset.y) - 1

    def _ask(self) -> None:
        if self._page and self.size.width > 2:
            self._work.want((self._page, self._first_in_sight(), 2 * self.size.height))

    def _present(self) -> None:
        page = self._page
        if page is None:
            return
        if self._work.current and self._work.failure:
            self.say([(self._work.failure, "bad")])
        elif not page.done or page.blocks is None:
            self.say([("Working…", "muted")])
        else:
            blocks = [page.done.get(place, _UNSET) for place in range(len(page.blocks))]
            first, top = self._first_in_sight(), self.scroll_offset.y
            is_new, inside = len(self._starts) == 1, top - self._starts[first]
            at_end = 0 < top >= len(self.lines) - self.size.height
            self._starts = list(accumulate(map(len, blocks), initial=0))
            lines = [line for block in blocks for line in block]
            self.show(lambda width, height: lines)
            top = 0 if is_new else len(lines) if at_end else self._starts[first] + inside
            self.scroll_y = self.scroll_target_y = min(top, max(0, len(lines) - self.size.height))
