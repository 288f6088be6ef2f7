"""What each view is for, what the notation means, and every key."""

from collections.abc import Iterable
from functools import lru_cache

from sirena_tui.dialogs.dialog import Dialog
from sirena_tui.keymap import EVERYWHERE, VIEWS, Action, bindings
from sirena_tui.text import Line, fit, wrap
from sirena_tui.widgets.text_panel import TextPanel

_STEPS = (
    "Open an input (o) or an example, and run it (r). Then choose masters (4) and export the "
    "result (5). Tab moves between panels. Tabs, buttons and rows can be clicked; hold Shift to "
    "select text. Lists take ↑ ↓ j k, g and G for their ends, and ^d ^u for half a page. "
    "In a text field, press Esc before a plain key, or use its ^ (Ctrl) form."
)
_TERMS = {
    "I": "Below it stand the lines' powers, then after ; a 1 for each fermionic loop momentum. "
    "Above it stand the powers of the temporal components.",
    "pin": "An integral that is preferred as a master. Earlier pins win.",
    "pole": "The highest power of 1/(d−3) in front of this master, in any rule.",
    "order": "The order in ε to which the master is needed, for every rule to reach ε⁰ "
    "(or the order that is set with Expand).",
    "uses": "How many rules contain the master.",
    "in sums": "The sums of the input in which the master survives.",
    "hard master": "One that is not a product of one-loop integrals, and so has no closed form.",
    "drawing": "Fermion lines are dashed. Each ● is one more power of its line.",
    "tied product": "One-loop integrals that a numerator ties together.",
}


def _entry(label: str, text: str, width: int) -> list[Line]:
    first, *rest = wrap([(" " * 16 + text, "plain")], width, indent=16)
    return [[*fit([(f" {label}", "accent")], 16), *first[1:]], *rest]


def _section(title: str, about: str, actions: Iterable[Action], width: int) -> list[Line]:
    lines: list[Line] = [[], *wrap([(title, "strong"), (f"  {about}", "muted")], width)]
    for action in actions:
        lines += _entry(" ".join(action.key_labels()), f"{action.title}: {action.help}", width)
    return lines


@lru_cache(maxsize=4)
def help_lines(current: str, width: int) -> list[Line]:
    views = [
        _section(view.title, view.help, view.actions, width)
        for view in sorted(VIEWS.values(), key=lambda view: view is not VIEWS[current])
    ]
    return [
        *wrap([(_STEPS, "plain")], width),
        *views[0],
        *_section("Everywhere", "", EVERYWHERE, width),
        *_section("Notation", "", (), width),
        *(line for term, meaning in _TERMS.items() for line in _entry(term, meaning, width)),
        *(line for section in views[1:] for line in section),
    ]


class Help(Dialog[None]):
    BINDINGS = bindings([Action("close", "question_mark q", "Close")])

    def __init__(self, current_view: str) -> None:
        super().__init__("Help")
        panel = TextPanel(focusable=True)
        panel.show(lambda width, _: help_lines(current_view, width))
        self.body = [panel]
