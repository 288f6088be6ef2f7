"""Boxes of text on a baseline, and breaking a formula into lines."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from rich.cells import cell_len, chop_cells

from sirena_tui.text import Line, Role, printable


class Box(NamedTuple):
    """No line break falls inside it, unless it is wider than a whole line."""

    rows: tuple[str, ...]
    """All of one width."""
    baseline: int = 0
    role: Role = "plain"
    spaced: bool = True
    """Whether a space separates it from the box before it."""

    @property
    def width(self) -> int:
        return cell_len(self.rows[0])

    def row(self, y: int) -> str:
        """Counted downwards from the baseline."""
        y += self.baseline
        return self.rows[y] if 0 <= y < len(self.rows) else " " * self.width


Formula: TypeAlias = Box | Sequence["Formula"]
"""A list is kept on one line if it fits there. So lines break at the outermost places first."""


def word(text: str, role: Role = "plain") -> Box:
    return Box((printable(text),), role=role)


def boxes_of(formula: Formula) -> Iterator[Box]:
    if isinstance(formula, Box):
        yield formula
    else:
        for part in formula:
            yield from boxes_of(part)


def _heights(boxes: Sequence[Box]) -> range:
    return range(-max(b.baseline for b in boxes), max(len(b.rows) - b.baseline for b in boxes))


def _width(formula: Formula) -> int:
    return sum(box.width + (box.spaced and n > 0) for n, box in enumerate(boxes_of(formula)))


def whole(formula: Formula) -> Box:
    first, *others = boxes = list(boxes_of(formula))
    heights = _heights(boxes)
    rows = (first.row(y) + "".join(" " * b.spaced + b.row(y) for b in others) for y in heights)
    return first._replace(rows=tuple(rows), baseline=-heights.start)


def tight(formula: Formula) -> Formula:
    """Without the space before it."""
    if isinstance(formula, Box):
        return formula._replace(spaced=False)
    return [tight(formula[0]), *formula[1:]]


def opened(text: str, formula: Formula) -> Formula:
    """The text is joined to its first box, so that no line ends with a sign or a bracket."""
    if isinstance(formula, Box):
        return whole([word(text), tight(formula)]) if text else formula
    return [opened(text, formula[0]), *formula[1:]]


def closed(formula: Formula, text: str) -> Formula:
    if isinstance(formula, Box):
        return whole([formula, tight(word(text))])
    return [*formula[:-1], closed(formula[-1], text)]


def raised(base: str, exponent: str) -> Box:
    low, high = printable(base), printable(exponent)
    return Box((" " * cell_len(low) + high, low + " " * cell_len(high)), baseline=1)


def stacked(numerator: Formula, denominator: Formula, room: int) -> Box | None:
    """None if the fraction is wider than `room`."""
    width = max(_width(numerator), _width(denominator))
    if width > room:
        return None
    top, bottom = (_centred(whole(side), width) for side in (numerator, denominator))
    return Box((*top, printable("─") * width, *bottom), baseline=len(top))


def _centred(box: Box, width: int) -> list[str]:
    spare = width - box.width
    return [" " * ((spare + 1) // 2) + row + " " * (spare // 2) for row in box.rows]


def _continued(formula: Formula) -> Formula:
    """At the start of a line, a factor needs a sign of its own, as a term has."""
    first = next(boxes_of(formula))
    signs = tuple(map(printable, ("+ ", "− ", "/ ")))
    has_sign = first.role != "plain" or first.row(0).startswith(signs)  # Or it is a remark.
    return formula if has_sign else opened("× ", formula)


def _broken(formula: Formula, width: int) -> list[list[Box]]:
    lines: list[list[Box]] = [[]]

    def place(part: Formula) -> None:
        if _width([lines[-1], part]) <= width:
            lines[-1] += boxes_of(part)
        elif lines[-1] and (isinstance(part, Box) or _width(_continued(part)) <= width):
            lines.append([])
            place(_continued(part))
        elif isinstance(part, Box):
            # Only a number of many digits or a very long argument is wider than a line.
            *pieces, last = zip(*(chop_cells(row, width - 1) for row in part.rows), strict=False)
            lines[-1:] = [[whole(closed(part._replace(rows=piece), "\\"))] for piece in pieces]
            lines.append([part._replace(rows=last)])
        else:
            for each in part:
                place(each)

    place(formula)
    return [line for line in lines if line]


def lines_of(formula: Formula, width: int, label: Line = (), indent: int = 0) -> list[Line]:
    """Each line is indented. The label, which is as wide as that, stands on the first baseline."""
    lines: list[Line] = []
    was_tall = False
    for boxes in _broken(formula, max(2, width - indent)):
        heights = _heights(boxes)
        if lines and (was_tall or len(heights) > 1):
            lines.append([])  # Otherwise a denominator would touch the next numerator.
        was_tall = len(heights) > 1
        for y in heights:
            start: Line = label if label and y == 0 else [(" " * indent, "plain")]
            spans = ((" " * (b.spaced and n > 0) + b.row(y), b.role) for n, b in enumerate(boxes))
            lines.append([*start, *spans])
        label = ()
    return lines
