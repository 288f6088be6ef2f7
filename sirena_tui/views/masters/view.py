"""The masters, and choosing others."""

from collections.abc import Sequence

from textual.app import ComposeResult
from textual.containers import Container

from sirena.bases.spelling import spelled
from sirena.model.integral import Integral
from sirena.model.words import counted
from sirena_tui.background import Derived
from sirena_tui.dialogs.type_pin import TypePin
from sirena_tui.state.open_result import OpenResult
from sirena_tui.state.overview import MasterRow, Overview
from sirena_tui.text import Line, fit, joined
from sirena_tui.views.base import TableView
from sirena_tui.views.input.saving import save_input
from sirena_tui.views.masters.card import Card, effect, facts
from sirena_tui.views.masters.changes import Changes
from sirena_tui.views.masters.master_table import MasterTable
from sirena_tui.views.masters.replacements import Replacements
from sirena_tui.views.masters.uses import Uses
from sirena_tui.views.results.values import closed_form_text
from sirena_tui.views.results.view import ResultsView
from sirena_tui.widgets.field import Search
from sirena_tui.widgets.line_view import set_titles
from sirena_tui.widgets.text_panel import TextPanel

_FEW_MASTERS = 80
"""With more, replacements take too long to be searched for unasked."""
_DWELL = 0.4


