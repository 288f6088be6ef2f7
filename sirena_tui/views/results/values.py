"""Closed forms and series in ε, spelt for the screen."""

from collections.abc import Sequence
from dataclasses import replace

from sirena.model.family import Family
from sirena.model.integral import Integral
from sirena.model.options import Options
from sirena.model.problem import Problem
from sirena.model.result import Result
from sirena.values.names import Names
from sirena.values.one_loop import closed_form
from sirena.writing.common.contents import Contents, contents_of
from sirena.writing.common.printer import Printer
from sirena.writing.notation import readable_name
from sirena_tui.quantities import power_of_epsilon
from sirena_tui.text import Line
from sirena_tui.views.results.brackets import as_factor

_SIGNS = {"Pi": "π", "E": "e", "EulerGamma": "γ", "Gamma": "Γ", "Zeta": "ζ", "Log": "ln"}


class _ScreenPrinter(Printer):
    def __init__(self, contents: Contents) -> None:
        super().__init__(contents, {name: name for name in (*contents.symbols, *Names(), "d")})
        self._contents = contents

    def constant(self, name: str) -> str:
        return _SIGNS.get(name, name)

    def function(self, name: str) -> str:
        return _SIGNS.get(name, name)

    def call(self, head: str, arguments: Sequence[str]) -> str:
        expansion = self._contents.expansion
        if expansion and head == expansion.names.coefficient:
            master = self._contents.result.masters[int(arguments[0]) - 1]
            return f"[{readable_name(master)}]({arguments[1]})"
        return f"{head}({', '.join(arguments)})"

    def zeta_derivative(self, order: str, point: str) -> str:
        return f"ζ{'′' * int(order)}({point})"


def closed_form_text(master: tuple[Integral, Family]) -> str:
    value = closed_form(*master, Names())
    printer = _ScreenPrinter(contents_of(Result(Problem(()), Options(), {}, ())))
    return "" if value is None else printer.coefficient(value)


def value_lines(result: Result, integral: Integral | None, order: int) -> list[Line]:
    """The series of one rule, or of `combined`, and the closed forms that went into it."""
    terms = result.rules[integral] if integral else result.combined or {}
    alone = Result(
        replace(result.problem, coefficients=None),
        replace(result.options, expand=order),
        {integral: terms} if integral else {},
        tuple(terms),
        None if integral else result.combined,
    )
    contents = contents_of(alone)
    expansion, printer = contents.expansion, _ScreenPrinter(contents)
    assert expansion
    series = expansion.rules[integral] if integral else expansion.combined
    assert series is not None
    lines: list[Line] = [
        [
            ("+ " if place else "  ", "muted"),
            (power_of_epsilon(power), "accent"),
            (" × ", "muted"),
            (as_factor(printer.series_coefficient(value)), "plain"),
        ]
        for place, (power, value) in enumerate(series.items())
    ]
    lines.append(
        [("+ " if lines else "  ", "muted"), (f"O({power_of_epsilon(series.end)})", "plain")]
    )
    names = expansion.names
    key = f"d = 3 − 2ε, {names.temperature} is the temperature and {names.scale} the MS-bar scale."
    if len(expansion.closed_forms) < len(terms):
        key += " [I](k) is the coefficient of ε^k in the master I."
    lines += [[], [(key, "muted")]]
    for master, value in expansion.closed_forms.items():
        text = printer.coefficient(value)
        lines += [[], [(readable_name(master), "accent"), (" = ", "muted"), (text, "plain")]]
    return lines
