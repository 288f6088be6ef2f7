"""The rules and their sum."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from textual.app import ComposeResult

from sirena.files import write_atomically
from sirena.graphs.naming import topology_name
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
from sirena_tui.typesetting.pages import Subject, plain_text, subject_name, terms_of
from sirena_tui.views.base import TableView
from sirena_tui.views.results.rule_panel import RulePanel
from sirena_tui.views.results.rule_search import find_rules
from sirena_tui.widgets.field import Search
from sirena_tui.widgets.line_view import set_titles
from sirena_tui.widgets.panes import Panes
from sirena_tui.widgets.table import Column, Table
from sirena_tui.widgets.text_panel import TextPanel


class RuleRow(NamedTuple):
    subject: Subject


def _columns(result: Result) -> list[Column[RuleRow]]:
    def name(row: RuleRow) -> Line:
        return [(subject_name(row.subject), "strong" if isinstance(row.subject, str) else "plain")]

    def topology(row: RuleRow) -> str:
        if isinstance(row.subject, str):
            return "a sum" if row.subject else "the input's sum"
        return topology_name(row.subject, result.problem.family_at(row.subject.loops))

    def masters(row: RuleRow) -> Line:
        names = map(readable_name, islice(terms_of(result, row.subject), 8))
        return [(" " + ("  ".join(names) or "none: it is zero"), "muted")]

    subjects: list[Subject] = [*result.sums, *islice(result.rules, 500)]
    longest = max(len(subject_name(subject)) for subject in subjects)
    return [
        Column("Name", name, min(max(longest + 1, 10), 40)),
        Column("Topology", topology, 15, grow=1),
        Column("Terms", lambda row: f"{len(terms_of(result, row.subject)):,}", 5, right=True),
        Column(" Masters", masters, 8, grow=6, needs=longest + 44),
    ]


class ResultsView(TableView):
    SHOWS_RESULT = True

    def __init__(self) -> None:
        super().__init__()
        self.search = Search("Search by indices or topology, or by master: uses:I_211")
        self.table: Table[RuleRow] = Table([], "Rules")
        self.reader = RulePanel()
        self._warnings = TextPanel(id="warnings")
        self._found = Derived(find_rules, self.app.repaint)
        self._listed: tuple[Overview, str] | None = None
        self._plain = False

    def compose(self) -> ComposeResult:
        yield from (self._warnings, self.search, Panes(self.table, self.reader, id="panes"))

    def enter(self) -> None:
        self._plain = False
        super().enter()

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
                self._list(overview, query, [*result.sums, *overview.integrals])
            elif self._found.want((overview, query)):
                self._list(overview, query, self._found.value or ())
            elif self._listed is None or self._listed[0] is not overview:
                self._list(overview, "", ())
                self._listed = None
        total = len(overview.integrals)
        count = len(self.table.rows) - sum(
            isinstance(row.subject, str) for row in self.table.rows[: len(result.sums)]
        )
        counts = f"{count:,} of {total:,}" if query else f"{total:,}"
        set_titles(self.table, *(("Rules", counts) if result.options.rules else ("Sums", "")))
        warnings: list[Line] = [[("Warning: ", "warning"), (w, "plain")] for w in result.warnings]
        self._warnings.say(*warnings)
        self._warnings.can_focus = len(self._warnings.lines) > self._warnings.size.height
        is_wide = self.screen.has_class("-wide")
        self.table.styles.max_height = None if is_wide else total + len(result.sums) + 3
        self.set_class(self._plain, "-plain")
        if row := self.table.selected:
            self.reader.read(overview, row.subject, opened.order, self._plain)
        else:
            self.reader.clear()

    def _list(self, overview: Overview, query: str, subjects: Sequence[Subject]) -> None:
        self._listed = (overview, query)
        rows = list(map(RuleRow, subjects))
        self.table.columns = _columns(overview.result)
        self.table.show(rows, "No rule matches.")

    def possible(self, action: str) -> bool:
        opened = self.workspace.open_result
        if opened is None:
            return False
        if action == "combined":
            return bool(opened.result.sums)
        if action == "read" and self.has_class("-inside"):
            return False
        if action == ("hide_series" if opened.order is None else "show_series"):
            return False
        return action in ("search", "expand") or self.table.selected is not None

    def action_read(self) -> None:
        self.go_inside(self.reader)

    def action_combined(self) -> None:
        if opened := self.workspace.open_result:
            self.search.close()
            self.paint()
            following = self.table.cursor + self.has_class("-inside")
            self.table.move_to(following if following < len(opened.result.sums) else 0)
            self.go_inside(self.reader)

    def action_plain(self) -> None:
        """In the whole view and without a frame, so that the mouse selects only the text."""
        if self._plain:
            self.enter()
        else:
            self._plain = True
            self.go_inside(self.reader)
        self.app.repaint()

    def action_show_series(self) -> None:
        if opened := self.workspace.open_result:
            own = opened.result.options.series_order or 0
            opened.order = own if opened.order is None else None
            self.app.repaint()

    action_hide_series = action_show_series

    def action_expand(self) -> None:
        if (opened := self.workspace.open_result) is None:
            return

        def chosen(options: Options) -> None:
            opened.order = options.expand
            if (opened.order or 0) > (opened.result.options.series_order or 0):
                self.workspace.work.compute_numbers(opened)
            self.app.repaint()

        hint = "The last order in ε, for the screen and for exports. Leave it empty for no series."
        text = str(opened.order or 0)
        prompt = Prompt("Expand", hint, text, lambda typed: with_values(Options(), expand=typed))
        self.app.ask(prompt, chosen)

    async def action_copy(self) -> None:
        if (opened := self.workspace.open_result) and (row := self.table.selected):
            text, failure = await attempt(lambda: plain_text(opened.result, row.subject))
            if text:
                self.app.copy_to_clipboard(text)
            advice = "Sent to the terminal's clipboard. If it does not arrive, press s to save it."
            self.app.notify(failure or advice)

    def action_save_rule(self) -> None:
        if (opened := self.workspace.open_result) and (row := self.table.selected):
            result, name = opened.result, subject_name(row.subject)

            def write(path: Path) -> None:
                write_atomically(path, plain_text(result, row.subject))

            start = "rule.m" if isinstance(row.subject, Integral) else "combined.m"
            dialog = FileDialog(f"Save {name}", write, start, saving=True)
            self.app.ask(dialog, lambda answer: self.app.notify(f"Saved {answer[0]}."))
