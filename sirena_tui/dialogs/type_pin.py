"""Takes a typed integral, and shows what pinning it would do before it is done."""

import asyncio

from textual import work

from sirena.bases.pins import Refusal
from sirena.bases.preview import Preview
from sirena.errors import InputError
from sirena.model.integral import Integral
from sirena.reading.integrals import parse_integral
from sirena.writing.notation import readable_name
from sirena_tui.background import explain
from sirena_tui.dialogs.dialog import Dialog
from sirena_tui.state.open_result import OpenResult
from sirena_tui.text import Line
from sirena_tui.views.masters.card import Card, effect
from sirena_tui.widgets.field import Field

_PAUSE = 0.15
_HINT = "Such as ((2,1,1,1,1,0),(0,2,0),(0,0,1)), or I_211110;001^020, or as in any export."


class TypePin(Dialog[Preview | Refusal]):
    """It answers with a refusal only if a larger run would allow the pin."""

    def __init__(self, opened: OpenResult, like: Integral | None) -> None:
        super().__init__("Pin an integral", "Pin")
        self._opened = opened
        self._loops = like.loops if like else None
        self._field = Field(str(tuple(like)).replace(" ", "") if like else "")
        self._card = Card(title="")
        self._verdict: tuple[str, Preview | Refusal | None] | None = None
        self._accepted: str | None = None
        self.body = [self._field, self._card]

    def on_mount(self) -> None:
        self._card.say([(_HINT, "muted")])

    def on_input_changed(self) -> None:
        self._judge(self._field.value)

    def _read(self, text: str) -> Integral:
        try:
            return parse_integral(text, None)
        except InputError:
            return parse_integral(text, self._loops)

    @work(exclusive=True)
    async def _judge(self, text: str) -> None:
        await asyncio.sleep(_PAUSE)
        verdict = None
        try:
            integral = self._read(text)
            self._show(integral, [[("Working out its effect…", "muted")]])
            if integral in self._opened.result.problem.priority:
                self._show(integral, [[("It is pinned already.", "warning")]])
            else:
                verdict = await self._opened.ask(lambda chooser: chooser.preview(integral))
                self._show(integral, _words(verdict))
        except InputError as error:
            place = f"Column {error.column}: " if error.column else ""
            fault: Line = [(place + error.cause, "bad")] if text.strip() else []
            self._card.say(fault, [], [(_HINT, "muted")])
        except Exception as error:
            self._card.say([(explain(error), "bad")])
        self._verdict = text, verdict
        # A larger run is never started by an Enter that came before its offer was seen.
        if self._accepted == text and isinstance(verdict, Preview):
            self.answer(verdict)

    def _show(self, integral: Integral, words: list[Line]) -> None:
        self._card.describe(integral, self._opened.result.problem.family_at(integral.loops), words)

    def action_accept(self) -> None:
        self._accepted = self._field.value
        if self._verdict and self._verdict[0] == self._accepted:
            verdict = self._verdict[1]
            if isinstance(verdict, Preview) or (verdict and verdict.needs_larger_run):
                self.answer(verdict)


def _words(verdict: Preview | Refusal) -> list[Line]:
    if isinstance(verdict, Preview):
        return effect(verdict)
    reason = f"{readable_name(verdict.integral)} {verdict.reason}."
    if verdict.needs_larger_run:
        return [[(reason, "warning")], [("Enter starts that run, with this pin.", "strong")]]
    return [[("It cannot be a master.", "bad")], [(reason, "plain")]]
