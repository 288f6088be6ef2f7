"""The first screen of a newcomer."""

from textual.app import ComposeResult
from textual.widget import Widget

from sirena.examples import EXAMPLES, Example
from sirena.model.family import standard_family
from sirena.model.integral import Integral
from sirena_tui.text import Line, beside, wrap
from sirena_tui.topology.drawing import draw
from sirena_tui.widgets.table import Column, Table
from sirena_tui.widgets.text_panel import TextPanel

_MERCEDES = Integral((1, 1, 1, 1, 1, 1), (), (0, 0, 0))
_STEPS = (
    "1  Pick an example below and press |Enter|.",
    "   Or |o| opens a file, |n| starts one, or just paste.",
    "2  Press |r| to run it. The run goes on if you leave.",
    "3  Choose the masters, and export with |x|.",
    "",
    "|?| lists every key. The mouse works too.",
)
"""Keys stand between bars."""
_WORDS: list[Line] = [
    [("SIRENA", "accent"), (" reduces thermal sum-integrals to masters.", "strong")],
    [],
    *(
        [(text, "accent" if i % 2 else "plain") for i, text in enumerate(step.split("|"))]
        for step in _STEPS
    ),
]


def _lay_out(width: int, height: int) -> list[Line]:
    picture = 20 if width >= 70 else 0
    words = [line for paragraph in _WORDS for line in wrap(paragraph, width - picture)]
    return beside(draw(_MERCEDES, standard_family(3), 17, 8), picture, words)


class Welcome(Widget):
    def __init__(self) -> None:
        super().__init__()
        self.examples: Table[Example] = Table(
            [
                Column("", lambda example: [(example.name, "strong")], 17),
                Column("", lambda example: example.description, 10, grow=1),
            ],
            "Examples, from instant to long",
        )
        self.examples.styles.height = len(EXAMPLES) + 2

    def compose(self) -> ComposeResult:
        words = TextPanel()
        words.show(_lay_out)
        self.examples.show(EXAMPLES)
        yield from (words, self.examples)
