"""The table of masters, with its search and its orders."""

from collections.abc import Callable, Sequence

from sirena.model.words import counted
from sirena_tui.quantities import power_of_epsilon, signed
from sirena_tui.state.overview import MasterRow, matches, spellings
from sirena_tui.text import Line
from sirena_tui.widgets.line_view import set_titles
from sirena_tui.widgets.table import Column, Table

_ORDERS: dict[str, Callable[[MasterRow], tuple[int, ...]]] = {
    "": lambda row: (),
    "by pole": lambda row: (not row.costly, -(row.pole or 0)),
    "by uses": lambda row: (-(row.uses or 0),),
}


def _pole(row: MasterRow) -> Line:
    if row.pole is None:
        return [("…" if row.uses is None else "", "muted")]
    return [(str(row.pole), "warning" if row.costly else "plain" if row.pole else "muted")]


def _topology(row: MasterRow) -> Line:
    return [("pin, no effect", "warning")] if row.uses == 0 else [(row.topology, "plain")]


def _in_combined(row: MasterRow) -> Line:
    return [("yes", "good")] if row.in_combined else [("no", "muted")]


class MasterTable(Table[MasterRow]):
    def __init__(self) -> None:
        super().__init__([], "Masters", key=lambda row: row.integral)
        self._order = 0
        self._up_to = 0
        self._listed: tuple[Sequence[MasterRow], str, int] | None = None
        self._found: Sequence[MasterRow] = ()

    def next_order(self) -> None:
        self._order = (self._order + 1) % len(_ORDERS)

    def present(self, rows: Sequence[MasterRow], query: str, up_to: int, empty: str) -> None:
        self._up_to = up_to
        order, key = [*_ORDERS.items()][self._order]
        if (
            not self._listed
            or self._listed[0] is not rows
            or self._listed[1:] != (query, self._order)
        ):
            self._listed = (rows, query, self._order)
            found = [
                r for r in rows if not query or matches(query, (r.topology, *spellings(r.integral)))
            ]
            self._found = sorted(found, key=key)
            self.columns = self._columns(rows)
        self.show(self._found, "No master matches." if rows else empty)
        place = f"{self.cursor + 1:,} of {len(self._found):,}" if self._found else ""
        hidden = len(rows) - len(self._found)
        notes = (place, order, f"{counted(hidden, 'other')} hidden" * bool(hidden))
        set_titles(self, subtitle=" · ".join(filter(None, notes)))

    def _needed(self, row: MasterRow) -> str:
        return "" if row.pole is None else power_of_epsilon(self._up_to + row.pole)

    def _columns(self, rows: Sequence[MasterRow]) -> Sequence[Column[MasterRow]]:
        has_sum = any(row.in_combined is not None for row in rows)
        longest = max((len(row.name) for row in rows), default=6)
        return [
            Column("Pin", lambda row: [(str(row.pin or ""), "accent")], 3, right=True),
            Column("Master", lambda row: row.name, min(longest + 1, 36)),
            Column("Topology", _topology, 10, grow=1),
            Column("Dim", lambda row: signed(row.integral.dimension), 4, right=True, needs=90),
            Column("Level", lambda row: str(row.integral.level), 6, right=True, needs=90),
            Column("Pole", _pole, 4, right=True),
            Column("To", self._needed, 4, right=True),
            Column("Uses", lambda row: f"{row.uses:,}" if row.uses else "", 6, right=True),
            *([Column("Combined", _in_combined, 8, right=True)] if has_sum else []),
        ]
