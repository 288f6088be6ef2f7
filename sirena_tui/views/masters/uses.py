"""The rules that hold a master, those with the worst poles first."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from sirena.algebra.coefficient import Coefficient, summands
from sirena.model.integral import Integral
from sirena.values.names import Names
from sirena.values.poles import pole_order
from sirena.writing.notation import readable_name
from sirena_tui.background import Derived
from sirena_tui.state.overview import Overview
from sirena_tui.text import Line
from sirena_tui.typesetting.formulas import Typesetter
from sirena_tui.widgets.line_view import set_titles
from sirena_tui.widgets.table import Column, Table

_SETTER = Typesetter((), Names(), ())
"""A rule's coefficients hold no symbol but d."""


class Use(NamedTuple):
    integral: Integral
    coefficient: Coefficient
    pole: int


def _uses(subject: tuple[Overview, Integral]) -> Sequence[Use]:
    overview, master = subject
    found = [
        Use(integral, rule[master], max(0, pole_order(rule[master])))
        for integral, rule in overview.result.rules.items()
        if master in rule
    ]
    return sorted(found, key=lambda use: -use.pole)


@lru_cache(maxsize=256)
def _text(coefficient: Coefficient) -> str:
    return f" {_SETTER.one_row_sum(summands(coefficient))}"


def _pole(use: Use) -> Line:
    return [(str(use.pole), "warning" if use.pole else "muted")]


class Uses(Table[Use]):
    def __init__(self) -> None:
        columns: list[Column[Use]] = [
            Column("Rule", lambda use: readable_name(use.integral), 19, grow=1),
            Column("Pole", _pole, 4, right=True),
            Column(" Coefficient", lambda use: _text(use.coefficient), 18, grow=3),
        ]
        super().__init__(columns, "Rules that use it", key=lambda use: use.integral, passive=True)
        self._search = Derived(_uses, self._present, delay=0.05)

    def list_for(self, subject: tuple[Overview, Integral] | None) -> None:
        set_titles(self, f"Rules that use {readable_name(subject[1]) if subject else 'it'}")
        if subject:
            self._search.want(subject)
        else:
            self._search.forget()
            self._present()

    def _present(self) -> None:
        if self._search.value is not self.rows:
            self.show(self._search.value or ())
            self.move_to(0)
