"""The app's screen as an SVG file that needs no font from the network."""

from __future__ import annotations

import io
import re

from rich._export_format import CONSOLE_SVG_FORMAT
from rich.console import Console
from rich.segment import Segment, Segments

from sirena_tui.app import SirenaApp

_TEMPLATE = re.sub(r"@font-face \{\{.*?\}\}\s*", "", CONSOLE_SVG_FORMAT, flags=re.DOTALL).replace(
    "Fira Code", '"DejaVu Sans Mono", Menlo, Consolas'
)
# Fonts borrow these signs from others of another width, so each gets a position of its own.
# So do leading spaces, which some viewers drop.
_BORROWED = re.compile("([\u2800-\u28ff●] *|^ +)")


def picture(app: SirenaApp) -> str:
    width, height = app.size
    console = Console(
        width=width, height=height, file=io.StringIO(), color_system="truecolor", record=True
    )
    screen = app.screen._compositor.render_update(full=True, screen_stack=app._background_screens)
    assert screen
    segments = [
        Segment(piece, segment.style)
        for segment in Segment.simplify(console.render(screen))
        for piece in _BORROWED.split(segment.text)
        if piece and not segment.control
    ]
    console.print(Segments(segments), crop=False)
    return console.export_svg(
        title="sirena-tui",
        theme=app.ansi_theme,
        code_format=_TEMPLATE,
        font_aspect_ratio=0.602,
        unique_id="s",
    )
