"""A result in any format. The bytes depend on the result and on `expand`, and on nothing else."""

from __future__ import annotations

from importlib import import_module

from sirena.errors import InputError
from sirena.files import PathName, write_atomically
from sirena.model.options import Format, Options
from sirena.model.problem import Problem
from sirena.model.result import Result
from sirena.writing.common.contents import contents_of

SUFFIXES: dict[Format, str] = {
    "plain": ".txt",
    "wolfram": ".m",
    "form": ".frm",
    "latex": ".tex",
    "json": ".json",
}
WRITERS: dict[Format, str] = {
    "plain": "sirena.writing.plain",
    "wolfram": "sirena.writing.wolfram.writer",
    "form": "sirena.writing.form",
    "latex": "sirena.writing.latex.document",
    "json": "sirena.writing.stored.writer",
}
"""Modules that have a `text_of(contents)`. Loading just one keeps the command's start short."""


def render(result: Result, format: Format) -> str:
    """With closed forms and series if `result.options.expand` is set."""
    if format not in WRITERS:
        raise InputError(f"unknown format {format!r}: choose one of {', '.join(WRITERS)}")
    text: str = import_module(WRITERS[format]).text_of(contents_of(result))
    return text


def export(result: Result, path: PathName, format: Format) -> None:
    write_atomically(path, render(result, format))


def check_exportable(problem: Problem, options: Options) -> None:
    """Raises before a run what `render` would raise after it."""
    if options.expand is not None:
        from sirena.values.expansion import check_expandable

        check_expandable(problem)
