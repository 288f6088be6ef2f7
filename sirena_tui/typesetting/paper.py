"""A series in the layout of a paper, with the remarks on it."""

from collections.abc import Sequence

from sirena.values.expanded import Subject
from sirena.writing.common.letters import decimal_text
from sirena.writing.paper.formulas import Formulas
from sirena.writing.paper.parts import Part, Sentence
from sirena_tui.text import Line
from sirena_tui.typesetting.boxes import Formula, closed, lines_of, opened, word
from sirena_tui.typesetting.equations import Block, prose
from sirena_tui.typesetting.formulas import Signed, Typesetter, sum_of

_BRACKETS = (("(", ")"), ("[", "]"), ("{", "}"))
_INDENT = 2
_MARGIN = 8
"""What signs and brackets add to a fraction's width."""


def formula_blocks(setter: Typesetter, formulas: Formulas, subject: Subject) -> list[Block]:
    found, style = formulas.of(subject), formulas.style

    def term(part: Part, room: int) -> Signed:
        is_factor = bool(part.number or part.inner)
        negative, factor = setter.factored(style.factored(part), room, as_factor=is_factor)
        shown = [] if is_factor and part.factor in (1, -1) else [factor]
        if part.number:
            return negative, [word(decimal_text(part.number.value)), *shown]
        if part.inner:
            opener, closer = _BRACKETS[(part.depth - 1) % len(_BRACKETS)]
            return negative, [*shown, closed(opened(opener, total(part.inner, room)), closer)]
        return negative, factor

    def total(parts: Sequence[Part], room: int) -> list[Formula]:
        return sum_of(term(part, room) for part in parts) or [word("0")]

    def in_one_row(parts: Sequence[Part]) -> str:
        return setter.one_row_sum([*map(style.factored, parts)])

    def block(width: int) -> list[Line]:
        rest = word(f"+ O({in_one_row([Part(found.remainder)])})")
        return lines_of([*total(found.parts, width - _MARGIN), rest], width, (), _INDENT)

    def remark(sentence: Sentence) -> Line:
        return [(x if isinstance(x, str) else in_one_row(x), "muted") for x in sentence]

    block(80)  # The legend defines only what has been printed.
    remarks = [remark(x) for x in (found.verdict, found.recognised) if x]
    return [block, prose([]), *map(prose, remarks), *(prose(remark(x)) for x in formulas.legend())]
