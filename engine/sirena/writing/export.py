"""A result in any format. The bytes depend on the result and on `expand`, and on nothing else."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sirena.errors import InputError
from sirena.files import PathName, write_atomically
from sirena.model.options import Format, Options
from sirena.model.problem import Problem

if TYPE_CHECKING:
    from sirena.model.result import Result

SUFFIXES: dict[Format, str] = {
    "plain": ".txt",
    "wolfram": ".m",
    "form": ".frm",
    "latex": ".tex",
    "json": ".json",
}


def render(result: Result, format: Format) -> str:
    """With closed forms and series if `result.options.expand` is set."""
    from sirena.writing.report import report_of

    # Each writer is imported when it is asked for, to keep the command's start short.
    match format:
        case "plain":
            from sirena.writing.plain import plain_text as text
        case "wolfram":
            from sirena.writing.wolfram import wolfram_text as text
        case "form":
            from sirena.writing.form import form_text as text
        case "latex":
            from sirena.writing.latex import latex_text as text
        case "json":
            from sirena.writing.json_format import json_text as text
        case _:
            raise InputError(f"unknown format {format!r}: choose one of {', '.join(SUFFIXES)}")
    return text(report_of(result))


def export(result: Result, path: PathName, format: Format) -> None:
    write_atomically(path, render(result, format))


def check_exportable(problem: Problem, options: Options) -> None:
    """Raises before a run what `render` would raise after it."""
    if options.expand is not None:
        from sirena.values.expansion import check_expandable

        check_expandable(problem)
