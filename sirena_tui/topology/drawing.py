"""A sum-integral as a picture in Braille cells, each of which holds 2 × 4 nearly square pixels."""

from itertools import accumulate, pairwise

from sirena.graphs.graph import graphs_of
from sirena.model.family import Family
from sirena.model.integral import Integral
from sirena.writing.notation import line_name
from sirena_tui.characters import character_set
from sirena_tui.text import Line, Role, Span
from sirena_tui.topology.layout import curves

LEGEND: Line = [("⠒⠒", "plain"), (" boson ", "muted"), ("⠂⠂⠂", "fermion"), (" fermion", "muted")]
_BRAILLE_BITS = ((0x01, 0x08), (0x02, 0x10), (0x04, 0x20), (0x40, 0x80))
_DASH, _DASH_PERIOD = 2.2, 5.0
_MOST_DOTS = 3


class Canvas:
    def __init__(self, width: int, height: int) -> None:
        self._width, self._height = width, height
        self._bits: dict[tuple[int, int], int] = {}
        self._roles: dict[tuple[int, int], Role] = {}
        self._marks: dict[tuple[int, int], Span] = {}

    def stroke(self, points: list[complex], fermionic: bool) -> None:
        lengths = accumulate((abs(b - a) for a, b in pairwise(points)), initial=0.0)
        for point, length in zip(points, lengths, strict=True):
            if not fermionic or length % _DASH_PERIOD < _DASH:
                (row, y), (column, x) = divmod(round(point.imag), 4), divmod(round(point.real), 2)
                self._bits[row, column] = self._bits.get((row, column), 0) | _BRAILLE_BITS[y][x]
                if fermionic:
                    self._roles[row, column] = "fermion"

    def mark(self, point: complex, text: str) -> None:
        row, column = round(point.imag) // 4, round(point.real) // 2
        start = max(0, min(column, self._width - len(text)))
        for offset, character in enumerate(text):
            self._marks[row, start + offset] = (character, "warning")

    def lines(self) -> list[Line]:
        return [[self._cell((y, x)) for x in range(self._width)] for y in range(self._height)]

    def _cell(self, place: tuple[int, int]) -> Span:
        if place in self._marks:
            return self._marks[place]
        bits, role = self._bits.get(place), self._roles.get(place, "plain")
        if bits and character_set.ascii_only:
            return ":" if role == "fermion" else "*", role
        return chr(0x2800 + bits) if bits else " ", role


def draw(integral: Integral, family: Family, width: int, height: int) -> list[Line]:
    """Fermions are dashed, and a dot is one more power. Without a graph, the lines are listed."""
    parts = graphs_of(family, integral.sector)
    if parts is None:
        return _listed(integral, family, width, height)
    weights = [1.0 if part.loops == 1 else 2.0 for part in parts]
    across, down = 2 * width - 1, 4 * height - 1
    unit = min(across / sum(weights), down / max(weights)) / 2
    canvas = Canvas(width, height)
    left = across / 2 - unit * sum(weights)
    for part, weight in zip(parts, weights, strict=True):
        radius = unit * weight
        centre = complex(left + radius, down / 2)
        left += 2 * radius
        for line, curve in curves(part).items():
            points = [centre + radius * point.conjugate() for point in curve]
            canvas.stroke(points, family.is_fermionic(line, integral.sigma))
            _dot(canvas, points, integral.alpha[line] - 1, closed=part.loops == 1)
    return canvas.lines()


def _dot(canvas: Canvas, points: list[complex], dots: int, closed: bool) -> None:
    marks = ["●"] * dots if dots <= _MOST_DOTS else [f"●×{dots}"]
    for i, mark in enumerate(marks):
        # A tadpole touches its neighbours at its sides, so its dots start from the top.
        along = i / len(marks) if closed else (i + 1) / (len(marks) + 1)
        canvas.mark(points[round(along * (len(points) - 1))], mark)


def _listed(integral: Integral, family: Family, width: int, height: int) -> list[Line]:
    entries: list[Span] = []
    for line in integral.sector:
        fermionic = family.is_fermionic(line, integral.sigma)
        dots = integral.alpha[line] - 1
        marks = "●" * dots if dots <= _MOST_DOTS else f"●×{dots}"
        momentum = line_name(family.lines[line]).replace(" ", "")
        text = f"{'⠂⠂' if fermionic else '⠒⠒'} {momentum} {marks}"
        entries.append((text, "fermion" if fermionic else "plain"))
    columns = -(-len(entries) // max(1, height))
    return [
        [(text.ljust(width // columns), role) for text, role in entries[row::height]]
        for row in range(min(height, len(entries)))
    ]
