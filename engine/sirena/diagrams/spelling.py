"""The symbols for what is left of the momenta, spelt as the input spells its own products."""

from dataclasses import replace
from typing import Literal

from sirena.algebra.coefficient import Expression
from sirena.diagrams.momenta import TIME_INDEX, Spelling
from sirena.errors import InputError
from sirena.reading.cleaning import Dialect
from sirena.reading.cursor import Cursor
from sirena.reading.expression import Evaluator
from sirena.reading.parser import Parser
from sirena.reading.patterns import regex

Style = Literal["form", "short", "internal"]

_TAG = regex(r"\bMomentum\[[^\[\],]*, *(?!d\])([A-Za-z]\w*)\]")


def style_of(text: str) -> Style:
    """Products decide before propagators, since a user may mix FeynCalc's two forms."""
    marks: dict[str, Style] = {
        **dict.fromkeys(("SPD[", "FVD[", "MTD["), "short"),
        "Pair[": "internal",
        **dict.fromkeys(("FAD[", "TC["), "short"),
        "FeynAmpDenominator[": "internal",
    }
    return next((style for mark, style in marks.items() if mark in text), "form")


def spelling_of(text: str) -> Spelling:
    style = style_of(text)
    tag = found[1] if style == "internal" and (found := _TAG.search(text)) else "D"

    def internal(name: str, is_index: bool) -> str:
        if name == TIME_INDEX:
            return "ExplicitLorentzIndex[0]"
        return f"{'LorentzIndex' if is_index else 'Momentum'}[{name}, {tag}]"

    def spelt(first: str, is_index: bool, second: str, has_index: bool) -> Expression:
        if is_index:
            first, second = sorted((first, second))
        if style == "internal":
            parts = internal(first, is_index), internal(second, has_index)
            return _symbol("Pair[{}, {}]".format(*(parts[::-1] if has_index > is_index else parts)))
        if style == "short":
            head = "MTD" if is_index else "FVD" if has_index else "SPD"
            return _symbol(f"{head}[{first}, {second}]")
        if not has_index:
            return _symbol(f"Dot[{first}, {second}]")
        form = "d_({},{})" if is_index else "{}({})"
        return _symbol(form.format(first, second), is_form=True)

    return spelt


def _symbol(text: str, is_form: bool = False) -> Expression:
    """The general reader makes it, so that it is checked, and an export reads back as the same."""
    cursor = Cursor(text, None)
    cursor.source = replace(cursor.source, dialect=Dialect(form=is_form, printed=is_form))
    try:
        tree = Parser(cursor).sum()
        cursor.finish("a name")
        return Evaluator(cursor.error, len(text), None, is_form).coefficient(tree)
    except InputError as error:
        raise InputError(error.cause) from None  # The place is the caller's to give.
