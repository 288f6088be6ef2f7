"""The table of masters: pins and hard masters first, and the products folded below them."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from sirena.model.integral import Integral
from sirena.model.words import counted
from sirena_tui.quantities import power_of_epsilon, signed
from sirena_tui.state.overview import MasterRow, matches, spellings
from sirena_tui.text import Line, fit, width_of
from sirena_tui.widgets.line_view import set_titles
from sirena_tui.widgets.table import Column, Table

_ORDERS: dict[str, Callable[[MasterRow], tuple[int, ...]]] = {
    "": lambda row: (),
    "by pole": lambda row: (not row.costly, -(row.pole or 0)),
    "by uses": lambda row: (-(row.uses or 0),),
}


class Products(NamedTuple):
    """The row that stands for the products of one-loop integrals."""

    rows: Sequence[MasterRow]


def _pole(row: MasterRow) -> Line:
    if row.pole is None:
        return [("…" if row.uses is None else "", "muted")]
    return [(str(row.pole), "warning" if row.costly else "plain" if row.pole else "muted")]


def _topology(row: MasterRow) -> Line:
    return [("pin, no effect", "warning")] if row.uses == 0 else [(row.topology, "plain")]


def _sums(row: MasterRow) -> Line:
    return [(" " + (" ".join(row.sums) or "yes"), "good")] if row.sums else [(" no", "muted")]


def _key(row: MasterRow | Products) -> Integral | None:
    return row.integral if isinstance(row, MasterRow) else None


class MasterTable(Table[MasterRow | Products]):
    def __init__(self) -> None:
        super().__init__([], "Masters", key=_key)
        self._order = 0
        self._up_to = 0
        self._unfolded = False
        self._listed: object = None
        self._all: Sequence[MasterRow] = ()
        self._shown: list[MasterRow | Products] = []
        self._hidden = 0

    @property
    def master(self) -> MasterRow | None:
        return self.selected if isinstance(self.selected, MasterRow) else None

    def next_order(self) -> None:
        self._order = (self._order + 1) % len(_ORDERS)

    def fold(self) -> None:
        self._unfolded = not self._unfolded

    def present(self, rows: Sequence[MasterRow], query: str, up_to: int, empty: str) -> None:
        self._up_to = up_to
        settings = (query, self._order, self._unfolded)
        if rows is not self._all or settings != self._listed:
            was_early = not self._all or self._all[0].uses is None
            self._all, self._listed = rows, settings
            self._shown = self._arranged(query)
            self.columns = self._columns(rows)
            if was_early and not self.cursor:
                self.rows = ()  # The first row stays selected when more masters come before it.
        self.show(self._shown, "No master matches." if rows else empty)
        place = f"{self.cursor + 1:,} of {len(self._shown):,}" if self._shown else ""
        hidden = f"{counted(self._hidden, 'other')} hidden" * bool(self._hidden)
        notes = (place, [*_ORDERS][self._order], hidden)
        set_titles(self, subtitle=" · ".join(filter(None, notes)))

    def _arranged(self, query: str) -> list[MasterRow | Products]:
        found = [
            r
            for r in self._all
            if not query or matches(query, (r.topology, *spellings(r.integral)))
        ]
        found.sort(key=[*_ORDERS.values()][self._order])
        self._hidden = len(self._all) - len(found)
        first = [row for row in found if row.pin or not row.is_product]
        products = [row for row in found if row.is_product and not row.pin]
        if query or not products or all(row.is_product for row in found):
            return [*first, *products]
        return [*first, Products(products), *products * self._unfolded]

    def row_line(self, row: MasterRow | Products) -> Line:
        if isinstance(row, MasterRow):
            return super().row_line(row)
        sign, verb = ("▾", "hides") if self._unfolded else ("▸", "shows")
        products = counted(len(row.rows), "one-loop product")
        about = f", known exactly. Enter {verb} them."
        return fit([(f"  {sign} {products}", "strong"), (about, "muted")], self.line_width)

    def _needed(self, row: MasterRow) -> str:
        return "" if row.pole is None else power_of_epsilon(self._up_to + row.pole)

    def _columns(self, rows: Sequence[MasterRow]) -> Sequence[Column[Any]]:
        name = min(max((len(row.name) for row in rows), default=6) + 1, 36)
        topology = max((width_of(_topology(row)) for row in rows), default=8)
        sums = [width_of(_sums(row)) for row in rows if row.sums is not None]
        in_sums = min(max(8, *sums), 24) if sums else 0
        uses = max(4, len(f"{max((row.uses or 0 for row in rows), default=0):,}"))
        full = name + topology + uses + in_sums + 32
        columns: list[Column[MasterRow]] = [
            Column("Pin", lambda row: [(str(row.pin or ""), "accent")], 3, right=True),
            Column("Master", lambda row: row.name, name),
            Column("Topology", _topology, max(8, topology), shrinks=True),
            Column("Dim", lambda row: signed(row.integral.dimension), 3, 1, True, needs=full),
            Column("Level", lambda row: str(row.integral.level), 5, 1, True, needs=full),
            Column("Pole", _pole, 4, 1, right=True),
            Column("Order", self._needed, 5, 1, right=True),
            Column("Uses", lambda row: f"{row.uses:,}" if row.uses else "", uses, 1, right=True),
        ]
        return [*columns, *[Column(" In sums", _sums, in_sums, 1, shrinks=True)] * bool(sums)]
