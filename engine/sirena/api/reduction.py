"""The result that the user holds."""

from __future__ import annotations

import os
from collections.abc import Awaitable, Callable, Iterable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, SupportsIndex, TypeVar

from sirena.algebra.coefficient import Coefficient
from sirena.api.answers import Expansion, Preview, expansion_of, preview_of
from sirena.api.blocking import Workspace
from sirena.api.conversion import (
    Sint,
    Terms,
    by_sint,
    params_of,
    sint_of,
    sints_of,
    sums_by_name,
    sympy_of,
)
from sirena.api.edits import exact_rules, rows_for
from sirena.api.outputs import asking_for, options_with, rendered, warn_of
from sirena.bases.chooser import Chooser, PinRefused
from sirena.bases.defaults import DefaultBasis
from sirena.bases.epsilon_orders import orders_needed
from sirena.bases.pins import Refusal
from sirena.bases.restriction import result_with
from sirena.errors import InputError, SirenaError
from sirena.events import Emit
from sirena.execution.task import Executor
from sirena.files import write_atomically
from sirena.model.integral import Integral, padded
from sirena.model.problem import NO_INTEGRAL, Problem
from sirena.model.result import Result
from sirena.reading.python_values import integral_from, pins_from, whole_from
from sirena.reduction import run_stages
from sirena.values.expansion import closed_forms, value_names
from sirena.writing.common.contents import listed_only
from sirena.writing.stored.reader import result_from_json
from sirena.writing.stored.writer import result_to_json

_Value = TypeVar("_Value")
_NO_RULES = "With rules=False, a Reduction holds its sums and no integral's rule."


