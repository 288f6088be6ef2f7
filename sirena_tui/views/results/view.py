"""The rules and their sum."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from textual.app import ComposeResult

from sirena.files import write_atomically
from sirena.model.integral import Integral
from sirena.model.options import Options
from sirena.model.result import Result
from sirena.reading.options import with_values
from sirena.writing.notation import readable_name
from sirena_tui.background import Derived, attempt
from sirena_tui.dialogs.file_dialog import FileDialog
from sirena_tui.dialogs.prompt import Prompt
from sirena_tui.state.overview import Overview
from sirena_tui.text import Line
from sirena_tui.topology.naming import topology_name
from sirena_tui.views.base import TableView
from sirena_tui.views.results.rule_panel import RulePanel, rule_name, rule_text, terms_of
from sirena_tui.views.results.rule_search import find_rules
from sirena_tui.widgets.field import Search
from sirena_tui.widgets.line_view import set_titles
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


class ResultsView(TableView):
    def __init__(self) -> None:
        super().__init__()
        self.search = Search("Search by indices or topology, or by master: uses:I_211")
        self.table: Table[RuleRow] = Table([], "Rules")
        self.reader = RulePanel()
        self._warnings = TextPanel(id="warnings")
        self._found = Derived(find_rules, self.app.repaint)
        self._listed: tuple[Overview, str] | None = None
        self._shows_values = False

    def compose(self) -> ComposeResult:
        yield from (self._warnings, self.search, self.table, self.reader)

    def find(self, query: str) -> None:
        self.search.display = True
        self.search.replace_value(query)

    def paint(self) -> None:
        if (opened := self.workspace.open_result) is None:
            self._listed = None
            self.table.show((), self.workspace.why_no_result())
            set_titles(self.table, subtitle="")
            self._warnings.say()
            self.reader.clear()
            return
        overview, result, query = opened.overview, opened.result, self.search.value.strip()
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
            order = (opened.expand or 0) if self._shows_values else None
            self.reader.read(overview, row.integral, order)
        else:
            self.reader.clear()

    def _list(self, overview: Overview, query: str, integrals: Sequence[Integral | None]) -> None:
        self._listed = (overview, query)
        rows = list(map(RuleRow, integrals))
        self.table.columns = _columns(overview.result)
        self.table.show(rows, "No rule matches.")

    def possible(self, action: str) -> bool:
        opened = self.workspace.open_result
        if opened is None:
            return False
        if action == "combined":
            return opened.result.combined is not None
        return action in ("search", "expand") or self.table.selected is not None

    def action_read(self) -> None:
        if self.has_class("-inside"):
            self.enter()
        else:
            self.go_inside(self.reader)

    def action_combined(self) -> None:
        self.search.close()
        self.paint()
        self.table.move_to(0)
        self.go_inside(self.reader)

    def action_values(self) -> None:
        self._shows_values = not self._shows_values
        self.app.repaint()

    def action_expand(self) -> None:

        if (opened := self.workspace.open_result) is None:
            return

        def chosen(options: Options) -> None:
            opened.expand, self._shows_values = options.expand, options.expand is not None
            self.app.repaint()

        hint = "The last order in ε, for the screen and for exports. Leave it empty for no series."
        text = str(opened.expand or 0)
        prompt = Prompt("Expand", hint, text, lambda typed: with_values(Options(), expand=typed))
        self.app.ask(prompt, chosen)

    async def action_copy(self) -> None:
        if (opened := self.workspace.open_result) and (row := self.table.selected):
            text, failure = await attempt(lambda: rule_text(opened.result, row.integral))
            if text:
                self.app.copy_to_clipboard(text)
            advice = "Sent to the terminal's clipboard. If it does not arrive, press s to save it."
            self.app.notify(failure or advice)

    def action_save_rule(self) -> None:

        if (opened := self.workspace.open_result) and (row := self.table.selected):
            result, name = opened.result, rule_name(row.integral)

            def write(path: Path) -> None:
                write_atomically(path, rule_text(result, row.integral))

            start = "rule.m" if row.integral else "combined.m"
            dialog = FileDialog(f"Save {name}", write, start, saving=True)
            self.app.ask(dialog, lambda answer: self.app.notify(f"Saved {answer[0]}."))
