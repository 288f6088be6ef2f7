"""The rules and their sum."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from textual.app import ComposeResult
from textual.widget import Widget

from sirena.model.integral import Integral
from sirena.model.options import Options
from sirena.model.result import Result
from sirena.writing.notation import readable_name
from sirena_tui.actions import VIEWS, bindings
from sirena_tui.background import Derived, attempt
from sirena_tui.state.overview import Overview
from sirena_tui.state.workspace import Workspace
from sirena_tui.text import Line
from sirena_tui.topology.names import topology_name
from sirena_tui.views.results.finding import find_rules
from sirena_tui.views.results.reader import Reader, rule_name, rule_text, terms_of
from sirena_tui.views.view import View
from sirena_tui.widgets.lines import set_titles
from sirena_tui.widgets.search import Search
from sirena_tui.widgets.table import Column, Table
from sirena_tui.widgets.text_panel import TextPanel


class RuleRow(NamedTuple):
    integral: Integral | None
    """None stands for `combined`."""


def _columns(result: Result) -> list[Column[RuleRow]]:
    def topology(row: RuleRow) -> str:
        if row.integral is None:
            return "the input's sum"
        return topology_name(row.integral, result.problem.family_at(row.integral.loops))

    def masters(row: RuleRow) -> Line:
        names = map(readable_name, islice(terms_of(result, row.integral), 8))
        return [(" " + ("  ".join(names) or "none: it is zero"), "muted")]

    longest = max(len(readable_name(integral)) for integral in islice(result.rules, 500))
    return [
        Column(
            "Integral",
            lambda r: [(rule_name(r.integral), "plain" if r.integral else "strong")],
            min(max(longest + 1, 10), 40),
        ),
        Column("Topology", topology, 15, grow=1),
        Column("Terms", lambda row: f"{len(terms_of(result, row.integral)):,}", 5, right=True),
        Column(" Masters", masters, 8, grow=3, needs=longest + 40),
    ]


class ResultsView(View):
    BINDINGS = bindings(VIEWS["results"].actions, at_once=True)

    def __init__(self, workspace: Workspace, id: str) -> None:
        super().__init__(workspace, id)
        self.search = Search("Search by indices or topology, or by master: uses:I_211")
        self.table: Table[RuleRow] = Table([], "Rules")
        self.reader = Reader()
        self._warnings = TextPanel(id="warnings")
        self._found = Derived(find_rules, self.app.repaint)
        self._listed: tuple[Overview, str] | None = None
        self._shows_values = False

    def compose(self) -> ComposeResult:
        yield from (self._warnings, self.search, self.table, self.reader)

    def home(self) -> Widget:
        return self.table

    @property
    def can_leave(self) -> bool:
        return self.screen.focused is not self.table or bool(self.search.value)

    def enter(self) -> None:
        self.remove_class("-reading")
        super().enter()

    def leave(self) -> None:
        if self.screen.focused is not self.reader:
            self.search.close()
        self.enter()

    def find(self, query: str) -> None:
        self.search.display = True
        self.search.replace_value(query)

    def paint(self) -> None:
        if (choosing := self.workspace.choosing) is None:
            self._listed = None
            self.table.show((), self.workspace.why_no_result())
            set_titles(self.table, subtitle="")
            self._warnings.say()
            self.reader.clear()
            return
        overview, result, query = choosing.overview, choosing.result, self.search.value.strip()
        if self._listed != (overview, query):
            if not query:
                first: list[None] = [] if result.combined is None else [None]
                self._list(overview, query, [*first, *result.rules])
            elif self._found.want((overview, query)):
                self._list(overview, query, self._found.value or ())
            elif self._listed is None or self._listed[0] is not overview:
                self._list(overview, "", ())
                self._listed = None
        count, total = len(self.table.rows), len(result.rules)
        set_titles(self.table, subtitle=f"{count:,} of {total:,}" if query else f"{total:,}")
        warnings: list[Line] = [[("Warning: ", "warning"), (w, "plain")] for w in result.warnings]
        self._warnings.say(*warnings)
        if row := self.table.selected:
            order = (choosing.expand or 0) if self._shows_values else None
            self.reader.read(overview, row.integral, order)
        else:
            self.reader.clear()

    def _list(self, overview: Overview, query: str, integrals: Sequence[Integral | None]) -> None:
        self._listed = (overview, query)
        rows = list(map(RuleRow, integrals))
        self.table.columns = _columns(overview.result)
        self.table.show(rows, "No rule matches.")

    def on_table_moved(self) -> None:
        self.app.repaint()

    def on_table_activated(self) -> None:
        self.action_read()

    def on_input_changed(self) -> None:
        self.app.repaint()

    def on_input_submitted(self) -> None:
        self.enter()

    def possible(self, action: str) -> bool:
        choosing = self.workspace.choosing
        if choosing is None:
            return False
        if action == "combined":
            return choosing.result.combined is not None
        return action in ("search", "expand") or self.table.selected is not None

    def action_search(self) -> None:
        self.enter()
        self.search.open()

    def action_read(self) -> None:
        if self.has_class("-reading"):
            self.enter()
        else:
            self.add_class("-reading")
            self.put_focus(self.reader)

    def action_combined(self) -> None:
        self.search.close()
        self.paint()
        self.table.move_to(0)
        self.add_class("-reading")
        self.put_focus(self.reader)

    def action_values(self) -> None:
        self._shows_values = not self._shows_values
        self.app.repaint()

    async def action_expand(self) -> None:
        from sirena.reading.options import with_values
        from sirena_tui.dialogs.prompt import Prompt

        if (choosing := self.workspace.choosing) is None:
            return

        def chosen(options: Options | None) -> None:
            if options:
                choosing.expand, self._shows_values = options.expand, options.expand is not None
                self.app.repaint()

        hint = "The last order in ε, for the screen and for exports. Leave it empty for no series."
        text = str(choosing.expand or 0)
        prompt = Prompt("Expand", hint, text, lambda typed: with_values(Options(), expand=typed))
        await self.app.push_screen(prompt, chosen)

    async def action_copy(self) -> None:
        if (choosing := self.workspace.choosing) and (row := self.table.selected):
            text, failure = await attempt(lambda: rule_text(choosing.result, row.integral))
            if text:
                self.app.copy_to_clipboard(text)
            advice = "Sent to the terminal's clipboard. If it does not arrive, press s to save it."
            self.app.notify(failure or advice)

    async def action_save_rule(self) -> None:
        from sirena.files import write_atomically
        from sirena_tui.dialogs.file_dialog import FileDialog

        if (choosing := self.workspace.choosing) and (row := self.table.selected):
            result, name = choosing.result, rule_name(row.integral)

            def write(path: Path) -> None:
                write_atomically(path, rule_text(result, row.integral))

            start = "rule.m" if row.integral else "combined.m"
            await self.app.push_screen(
                FileDialog(f"Save {name}", write, start, saving=True),
                lambda answer: self.app.notify(f"Saved {answer[0]}.") if answer else None,
            )