class Reduction(list[Terms]):
    """One dict of masters and SymPy coefficients for each input integral, in input order.

    It can also be indexed by integral. Edits to it reach everything that it reports or writes.
    With `rules=False` the list is empty, and the results are `combined` and `sums`.
    """

    def __init__(
        self, result: Result, workspace: Workspace | None = None, earlier: Reduction | None = None
    ) -> None:
        """For the API to call. Rules shared with an `earlier` basis are not converted again."""
        masters = {master: sint_of(master, result.problem) for master in result.masters}

        def converted(integral: Integral) -> Terms:
            rule = result.rules[integral]
            if earlier is not None and rule is earlier._result.rules[integral]:
                return earlier._unedited[integral]
            return {masters[master]: sympy_of(value) for master, value in rule.items()}

        self._result = result
        self._workspace = workspace
        self._defaults: list[DefaultBasis] = [] if earlier is None else earlier._defaults
        self._unedited: dict[Integral, Terms] = {each: converted(each) for each in result.rules}
        listed = result.problem.integrals if result.options.rules else ()
        super().__init__(dict(self._unedited[each]) for each in listed)
        self._rows = tuple(self)

    def __getitem__(self, key: Any) -> Any:
        return super().__getitem__(self._place(key))

    def __setitem__(self, key: Any, value: Any) -> None:
        super().__setitem__(self._place(key), value)

    def __contains__(self, item: object) -> bool:
        if not isinstance(item, tuple | str):
            return super().__contains__(item)
        try:
            self._place(item)
        except (KeyError, InputError):
            return False
        return True

    def __reduce__(self) -> tuple[Any, ...]:
        """For `copy` and for process pools. The exact values travel as JSON."""
        return _restored, (result_to_json(self._result), self._rows, list(self))

    @property
    def sints(self) -> list[Sint]:
        return sints_of(self._result.problem.integrals, self._result.problem)

    @property
    def priority(self) -> list[Sint]:
        return sints_of(self._result.problem.priority, self._result.problem)

    @property
    def params(self) -> dict[str, Any]:
        return params_of(self._result.options)

    @property
    def warnings(self) -> list[str]:
        return list(self._result.warnings)

    @property
    def masters(self) -> list[Sint]:
        masters = self._current().masters
        return sints_of((each for each in masters if each != NO_INTEGRAL), self._result.problem)

    @property
    def combined(self) -> Terms | None:
        """The input's sum in terms of masters, if it is a single one."""
        combined = self._current().combined
        return None if combined is None else by_sint(combined, self._result.problem, sympy_of)

    @property
    def sums(self) -> dict[str, Terms]:
        """Each of the input's sums in terms of masters, by name. A single one is "combined"."""
        result = self._current()
        return sums_by_name(result.sums, lambda terms: by_sint(terms, result.problem, sympy_of))

    def orders_needed(self, up_to: int = 0) -> dict[Sint, int]:
        """The order in ε through which each master is needed, for results through ε^up_to."""
        orders = orders_needed(self._current(), whole_from(up_to, "up_to"))
        return by_sint(listed_only(orders), self._result.problem, int)

    def closed_forms(self) -> Terms:
        """The values for any d of the masters that are products of one-loop integrals."""
        result = self._current()
        return by_sint(closed_forms(result, value_names(result)), result.problem, sympy_of)

    def series(
        self, expand: int | None = None, *, digits: int | None = None, **keys: Any
    ) -> Expansion:
        """Through ε^expand in the MS-bar scheme, with numbers if there are `digits`.

        What is left out is as in the reduction, and `expand` is 0 if it has none. `keys` are
        those that a finished result can be given, such as `sums`, `truncate` and `exact`.
        """
        result = asking_for(self._current(), expand=expand, digits=digits, **keys)
        return expansion_of(result, result.options.expand or 0)

    def render(
        self,
        format: str | None = None,
        *,
        expand: int | None = None,
        digits: int | None = None,
        **keys: Any,
    ) -> str:
        """The text that the command writes."""
        return rendered(self._current(), format=format, expand=expand, digits=digits, **keys)

    def export(
        self,
        file: str | os.PathLike[str],
        format: str | None = None,
        *,
        expand: int | None = None,
        digits: int | None = None,
        **keys: Any,
    ) -> None:
        write_atomically(file, self.render(format, expand=expand, digits=digits, **keys))

    def change_basis(
        self, priority: Iterable[Any] | None = None, basis: str | None = None
    ) -> Reduction:
        """What `sirena` gives with this priority and basis, without solving the system again.

        What is left out stays as it is, and this Reduction does not change.
        """
        new_basis = options_with(self._result, basis=basis).basis
        pins = pins_from(priority)
        chosen = self._result.problem.priority if priority is None else pins
        result = self._choosing(lambda chooser: chooser.set_pins(chosen, new_basis))
        result = replace(result, is_edited=self._result.is_edited)
        if result.options.digits:
            result = self._run("numbers", partial(run_stages, result, result.options))
        warn_of([text for text in result.warnings if text not in self._result.warnings])
        return Reduction(result, self._workspace, self)

    def preview(self, sint: Any) -> Preview:
        """What one more pin would do. A pin that cannot work raises SirenaError, saying why."""
        integral = integral_from(sint, "sint")
        found = self._choosing(lambda chooser: chooser.preview(integral))
        if isinstance(found, Refusal):
            raise PinRefused(found)
        return preview_of(found, self._result.problem)

    def replacements(self, master: Any, limit: int = 10) -> list[Preview]:
        """Integrals that could take a master's place, the best first."""
        integral, most = integral_from(master, "master"), whole_from(limit, "limit")
        if most < 0:
            raise InputError("cannot be negative", "limit")
        masters = {padded(each): each for each in self._result.masters}
        integral = masters.get(padded(integral), integral)
        found = self._choosing(lambda chooser: chooser.replacements(integral, most))
        return [preview_of(each, self._result.problem) for each in found]

    def _choosing(self, ask: Callable[[Chooser], Awaitable[_Value]]) -> _Value:
        result = self._current()
        if result is not self._result:
            raise SirenaError("A change of basis would lose your edits. Change the basis first.")
        return self._run(
            "basis", lambda executor, _: ask(Chooser(result, executor, self._defaults))
        )

    def _run(self, stage: str, work: Callable[[Executor, Emit], Awaitable[_Value]]) -> _Value:
        self._workspace = self._workspace or Workspace(self._result.options)
        return self._workspace.run(stage, work)

    @cached_property
    def _places(self) -> dict[Integral, int]:
        """Each integral's first place, under its own spelling and with all of its betas."""
        integrals = list(enumerate(self._result.problem.integrals))[::-1]
        return {padded(x): place for place, x in integrals} | {x: place for place, x in integrals}

    def _place(self, key: Any) -> Any:
        if isinstance(key, SupportsIndex | slice):
            return key
        if not self._result.options.rules:
            raise InputError(_NO_RULES)
        integral = integral_from(key, "the index")
        place = self._places.get(integral, self._places.get(padded(integral)))
        if place is None:
            raise KeyError(key)
        return self._moved_from(place, key)

    def _moved_from(self, place: int, key: Any) -> int:
        """Where an integral's dict is now, after the user sorted, deleted or replaced some."""
        row = self._rows[place]
        if place < len(self) and self[place] is row:
            return place
        for now, other in enumerate(self):
            if other is row:
                return now
        if len(self) != len(self._rows) or any(self[place] is other for other in self._rows):
            raise KeyError(key)
        return place

    def _in_input_order(self) -> bool:
        places = {id(row): place for place, row in enumerate(self._rows)}
        moved = any(places.get(id(row), place) != place for place, row in enumerate(self))
        return len(self) == len(self._rows) and not moved

    def _current(self, problem: Problem | None = None) -> Result:
        """The exact result with the user's edits, for this input or for part of it."""
        result = self._result
        problem = problem or result.problem
        if not result.options.rules:
            if self or problem != result.problem:
                raise InputError(f"{_NO_RULES} It cannot take edits, or another input.")
            return result
        is_whole = problem.integrals == result.problem.integrals and self._in_input_order()
        rows = list(self) if is_whole else rows_for(problem.integrals, self)
        if problem == result.problem and rows == [self._unedited[x] for x in problem.integrals]:
            return result
        known: dict[int, Coefficient] = {
            id(shown): exact
            for integral, terms in self._unedited.items()
            for shown, exact in zip(terms.values(), result.rules[integral].values(), strict=True)
        }
        return result_with(problem, exact_rules(problem.integrals, rows, known), result)


def exact_result(sols: Reduction, asked: Problem) -> Result:
    """The exact result for these integrals, and for their coefficients if they have any."""
    problem = sols._result.problem
    if asked.coefficients is not None or asked.integrals != problem.integrals:
        kept = set(asked.integrals)
        problem = replace(
            problem,
            integrals=asked.integrals,
            coefficients=asked.coefficients,
            sums=(),
            products=tuple(each for each in problem.products if each.integral in kept),
        )
    return sols._current(problem)


def _restored(text: str, rows: tuple[Terms, ...], items: list[Terms]) -> Reduction:
    sols = Reduction(result_from_json(text, "a copy"))
    sols._rows = rows
    sols[:] = items
    return sols
