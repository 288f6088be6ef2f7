"""Series in the layout of a paper."""

import re
from collections.abc import Sequence

from sirena.writing.latex.lines import Piece, decimal, enclosed, multiplied, piece, product, summed
from sirena.writing.latex.symbols import LatexPrinter, verbatim
from sirena.writing.paper.parts import Part, Sentence

_BRACKETS = (("(", ")"), ("[", "]"), (r"\{", r"\}"))
_SIZES = (r"\Big", r"\bigg", r"\bigg", r"\Bigg")
_WIDEST_UNBROKEN = 78


def pieces_of(parts: Sequence[Part], printer: LatexPrinter) -> list[Piece]:
    return summed(_term(part, printer) for part in parts)


def _term(part: Part, printer: LatexPrinter) -> tuple[bool, list[Piece]]:
    negative, pieces = product(printer.spelt(printer.contents.formulas.style.factored(part)))
    factor = [] if part.factor in (1, -1) else [pieces]
    if part.number:
        pieces = multiplied([decimal(part.number, is_plain=True), *factor])
    elif part.inner:
        opener, closer = _BRACKETS[(part.depth - 1) % len(_BRACKETS)]
        size = _SIZES[min(part.depth, len(_SIZES)) - 1]
        inner = enclosed(f"{size}l{opener}", pieces_of(part.inner, printer), f"{size}r{closer}")
        *before, last = pieces if factor else [piece("")]
        pieces = [*before, *enclosed(last.text, inner)]
    # A bracket that fits a line is not broken.
    if len(pieces) > 1 and (width := sum(x.width for x in pieces)) <= _WIDEST_UNBROKEN:
        pieces = [Piece((r"\," if part.number else " ").join(x.text for x in pieces), width)]
    return negative, pieces


def _words(text: str) -> str:
    return text if re.fullmatch(r"[-+=A-Za-z0-9 .,;:']*", text) else verbatim(text)


def sentence_text(sentence: Sentence, printer: LatexPrinter) -> str:
    words = (
        _words(x) if isinstance(x, str) else f"${' '.join(y.text for y in pieces_of(x, printer))}$"
        for x in sentence
    )
    return "".join(words).replace("$ = $", " = ").replace("MS-bar", r"$\overline{\mathrm{MS}}$")
