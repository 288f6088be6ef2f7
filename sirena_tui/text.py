"""Lines of styled text. They never pass through markup, so users' text stays text."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Literal, TypeAlias

from rich.cells import cell_len, chop_cells, set_cell_size

from sirena_tui.characters import character_set, to_ascii

Role = Literal["plain", "muted", "strong", "accent", "good", "warning", "bad", "fermion", "track"]
"""What a piece of text means. The theme says how it looks."""
Span: TypeAlias = tuple[str, Role]
Line: TypeAlias = Sequence[Span]

_WORDS = re.compile(r"\n|[^ \n]+ *| +")


def printable(text: str) -> str:
    """The text as the terminal gets it."""
    return (
        stand_ins(text)
        if text.isascii() or not character_set.ascii_only
        else to_ascii(stand_ins(text))
    )


def stand_ins(text: str) -> str:
    """The text with a visible stand-in, one for one, for all that a terminal would act on."""
    return text if text.isprintable() else "".join(map(_stand_in, text))


def _stand_in(character: str) -> str:
    if character < " ":
        return chr(0x2400 + ord(character))
    if unicodedata.category(character) == "Zs":
        return " "
    return character if character.isprintable() else "\ufffd"


def width_of(line: Line) -> int:
    return sum(cell_len(printable(text)) for text, _ in line)


def fit(line: Line, width: int, right: bool = False) -> list[Span]:
    """Exactly `width` cells: padded, or cut with an ellipsis."""
    spare = width - width_of(line)
    if spare >= 0:
        padding: Span = (" " * spare, "plain")
        return [padding, *line] if right else [*line, padding]
    kept: list[Span] = []
    mark = "~" if character_set.ascii_only else "…"
    for text, role in line:
        text = printable(text)
        if cell_len(text) >= width:
            return [*kept, (set_cell_size(text, width - 1) + mark, role)] if width > 0 else kept
        kept.append((text, role))
        width -= cell_len(text)
    return kept


def wrap(line: Line, width: int, indent: int = 0) -> list[Line]:
    """Broken at spaces and line ends. Lines after the first start with `indent` spaces."""
    width = max(width, indent + 8)
    lines: list[list[Span]] = [[]]
    used = 0
    for text, role in line:
        for word in _WORDS.findall(text):
            for piece in [word] if word == "\n" else _pieces(printable(word), width - indent):
                if piece == "\n" or (used > indent and used + cell_len(piece.rstrip()) > width):
                    lines.append([(" " * indent, "plain")])
                    used = indent
                if piece != "\n":
                    lines[-1].append((piece, role))
                    used += cell_len(piece)
    return list(lines)


def _pieces(word: str, width: int) -> list[str]:
    return [word] if cell_len(word.rstrip()) <= width else chop_cells(word, width)


def joined(parts: Iterable[str | Line], role: Role = "plain") -> list[Span]:
    """The parts that are not empty, with dots between. Bare text takes `role`."""
    line: list[Span] = []
    for part in filter(None, parts):
        spans: Line = [(part, role)] if isinstance(part, str) else part
        line += [(" · ", "muted"), *spans] if line else spans
    return line


def beside(left: Sequence[Line], width: int, right: Sequence[Line]) -> list[Line]:
    """Two blocks side by side, the first `width` cells wide."""
    return [
        [*fit(left[y] if y < len(left) else [], width), *(right[y] if y < len(right) else [])]
        for y in range(max(len(left), len(right)))
    ]


def bar(fraction: float, width: int, role: Role = "accent") -> list[Span]:
    """The done part differs in shape too, for terminals without colour."""
    done = int(max(0.0, min(1.0, fraction)) * width)
    return [("━" * done, role), ("─" * (width - done), "track")]
