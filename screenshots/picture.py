"""The app's screen as an SVG file that needs no font from the network."""

import html
import re

from rich.cells import cell_len

from sirena_tui.app import SirenaApp

_TEXT = re.compile(
    r'<text class="([^"]+)" x="([\d.]+)" (y="[\d.]+") textLength="[\d.]+"([^>]*)>([^<]*)</text>'
)
_PIECES = re.compile("[!-~]+|[─━]+|\\S")
_CELL = 12.2
"""The width that Rich gives a character."""


def _placed(text: re.Match[str]) -> str:
    """Fonts borrow signs from others of another width, so each sign and word gets its own place."""
    style, x, y, rest, escaped = text.groups()
    # Viewers disagree on where a combining macron goes, so it is a sign of its own over the μ.
    line = html.unescape(escaped)
    pieces = [
        (cell_len(line[: m.start()]) - (m[0] == "\u0304"), m[0].replace("\u0304", "¯"))
        for m in _PIECES.finditer(line)
    ]
    return "".join(
        f'<text class="{style}" x="{float(x) + _CELL * column:.1f}" {y}'
        + f' textLength="{_CELL * len(piece):.1f}"' * (cell_len(piece) > 1)
        + f"{rest}>{html.escape(piece)}</text>"
        for column, piece in pieces
    )


def picture(app: SirenaApp) -> str:
    svg = app.export_screenshot(title="sirena-tui", simplify=True)
    svg = re.sub(r"@font-face \{.*?\}\s*", "", svg, flags=re.DOTALL)
    svg = re.sub(
        r'terminal-\d+| clip-path="url\(#terminal-\d+-line-\d+\)"',
        lambda m: "s" * (m[0][0] == "t"),
        svg,
    )
    return _TEXT.sub(_placed, svg.replace("Fira Code", '"DejaVu Sans Mono", Menlo, Consolas'))
