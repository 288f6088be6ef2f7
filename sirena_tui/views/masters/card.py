"""One integral: its drawing, and beside it what there is to say."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from sirena.bases.preview import Preview
from sirena.graphs.naming import topology_name
from sirena.model.family import Family
from sirena.model.integral import Integral
from sirena.model.words import counted
from sirena.writing.notation import line_name, readable_name
from sirena_tui.quantities import power_of_epsilon, signed
from sirena_tui.state.overview import MasterRow
from sirena_tui.text import Line, Role, Span, beside, joined, wrap
from sirena_tui.topology.drawing import LEGEND, draw
from sirena_tui.typesetting.pages import subject_name
from sirena_tui.widgets.text_panel import TextPanel

_MOST_NAMES = 3
_MOST_PRODUCTS = 200
_ROOM_BESIDE = 66
_ROOM_BELOW = 16
_drawn = lru_cache(maxsize=256)(draw)


class Card(TextPanel):
    def __init__(self, title: str = "Master") -> None:
        super().__init__(title, focusable=bool(title))
        self._described: object = None

    def say(self, *paragraphs: Line) -> None:
        self._described = None
        super().say(*paragraphs)

    def describe(
        self, integral: Integral, family: Family, words: Sequence[Line], value: Sequence[Line] = ()
    ) -> None:
        """`value` must have been laid out for `value_width`."""

        def lay_out(width: int, height: int) -> list[Line]:
            rows, columns = self._picture_size()
            picture = [*_drawn(integral, family, columns, rows), LEGEND] if rows else []
            indent = self._indent()
            paragraphs = [*_heading(integral, family), *words]
            text = [line for each in paragraphs for line in wrap(each, width - indent)]
            if not indent:
                return [*text, *picture, *value]
            if self.size.height < _ROOM_BELOW:
                return beside(picture, indent, [*text, *value])
            return [*beside(picture, indent, text), [], *value]

        if self._described != (integral, family, words, value):
            if not (isinstance(self._described, tuple) and self._described[0] == integral):
                self.scroll_home(animate=False)
            self._described = (integral, family, words, value)
            self.show(lay_out)

    def _picture_size(self) -> tuple[int, int]:
        """Rows and columns. A low card has no picture."""
        width, height = self.size
        if height < 7:
            return 0, 0
        # Above a value and its plot, the picture leaves them about 20 rows.
        is_beside = width >= _ROOM_BESIDE
        rows = min(
            height - 1,
            max(8 if is_beside or height < 20 else 6, min(height - (22 if is_beside else 26), 12)),
        )
        return rows, min(2 * rows + 10, width // 3 if is_beside else width - 1)

    def _indent(self) -> int:
        """Of the text, which stands beside the picture if there is room, and otherwise above it."""
        columns = self._picture_size()[1]
        return columns + 3 if columns and self.size.width >= _ROOM_BESIDE else 0

    @property
    def value_width(self) -> int:
        return self.size.width - 1 - self._indent() * (self.size.height < _ROOM_BELOW)


def _heading(integral: Integral, family: Family) -> list[Line]:
    indices = f"{tuple(integral)}".replace(" ", "").replace(",)", ")")
    return [
        [(readable_name(integral), "accent"), (f"  {topology_name(integral, family)}", "strong")],
        [(indices, "muted")],
    ]


def _fact(label: str, *value: Span) -> Line:
    return [(f"{label:12}", "muted"), *value]


def pole_text(order: int) -> str:
    return "none" if order <= 0 else "1/(d−3)" + power_of_epsilon(order)[1:] * (order > 1)


def facts(row: MasterRow, rules: int, up_to: int) -> list[Line]:
    integral, family = row.integral, row.family
    fermions = sum(family.is_fermionic(line, integral.sigma) for line in integral.sector)
    shape = [
        f"dimension {signed(integral.dimension)}",
        f"level {integral.level}",
        counted(fermions, "fermion line") if fermions else "bosonic",
    ]
    lines: list[Line] = [joined(shape)]
    if numerator := _numerator(integral, family):
        lines.append(_fact("Numerator", (numerator, "plain")))
    if row.uses is None:
        return [*lines, [("Its coefficients follow when the run ends.", "muted")]]
    if row.pole is not None:
        role: Role = "warning" if row.costly else "plain"
        needed = f", so it is needed to {power_of_epsilon(up_to + row.pole)}"
        lines.append(_fact("Worst pole", (pole_text(row.pole), role), (needed, "plain")))
        if rules:
            lines.append(_fact("Used by", (f"{row.uses:,} of {counted(rules, 'rule')}", "plain")))
        if row.sums is not None:
            names = ", ".join(map(subject_name, row.sums))
            lines.append(_fact("Survives in", (names, "good") if names else ("no sum", "plain")))
    return lines


def about_products(products: Sequence[MasterRow]) -> list[Line]:
    names = "  ".join(row.name for row in products[:_MOST_PRODUCTS])
    why = "Each has a closed form for any d, so a pole in front of it costs nothing."
    more = " …" * (len(products) > _MOST_PRODUCTS)
    return [
        [("Products of one-loop integrals", "strong")],
        [(why, "plain")],
        [],
        [(names + more, "accent")],
    ]


def _numerator(integral: Integral, family: Family) -> str:
    """The drawing shows only denominators. P1₀ is a temporal component."""
    factors = []
    for line, alpha, beta in zip(family.lines, integral.alpha, integral.padded_beta, strict=True):
        name = line_name(line).replace(" ", "")
        name = name if name.isalnum() else f"({name})"
        if alpha < 0:
            factors.append(f"{name}^{-2 * alpha}")
        if beta:
            factors.append(f"{name}₀" + f"^{beta}" * (beta != 1))
    return " ".join(factors)


def change(before: int, after: int) -> Line:
    """A count before and after a change. It is green if it falls."""
    if before == after:
        return [(f"{after:,}", "plain")]
    return [(f"{before:,} → {after:,}", "good" if after < before else "warning")]


def effect(preview: Preview) -> list[Line]:
    before, after = preview.before, preview.after
    removed = [readable_name(master) for master in preview.removed]
    more = f" and {len(removed) - _MOST_NAMES} more" * (len(removed) > _MOST_NAMES)

    held = f"{counted(len(preview.held), 'master')} that must stay"

    def compared(label: str, old: int, new: int) -> Line:
        return _fact(label, *change(old, new), (", as now" * (old == new), "muted"))

    return [
        _fact("Replaces", (", ".join(removed[:_MOST_NAMES]) + more or "no master", "plain")),
        compared("Masters", before.masters, after.masters),
        compared("Worst pole", before.worst_pole, after.worst_pole),
        compared("With poles", before.masters_with_poles, after.masters_with_poles),
        _fact("Own pole", (pole_text(preview.pole), "plain")),
        *([_fact("Also pins", (held, "warning"))] if preview.held else []),
    ]
