"""A result in any format. The bytes depend on the result and its options, and on nothing else."""

from sirena.errors import InputError
from sirena.files import PathName, write_atomically
from sirena.model.options import Format
from sirena.model.result import Result
from sirena.writing.common.contents import contents_of

SUFFIXES: dict[Format, str] = {
    "plain": ".txt",
    "wolfram": ".m",
    "form": ".frm",
    "latex": ".tex",
    "text": ".text",
    "json": ".json",
}


def render(result: Result, format: Format) -> str:
    """With closed forms and series if its options ask for them. It computes no numbers."""
    match format:  # Loading only one writer keeps the start short.
        case "plain":
            from sirena.writing.plain import text_of
        case "wolfram":
            from sirena.writing.wolfram.writer import text_of
        case "form":
            from sirena.writing.form import text_of
        case "latex":
            from sirena.writing.latex.document import text_of
        case "text":
            from sirena.writing.text import text_of
        case "json":
            from sirena.writing.stored.writer import text_of
        case _:
            raise InputError(f"unknown format {format!r}: choose one of {', '.join(SUFFIXES)}")
    return text_of(contents_of(result))


def export(result: Result, path: PathName, format: Format) -> None:
    write_atomically(path, render(result, format))
