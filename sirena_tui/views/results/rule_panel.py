"""One rule or sum in full."""

from functools import partial

from sirena.model.words import counted
from sirena_tui.state.overview import Overview
from sirena_tui.typesetting.pages import Subject, plain_page, series_page, terms_of, terms_page
from sirena_tui.widgets.block_panel import BlockPanel
from sirena_tui.widgets.line_view import set_titles


class RulePanel(BlockPanel):
    def __init__(self) -> None:
        super().__init__("Rule")
        self._shown: object = None

    def read(self, overview: Overview, subject: Subject, order: int | None, plain: bool) -> None:
        """With an order in ε, it shows the series."""
        if self._shown == (overview, subject, order, plain):
            return
        self._shown = (overview, subject, order, plain)
        title = "Sum" if isinstance(subject, str) else "Rule"
        if plain or order is None:
            self.open(partial(plain_page if plain else terms_page, overview, subject))
        else:
            title = "Series"
            self.open(partial(series_page, overview, subject, order))
        set_titles(self, title, counted(len(terms_of(overview.result, subject)), "term"))

    def clear(self) -> None:
        self._shown = None
        set_titles(self, "Rule", "")
        self.open(None)
