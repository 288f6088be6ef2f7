"""The integrals that could take a master's place, each with its effect."""

from __future__ import annotations

import asyncio

from textual import work

from sirena.bases.preview import Preview
from sirena.model.integral import Integral
from sirena.writing.notation import readable_name
from sirena_tui.background import explain
from sirena_tui.state.choosing import Choosing
from sirena_tui.state.overview import Overview
from sirena_tui.topology.names import topology_name
from sirena_tui.views.masters.card import change
from sirena_tui.widgets.lines import set_titles
from sirena_tui.widgets.table import Column, Table

_NONE = "No integral of this run can take its place. Press t to type one."


class Replacements(Table[Preview]):
    def __init__(self) -> None:
        columns: list[Column[Preview]] = [
            Column("Integral", lambda p: readable_name(p.integral), 20, grow=3),
            Column("Topology", lambda p: self._topology(p.integral), 10, grow=2),
            Column("Masters", lambda p: change(p.before.masters, p.after.masters), 9, right=True),
            Column(
                "Worst pole",
                lambda p: change(p.before.worst_pole, p.after.worst_pole),
                11,
                right=True,
            ),
            Column(
                "With poles",
                lambda p: change(p.before.masters_with_poles, p.after.masters_with_poles),
                11,
                right=True,
            ),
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

    def search(self, choosing: Choosing, master: Integral, after: float = 0.0) -> None:
        if self._subject != (choosing.overview, master):
            self.rest("Looking for replacements…")
            self._subject = (choosing.overview, master)
            set_titles(self, f"Replacements for {readable_name(master)}")
            self._ask(choosing, master, after)

    @work(exclusive=True)
    async def _ask(self, choosing: Choosing, master: Integral, after: float) -> None:
        await asyncio.sleep(after)
        try:
            found = await choosing.ask(lambda chooser: chooser.replacements(master))
        except Exception as error:
            self.show((), explain(error))
            return
        self.show(found, _NONE)
        set_titles(self, subtitle="best first; poles on products do not count" * bool(found))
        self.post_message(self.Moved(self))
