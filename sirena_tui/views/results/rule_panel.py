"""One rule in full."""

from collections.abc import Mapping
from dataclasses import dataclass

from sirena.algebra.coefficient import Coefficient
from sirena.model.integral import Integral
from sirena.model.result import Result
from sirena.model.words import counted
from sirena.writing.notation import readable_name, wolfram_name
from sirena_tui.background import Derived
from sirena_tui.state.overview import Overview
from sirena_tui.text import Line, wrap
from sirena_tui.views.results.brackets import as_factor
from sirena_tui.views.results.values import value_lines
from sirena_tui.widgets.line_view import set_titles
from sirena_tui.widgets.text_panel import TextPanel

_PATIENCE = 0.15


@dataclass(frozen=True)
class Page:
    overview: Overview
    integral: Integral | None
    """None stands for `combined`."""
    order: int | None
    """Of the series, if that is to be shown."""
    width: int


def rule_name(integral: Integral | None) -> str:
    return readable_name(integral) if integral else "combined"


def terms_of(result: Result, integral: Integral | None) -> Mapping[Integral, Coefficient]:
    return result.rules[integral] if integral else result.combined or {}


def rule_text(result: Result, integral: Integral | None) -> str:
    """In a syntax that Mathematica reads."""
    terms = terms_of(result, integral).items()
    total = " +\n".join(f"({value}) * {wolfram_name(master)}" for master, value in terms) or "0"
    return f"{wolfram_name(integral)} ->\n{total}\n" if integral else f"combined =\n{total}\n"


def _term_lines(terms: Mapping[Integral, Coefficient]) -> list[Line]:
    lines: list[Line] = []
    for master, value in terms.items():
        text, pole = str(value), value.pole_order()
        lines.append(
            [
                ("+ " if lines else "  ", "muted"),
                (readable_name(master), "accent"),
                (" × " * (text != "1"), "muted"),
                ("" if text == "1" else as_factor(text), "plain"),
                (f"  pole\u00a0{pole}" * (pole > 0), "warning"),
            ]
        )
    return lines or [[("  0", "plain")]]


def _typeset(page: Page) -> list[Line]:
    result = page.overview.result
    if page.order is None:
        body = _term_lines(terms_of(result, page.integral))
    else:
        body = value_lines(result, page.integral, page.order)
    head: Line = [(rule_name(page.integral), "strong"), (" =", "muted")]
    return [line for each in (head, *body) for line in wrap(each, page.width, indent=4)]


class RulePanel(TextPanel):
    def __init__(self) -> None:
        super().__init__("Rule", focusable=True)
        self._typeset = Derived(_typeset, self._present)
        self._subject: tuple[Overview, Integral | None, int | None] | None = None

    def read(self, overview: Overview, integral: Integral | None, order: int | None) -> None:
        if self._subject != (overview, integral, order):
            self._subject = (overview, integral, order)
            terms = counted(len(terms_of(overview.result, integral)), "master")
            set_titles(self, "Rule" if order is None else "Values", terms)
            self.scroll_home(animate=False)
            self._ask()

    def clear(self) -> None:
        self._subject = None
        set_titles(self, "Rule", "")
        self.say()

    def on_resize(self) -> None:
        self._ask()

    def _ask(self) -> None:
        if self._subject and self.size.width:
            if self._typeset.want(Page(*self._subject, self.size.width - 2)):
                self._present()
            else:
                self.set_timer(_PATIENCE, self._present)

    def _present(self) -> None:
        if self._subject is None:
            return
        if not self._typeset.current:
            self.say([("Working…", "muted")])
        elif (lines := self._typeset.value) is None:
            self.say([(self._typeset.failure, "bad")])
        else:
            self.show(lambda width, height: lines)
