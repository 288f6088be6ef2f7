"""A result in any format. The bytes depend on the result and its options, and on nothing else."""

from importlib import import_module

from sirena.errors import InputError
from sirena.files import PathName, write_atomically
from sirena.model.options import Format, Options
from sirena.model.problem import Problem
from sirena.model.result import Result
from sirena.writing.common.contents import contents_of

_FORMATS: dict[Format, tuple[str, str]] = {
    "plain": (".txt", "sirena.writing.plain"),
    "wolfram": (".m", "sirena.writing.wolfram.writer"),
    "form": (".frm", "sirena.writing.form"),
    "latex": (".tex", "sirena.writing.latex.document"),
    "json": (".json", "sirena.writing.stored.writer"),
}
"""A suffix, and a module with a `text_of(contents)`. Loading only one keeps the start short."""
SUFFIXES = {format: suffix for format, (suffix, _) in _FORMATS.items()}


def render(result: Result, format: Format) -> str:
    """With closed forms and series if its options ask for them. It computes no numbers."""
    if format not in _FORMATS:
        raise InputError(f"unknown format {format!r}: choose one of {', '.join(_FORMATS)}")
    text: str = import_module(_FORMATS[format][1]).text_of(contents_of(result))
    return text


def export(result: Result, path: PathName, format: Format) -> None:
    write_atomically(path, render(result, format))


def check_exportable(problem: Problem, options: Options) -> None:
    """Raises before a run what `render` would raise after it."""
    if options.series_order is not None:
        from sirena.values.expansion import check_expandable

        check_expandable(problem)
