"""The integrals that could take a master's place, each with its effect."""

import asyncio
from collections.abc import Callable

from textual import work

from sirena.bases.preview import Preview, Quality
from sirena.graphs.naming import topology_name
from sirena.model.integral import Integral
from sirena.writing.notation import readable_name
from sirena_tui.background import explain
from sirena_tui.state.open_result import OpenResult
from sirena_tui.state.overview import Overview
from sirena_tui.views.masters.card import change
from sirena_tui.widgets.line_view import set_titles
from sirena_tui.widgets.table import Column, Table

_NONE = "No integral of this run can take its place. Press t to type one."


def _compared(title: str, count: Callable[[Quality], int]) -> Column[Preview]:
    width = len(title) + 1
    return Column(title, lambda p: change(count(p.before), count(p.after)), width, right=True)


class Replacements(Table[Preview]):
    def __init__(self) -> None:
        columns: list[Column[Preview]] = [
            Column("Integral", lambda p: readable_name(p.integral), 19, grow=3),
            Column("Topology", lambda p: self._topology(p.integral), 10, grow=2, needs=72),
            _compared("Masters", lambda quality: quality.masters),
            _compared("Worst pole", lambda quality: quality.worst_pole),
            _compared("With poles", lambda quality: quality.masters_with_poles),
            Column("Pins", lambda p: f"+{len(p.held) + 1}", 5, right=True),
            Column("Own pole", lambda p: str(p.pole), 9, right=True, needs=90),
        ]
        super().__init__(columns, "Replacements", key=lambda p: p.integral, passive=True)
        self._subject: tuple[Overview, Integral] | None = None

    def _topology(self, integral: Integral) -> str:
        assert self._subject
        return topology_name(integral, self._subject[0].result.problem.family_at(integral.loops))

    def rest(self, words: str) -> None:
        self.workers.cancel_node(self)
        self.show((), words)
        self._subject = None
        set_titles(self, "Replacements", "")

    def search(self, opened: OpenResult, master: Integral, after: float = 0.0) -> None:
        if self._subject != (opened.overview, master):
            self.rest("Looking for replacements…")
            self._subject = (opened.overview, master)
            set_titles(self, f"Replacements for {readable_name(master)}")
            self._ask(opened, master, after)

    @work(exclusive=True)
    async def _ask(self, opened: OpenResult, master: Integral, after: float) -> None:
        await asyncio.sleep(after)
        try:
            found = await opened.ask(lambda chooser: chooser.replacements(master))
        except Exception as error:
            self.show((), explain(error))
            return
        self.show(found, _NONE)
        set_titles(self, subtitle="best first; Enter pins it" * bool(found))
        self.post_message(self.Moved())
