"""The masters, and choosing others."""

from collections.abc import Sequence

from textual.app import ComposeResult

from sirena.bases.spelling import spelled
from sirena.model.integral import Integral
from sirena.model.words import counted
from sirena_tui.background import Derived
from sirena_tui.dialogs.type_pin import TypePin
from sirena_tui.state.open_result import OpenResult
from sirena_tui.state.overview import MasterRow, Overview
from sirena_tui.text import Line
from sirena_tui.typesetting.pages import master_page
from sirena_tui.views.base import TableView
from sirena_tui.views.masters.card import Card, about_products, effect, facts
from sirena_tui.views.masters.changes import Changes
from sirena_tui.views.masters.headline import headline
from sirena_tui.views.masters.master_table import MasterTable, Products
from sirena_tui.views.masters.replacements import Replacements
from sirena_tui.views.masters.uses import Uses
from sirena_tui.views.results.view import ResultsView
from sirena_tui.widgets.field import Search
from sirena_tui.widgets.line_view import set_titles
from sirena_tui.widgets.panes import Panes
from sirena_tui.widgets.text_panel import TextPanel

_FEW_MASTERS = 80
"""With more, replacements take too long to be searched for unasked."""
_DWELL = 0.4
_REPLACEMENTS_HEIGHT = 13
_CARD_HEIGHT = 11
_CARD_WITHOUT_VALUE, _CARD_WITH_VALUE = 20, 36
"""The most rows that the card needs. The rules that use the master get the rest."""