class MastersView(TableView):
    def __init__(self) -> None:
        super().__init__()
        self.headline = TextPanel(id="headline")
        self.search = Search("Search by indices or topology, such as: spectacles 2110")
        self.table: MasterTable = MasterTable()
        self.card, self.replacements, self.uses = Card(), Replacements(), Uses()
        self._changes = Changes(self.app, self._changed)
        self._closed_form = Derived(closed_form_text, self.app.repaint, delay=0.05)
        self._news: tuple[Overview, str] | None = None

    def compose(self) -> ComposeResult:
        yield from (self.headline, self.search)
        yield Container(self.table, self.replacements, self.card, self.uses, id="panes")

    @property
    def _replacing(self) -> bool:
        return self.screen.focused is self.replacements

    def paint(self) -> None:
        opened, rows = self.workspace.open_result, self.workspace.master_rows()
        up_to = (opened.expand or 0) if opened else 0
        self.table.present(rows, self.search.value, up_to, self.workspace.why_no_result())
        headline = self._headline(opened, rows)
        self.headline.show(lambda width, _: [fit(headline, width)])
        row = self.table.selected
        self._paint_replacements(opened, row)
        self._paint_card(opened, row, up_to)
        if self.uses.display:
            self.uses.list_for((opened.overview, row.integral) if opened and row else None)

    def _headline(self, opened: OpenResult | None, rows: Sequence[MasterRow]) -> Line:
        if opened is None:
            note = f" so far. {self.workspace.why_no_result()}"
            return [(counted(len(rows), "master"), "strong"), (note, "muted")] if rows else []
        result, costly = opened.result, sum(row.costly for row in rows)
        news = self._news[1] if self._news and self._news[0] is opened.overview else ""
        parts: list[str | Line] = [
            [(counted(len(result.masters), "master"), "strong")],
            f"basis {result.options.basis}" + ", even-odd" * result.options.even_odd,
        ]
        if costly:
            parts.append([(f"{costly:,} with poles", "warning")])
        elif rows:
            on_products = any(row.pole for row in rows)
            parts.append([("poles only on products" if on_products else "no poles", "good")])
        if opened.changes_under_way:
            parts.append([("Working…", "accent")])
        elif news:
            parts.append([(news, "good")])
        return joined(parts)

    def _paint_replacements(self, opened: OpenResult | None, row: MasterRow | None) -> None:
        if opened is None or row is None or not row.uses:
            self.replacements.rest("" if opened else "These follow when the run ends.")
        elif self._replacing or (self.has_class("-inside") and self.card.has_focus):
            self.replacements.search(opened, row.integral)
        elif (
            self.screen.has_class("-wide")
            and opened.run
            and len(opened.result.masters) <= _FEW_MASTERS
        ):
            self.replacements.search(opened, row.integral, after=_DWELL)
        else:
            self.replacements.rest("Press Enter to see what could replace this master.")

    def _paint_card(self, opened: OpenResult | None, row: MasterRow | None, up_to: int) -> None:
        preview = self.replacements.selected if self._replacing else None
        set_titles(self.card, "If you pin it" if preview else "Master")
        if row is None:
            self.card.say()
        elif preview:
            self.card.describe(preview.integral, row.family, effect(preview))
        else:
            words = facts(row, len(opened.result.rules) if opened else 0, up_to)
            if opened and row.uses == 0:
                words += _why_no_effect(opened, row.integral)
            is_product = row.family.is_product(row.integral)
            if is_product and self._closed_form.want((row.integral, row.family)):
                text = self._closed_form.value or self._closed_form.failure
                words.append([("Closed form ", "muted"), (text, "plain")])
            self.card.describe(row.integral, row.family, words)

    def _changed(self, words: str, look_at: Integral | None) -> None:
        if opened := self.workspace.open_result:
            self._news = (opened.overview, words)
        if self._replacing:
            self.enter()
        if look_at:
            self.table.present(self.workspace.master_rows(), self.search.value, 0, "")
            self.table.select(look_at)
        self.app.repaint()

    def possible(self, action: str) -> bool:
        opened, row = self.workspace.open_result, self.table.selected
        if action in ("search", "sort"):
            return not self._replacing
        if opened is None:
            return False
        pins = opened.result.problem.priority
        if self._replacing:
            return action == "type" or (
                action in ("pin", "replace") and bool(self.replacements.rows)
            )
        return {
            "replace": bool(row and row.uses),
            "uses": bool(row and row.uses),
            "pin": bool(row and not row.pin),
            "unpin": bool(row and row.pin),
            "move": bool(row and row.pin) and len(pins) > 1,
            "undo": opened.can_undo or opened.changes_under_way > 0,
            "unpin_all": bool(pins),
        }.get(action, True)

    def action_replace(self) -> None:
        if self._replacing:
            self.action_pin()
        else:
            self.go_inside(self.replacements)

    def action_pin(self) -> None:
        if self._replacing and (preview := self.replacements.selected):
            self._changes.adopt(preview)
        elif row := self.table.selected:
            self._changes.make(lambda c: c.pin(row.integral), f"Pinned {row.name}.", row.integral)

    def action_type(self) -> None:

        row = (self._replacing and self.replacements.selected) or self.table.selected
        if opened := self.workspace.open_result:
            self.app.ask(TypePin(opened, row.integral if row else None), self._changes.adopt)

    def action_unpin(self) -> None:
        if row := self.table.selected:
            self._changes.make(lambda c: c.unpin(row.integral), f"Unpinned {row.name}.")

    def action_unpin_all(self) -> None:
        self._changes.make(lambda chooser: chooser.set_pins(()), "Removed every pin.")

    def action_undo(self) -> None:
        self._changes.make(lambda chooser: chooser.undo(), "Undid the last change.")

    def action_move(self, step: int) -> None:
        if row := self.table.selected:
            self._changes.move(row.integral, step)

    def action_basis(self) -> None:
        if opened := self.workspace.open_result:
            self._changes.ask_for_basis(opened.result)

    async def action_write_pins(self) -> None:
        opened = self.workspace.open_result
        if opened and await self.workspace.bring_input(opened.result.problem.priority):
            await save_input(self.app)

    def action_sort(self) -> None:
        self.table.next_order()
        self.paint()
        self.table.move_to(0)

    async def action_uses(self) -> None:

        if row := self.table.selected:
            await self.app.action_show("results")
            assert isinstance(self.app.view, ResultsView)
            self.app.view.find(f"uses:{row.name}")


def _why_no_effect(opened: OpenResult, pin: Integral) -> list[Line]:

    start = f"entry {spelled(pin)}"
    return [[(text, "warning")] for text in opened.result.warnings if start in text]
