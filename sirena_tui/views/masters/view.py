"""The masters, and choosing others."""

from __future__ import annotations

from collections.abc import Sequence

from textual.app import ComposeResult
from textual.containers import Container
from textual.widget import Widget

from sirena.model.family import Family
from sirena.model.integral import Integral
from sirena.model.words import counted
from sirena_tui.actions import VIEWS, bindings
from sirena_tui.background import Derived
from sirena_tui.state.choosing import Choosing
from sirena_tui.state.overview import MasterRow, Overview
from sirena_tui.state.workspace import Workspace
from sirena_tui.text import Line, fit, joined
from sirena_tui.views.masters.card import Card, effect, facts
from sirena_tui.views.masters.changes import Changes
from sirena_tui.views.masters.listing import Listing
from sirena_tui.views.masters.replacements import Replacements
from sirena_tui.views.masters.uses import Uses
from sirena_tui.views.view import View
from sirena_tui.widgets.lines import set_titles
from sirena_tui.widgets.search import Search
from sirena_tui.widgets.text_panel import TextPanel

_MOST_MASTERS_TO_SEARCH_UNASKED = 80
_DWELL = 0.4


class MastersView(View):
    BINDINGS = bindings(VIEWS["masters"].actions, at_once=True)

    def __init__(self, workspace: Workspace, id: str) -> None:
        super().__init__(workspace, id)
        self.headline = TextPanel(id="headline")
        self.search = Search("Search by indices or topology, such as: spectacles 2110")
        self.listing, self.card, self.replacements = Listing(), Card(), Replacements()
        self.uses = Uses()
        self._changes = Changes(self.app, self._changed)
        self._closed_form = Derived(_closed_form, self.app.repaint, delay=0.05)
        self._news: tuple[Overview, str] | None = None

    def compose(self) -> ComposeResult:
        yield from (self.headline, self.search)
        yield Container(self.listing, self.replacements, self.card, self.uses, id="panes")

    def home(self) -> Widget:
        return self.listing

    @property
    def _replacing(self) -> bool:
        return self.screen.focused is self.replacements

    @property
    def can_leave(self) -> bool:
        return self.screen.focused is not self.listing or bool(self.search.value)

    def enter(self) -> None:
        self.remove_class("-replacing")
        super().enter()

    def leave(self) -> None:
        if self.screen.focused in (self.listing, self.search):
            self.search.close()
        self.enter()

    def paint(self) -> None:
        choosing, rows = self.workspace.choosing, self.workspace.master_rows()
        up_to = (choosing.expand or 0) if choosing else 0
        self.listing.present(rows, self.search.value, up_to, self.workspace.why_no_result())
        headline = self._headline(choosing, rows)
        self.headline.show(lambda width, _: [fit(headline, width)])
        row = self.listing.selected
        self._paint_replacements(choosing, row)
        self._paint_card(choosing, row, up_to)
        if self.uses.display:
            self.uses.list_for(
                choosing.overview if choosing else None, row.integral if row else None
            )

    def _headline(self, choosing: Choosing | None, rows: Sequence[MasterRow]) -> Line:
        if choosing is None:
            note = f" so far. {self.workspace.why_no_result()}"
            return [(counted(len(rows), "master"), "strong"), (note, "muted")] if rows else []
        result, costly = choosing.result, sum(row.costly for row in rows)
        news = self._news[1] if self._news and self._news[0] is choosing.overview else ""
        parts: list[str | Line] = [
            [(counted(len(result.masters), "master"), "strong")],
            f"basis {result.options.basis}" + ", even-odd" * result.options.even_odd,
        ]
        if costly:
            parts.append([(f"{costly:,} with poles", "warning")])
        elif rows:
            on_products = any(row.pole for row in rows)
            parts.append([("poles only on products" if on_products else "no poles", "good")])
        if choosing.changes_under_way:
            parts.append([("Working…", "accent")])
        elif news:
            parts.append([(news, "good")])
        return joined(parts)

    def _paint_replacements(self, choosing: Choosing | None, row: MasterRow | None) -> None:
        if choosing is None or row is None or not row.uses:
            self.replacements.rest("" if choosing else "These follow when the run ends.")
        elif self._replacing or (self.has_class("-replacing") and self.card.has_focus):
            self.replacements.search(choosing, row.integral)
        elif self.screen.has_class("-wide") and self._is_quick(choosing):
            self.replacements.search(choosing, row.integral, after=_DWELL)
        else:
            self.replacements.rest("Press Enter to see what could replace this master.")

    @staticmethod
    def _is_quick(choosing: Choosing) -> bool:
        return (
            bool(choosing.run) and len(choosing.result.masters) <= _MOST_MASTERS_TO_SEARCH_UNASKED
        )

    def _paint_card(self, choosing: Choosing | None, row: MasterRow | None, up_to: int) -> None:
        preview = self.replacements.selected if self._replacing else None
        set_titles(self.card, "If you pin it" if preview else "Master")
        if row is None:
            self.card.say()
        elif preview:
            self.card.describe(preview.integral, row.family, effect(preview))
        else:
            words = facts(row, len(choosing.result.rules) if choosing else 0, up_to)
            if choosing and row.uses == 0:
                words += _why_no_effect(choosing, row.integral)
            is_product = row.family.is_product(row.integral)
            if is_product and self._closed_form.want((row.integral, row.family)):
                words.append(
                    [
                        ("Closed form ", "muted"),
                        (self._closed_form.value or self._closed_form.failure, "plain"),
                    ]
                )
            self.card.describe(row.integral, row.family, words)

    def _changed(self, words: str, look_at: Integral | None) -> None:
        if choosing := self.workspace.choosing:
            self._news = (choosing.overview, words)
        if self._replacing:
            self.enter()
        if look_at:
            self.listing.present(self.workspace.master_rows(), self.search.value, 0, "")
            self.listing.select(look_at)
        self.app.repaint()

    def on_table_moved(self) -> None:
        self.app.repaint()

    def on_table_activated(self) -> None:
        if self.possible("replace"):
            self.action_replace()

    def on_input_changed(self) -> None:
        self.app.repaint()

    def on_input_submitted(self) -> None:
        self.enter()

    def possible(self, action: str) -> bool:
        choosing, row = self.workspace.choosing, self.listing.selected
        if action in ("search", "sort"):
            return not self._replacing
        if choosing is None:
            return False
        pins = choosing.result.problem.priority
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
            "undo": choosing.can_undo or choosing.changes_under_way > 0,
            "unpin_all": bool(pins),
        }.get(action, True)

    def action_replace(self) -> None:
        if self._replacing:
            self.action_pin()
        else:
            self.add_class("-replacing")
            self.put_focus(self.replacements)

    def action_pin(self) -> None:
        if self._replacing:
            self._changes.adopt(self.replacements.selected)
        elif row := self.listing.selected:
            self._changes.pin(row.integral)

    async def action_type(self) -> None:
        from sirena_tui.dialogs.type_pin import TypePin

        row = (self._replacing and self.replacements.selected) or self.listing.selected
        if choosing := self.workspace.choosing:
            dialog = TypePin(choosing, row.integral if row else None)
            await self.app.push_screen(dialog, self._changes.adopt)

    def action_unpin(self) -> None:
        if row := self.listing.selected:
            self._changes.unpin(row.integral)

    def action_unpin_all(self) -> None:
        self._changes.unpin_all()

    def action_undo(self) -> None:
        self._changes.undo()

    def action_move(self, step: int) -> None:
        if row := self.listing.selected:
            self._changes.move(row.integral, step)

    async def action_basis(self) -> None:
        if choosing := self.workspace.choosing:
            await self._changes.ask_for_basis(choosing.result)

    def action_write_pins(self) -> None:
        if choosing := self.workspace.choosing:
            self._changes.write_pins(choosing.result.problem.priority)

    def action_search(self) -> None:
        self.search.open()

    def action_sort(self) -> None:
        self.listing.next_order()
        self.paint()
        self.listing.move_to(0)

    async def action_uses(self) -> None:
        from sirena_tui.views.results.view import ResultsView

        if row := self.listing.selected:
            await self.app.action_show("results")
            assert isinstance(self.app.view, ResultsView)
            self.app.view.find(f"uses:{row.name}")


def _why_no_effect(choosing: Choosing, pin: Integral) -> list[Line]:
    from sirena.bases.spelling import spelled

    start = f"entry {spelled(pin)}"
    return [[(text, "warning")] for text in choosing.result.warnings if start in text]


def _closed_form(master: tuple[Integral, Family]) -> str:
    from sirena_tui.views.results.values import closed_form_text

    return closed_form_text(*master)