class MastersView(TableView):
    SHOWS_RESULT = True

    def __init__(self) -> None:
        super().__init__()
        self.headline = TextPanel(id="headline")
        self.search = Search("Search by indices or topology, such as: spectacles 2110")
        self.table: MasterTable = MasterTable()
        self.card, self.replacements, self.uses = Card(), Replacements(), Uses()
        self._changes = Changes(self.app, self._changed)
        self._value = Derived(_value_lines, self.app.repaint, delay=0.05)
        self._headline: tuple[object, Line] = (None, [])

    def compose(self) -> ComposeResult:
        yield from (self.headline, self.search)
        lists = Panes(self.table, self.replacements, id="lists")
        yield Panes(lists, Panes(self.card, self.uses, id="cards"), id="panes")

    @property
    def _replacing(self) -> bool:
        return self.screen.focused is self.replacements

    def enter(self) -> None:
        self.remove_class("-card")
        super().enter()

    def paint(self) -> None:
        opened, rows = self.workspace.open_result, self.workspace.master_rows()
        up_to = (opened.order or 0) if opened else 0
        self.table.present(rows, self.search.value, up_to, self.workspace.why_no_result())
        self._paint_headline(opened, rows)
        self._share_room(len(rows if self.search.value else self.table.rows))
        row = self.table.master
        self._paint_replacements(opened, row)
        self._paint_card(opened, row, up_to)
        if self.uses.display:
            self.uses.list_for((opened.overview, row.integral) if opened and row else None)

    def _share_room(self, rows: int) -> None:
        """A short table leaves its rows to the other panels."""
        height, wanted = self.size.height - 1, max(rows, 2) + 3
        lists = self.query_one("#lists")
        if self.screen.has_class("-wide"):
            lists.styles.height = "1fr"
            self.table.styles.height = min(wanted, max(height - _REPLACEMENTS_HEIGHT, height // 2))
        else:
            wanted = _REPLACEMENTS_HEIGHT if self.has_class("-inside") else wanted
            share = max(height - _CARD_HEIGHT, 8) if height < 28 else height // 2
            lists.styles.height, self.table.styles.height = min(wanted, share), "1fr"
            height -= min(wanted, share)
        opened, row = self.workspace.open_result, self.table.master
        has_value = bool(opened and opened.digits) or bool(row and row.is_product)
        left = height - (_CARD_WITH_VALUE if has_value else _CARD_WITHOUT_VALUE)
        has_rules = opened is None or opened.result.options.rules
        self.uses.display = has_rules and left >= 6 and not self.has_class("-card")
        self.uses.styles.height = max(left, 0)

    def _paint_headline(self, opened: OpenResult | None, rows: Sequence[MasterRow]) -> None:
        line: Line = []
        if opened and rows and rows[0].uses is not None:
            if self._headline[0] is not rows:
                self._headline = (rows, headline(rows, len(opened.result.sums)))
            line = self._headline[1]
        elif rows:
            note = f" so far. {self.workspace.why_no_result()}"
            line = [(counted(len(rows), "master"), "strong"), (note, "muted")]
        self.headline.say(line)
        title = "Masters"
        if opened:
            options = opened.result.options
            title = (
                f"{counted(sum(row.uses != 0 for row in rows), 'master')} · basis: {options.basis}"
            )
            title += ", even-odd" * options.even_odd
        set_titles(self.table, title)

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
            group = self.table.selected
            self.card.say(*(about_products(group.rows) if isinstance(group, Products) else ()))
        elif preview:
            self.card.describe(preview.integral, row.family, effect(preview))
        else:
            words = facts(row, len(opened.overview.integrals) if opened else 0, up_to)
            if opened and row.uses == 0:
                words += _why_no_effect(opened, row.integral)
            value: Sequence[Line] = ()
            if opened and row.uses and self.card.value_width > 0:
                asked = (opened.overview, row.integral, up_to, row.pole or 0, self.card.value_width)
                if self._value.want(asked):
                    value = self._value.value or [[(self._value.failure, "bad")]]
            self.card.describe(row.integral, row.family, words, value)
        is_cut = len(self.card.lines) > self.card.size.height
        hint = "↑ ↓ scroll" if self.card.has_focus else "v shows it whole"
        set_titles(self.card, subtitle=hint * (is_cut and not preview))

    def _changed(self, look_at: Integral | None) -> None:
        if self._replacing:
            self.enter()
        if look_at:
            self.table.present(self.workspace.master_rows(), self.search.value, 0, "")
            self.table.select(look_at)
        self.app.repaint()

    def possible(self, action: str) -> bool:
        opened, row = self.workspace.open_result, self.table.master
        if action in ("search", "sort"):
            return not self._replacing
        if action == "fold":
            return isinstance(self.table.selected, Products)
        if action == "card":
            return bool(row) and not self._replacing
        if opened is None:
            return False
        pins = opened.result.problem.priority
        if self._replacing:
            return action == "type" or (action == "adopt" and bool(self.replacements.rows))
        return {
            "adopt": False,
            "replace": bool(row and row.uses),
            "uses": bool(row and row.uses),
            "pin": bool(row and not row.pin),
            "unpin": bool(row and row.pin),
            "move": bool(row and row.pin) and len(pins) > 1,
            "undo": bool(opened.earlier or opened.under_way),
            "unpin_all": bool(pins),
        }.get(action, True)

    def action_fold(self) -> None:
        self.table.fold()
        self.paint()
        self.table.call_after_refresh(self.table.action_step, 0)

    def action_card(self) -> None:
        if self.has_class("-card"):
            self.enter()
        else:
            self.add_class("-card")
            self.put_focus(self.card)
        self.app.call_after_refresh(self.app.repaint)

    def action_replace(self) -> None:
        self.go_inside(self.replacements)

    def action_adopt(self) -> None:
        if preview := self.replacements.selected:
            self._changes.adopt(preview)

    def action_pin(self) -> None:
        if row := self.table.master:
            self._changes.make(lambda c: c.pin(row.integral), f"Pinned {row.name}.", row.integral)

    def action_type(self) -> None:
        row = (self._replacing and self.replacements.selected) or self.table.master
        if opened := self.workspace.open_result:
            self.app.ask(TypePin(opened, row.integral if row else None), self._changes.adopt)

    def action_unpin(self) -> None:
        if row := self.table.master:
            self._changes.make(lambda c: c.unpin(row.integral), f"Unpinned {row.name}.")

    def action_unpin_all(self) -> None:
        self._changes.make(lambda chooser: chooser.set_pins(()), "Removed every pin.")

    def action_undo(self) -> None:
        self._changes.undo()

    def action_move(self, step: int) -> None:
        if row := self.table.master:
            self._changes.move(row.integral, step)

    def action_basis(self) -> None:
        if opened := self.workspace.open_result:
            self._changes.ask_for_basis(opened)

    def action_write_pins(self) -> None:
        if opened := self.workspace.open_result:
            self.app.run_worker(self._changes.save_pins(opened))

    def action_sort(self) -> None:
        self.table.next_order()
        self.paint()
        self.table.move_to(0)

    async def action_uses(self) -> None:
        if row := self.table.master:
            await self.app.action_show("results")
            self.app.query_one(ResultsView).find(f"uses:{row.name}")


def _value_lines(asked: tuple[Overview, Integral, int, int, int]) -> list[Line]:
    overview, master, order, pole, width = asked
    return [line for block in master_page(overview, master, order, pole) for line in block(width)]


def _why_no_effect(opened: OpenResult, pin: Integral) -> list[Line]:
    start = f"entry {spelled(pin)}"
    return [[(text, "warning")] for text in opened.result.warnings if start in text]
