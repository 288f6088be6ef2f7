"""Rules, series and closed forms, as blocks that are typeset only when they come into sight."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TypeAlias

from sirena.algebra.coefficient import Coefficient, Function, atoms_in, series_terms, summands
from sirena.model.integral import Integral
from sirena.model.problem import NO_INTEGRAL
from sirena.model.words import counted
from sirena.values.poles import pole_order
from sirena.values.series import Series
from sirena.writing.common.letters import decimal_text
from sirena.writing.notation import readable_name
from sirena_tui.quantities import power_of_epsilon
from sirena_tui.text import Line, fit, width_of, wrap
from sirena_tui.typesetting.boxes import Formula, boxes_of, lines_of, word
from sirena_tui.typesetting.formulas import Signed, Typesetter, bracketed, sum_of

Block: TypeAlias = Callable[[int], list[Line]]
"""From a width to lines."""

_LEAST_ROOM = 34
_MARGIN = 4
"""What a sign and brackets add to a fraction's width."""


def prose(line: Line) -> Block:
    return partial(wrap, line)


def _room(label_width: int, width: int) -> int:
    """A long label gets a line of its own."""
    return width - (label_width if width - label_width >= _LEAST_ROOM else 4)


def _labelled(label: Line, formula: Formula, width: int) -> list[Line]:
    indent = width - _room(width_of(label), width)
    if indent == width_of(label):
        lines = lines_of(formula, width, label, indent)
    else:
        lines = [*wrap(label, width), *lines_of(formula, width, (), indent)]
    is_tall = any(len(box.rows) > 1 for box in boxes_of(formula))
    return [*lines, []] if is_tall else lines


def _as_factor(setter: Typesetter, value: Coefficient, room: int) -> Signed:
    parts = summands(value)
    terms = [setter.factored(part, room, as_factor=len(parts) == 1) for part in parts]
    return terms[0] if len(terms) == 1 else (False, bracketed(sum_of(terms)))


def term_blocks(
    setter: Typesetter,
    terms: Mapping[Integral, Coefficient],
    usual: Mapping[Integral, object] | None = None,
) -> list[Block]:
    """A row for each master. The signs, the masters and the coefficients each stand in a column."""
    names = {x: str((usual or {}).get(x) or readable_name(x)) for x in terms}
    column = max(map(len, names.values()), default=0)

    def block(master: Integral, width: int) -> list[Line]:
        value = terms[master]
        room = _room(column + 5, width) - _MARGIN
        negative, formula = _as_factor(setter, value, room)
        if master == NO_INTEGRAL:
            return _labelled([("− " if negative else "+ ", "plain")], formula, width)
        name: Line = [("− " if negative else "+ ", "plain"), (names[master], "accent")]
        if str(value) in ("1", "-1"):
            return wrap(name, width)
        pole = pole_order(value)
        mark = [word(f"  pole {pole}", "warning")] * (pole > 0)
        return _labelled([*fit(name, column + 2), (" × ", "muted")], [formula, *mark], width)

    return [partial(block, master) for master in terms] or [prose([("  0", "plain")])]


def series_blocks(setter: Typesetter, series: Series) -> list[Block]:
    """A row for each power of ε. Terms that are zero within their error are summed up below."""
    numbers = [(power, number) for power, terms in series.inexact.items() for number, _ in terms]
    errors = [number.error for _, number in numbers if not number.value]
    nonzero = {power for power, number in numbers if number.value}
    powers = [power for power, exact in series.items() if exact or power in nonzero]
    column = max((width_of([(power_of_epsilon(power), "plain")]) for power in powers), default=0)

    def block(power: int, width: int) -> list[Line]:
        room = _room(column + 5, width) - _MARGIN
        terms = _series_terms(setter, series, power, room)
        negative, formula = terms[0] if len(terms) == 1 else (False, bracketed(sum_of(terms)))
        sign: Line = [("− " if negative else "+ ", "plain"), (power_of_epsilon(power), "accent")]
        return _labelled([*fit(sign, column + 2), (" × ", "muted")], formula, width)

    key = setter.logarithm * any(_has_logarithm(series, power) for power in powers)
    rest: Line = [(f"+ O({power_of_epsilon(series.end)})   ", "plain"), (key, "muted")]
    blocks: list[Block] = [*(partial(block, power) for power in powers), prose(rest)]
    if errors:
        zeros = f"{counted(len(errors), 'term')} of 0 ± {decimal_text(max(errors))}"
        blocks.append(prose([(f"Left out: {zeros}.", "muted")]))
    return blocks


def _has_logarithm(series: Series, power: int) -> bool:
    values = [series[power], *(factor for _, factor in series.inexact.get(power, ()))]
    return any(isinstance(atom, Function) and atom.name == "Log" for atom in atoms_in(values))


def _series_terms(setter: Typesetter, series: Series, power: int, room: int) -> Sequence[Signed]:
    exact = series_terms(series[power]) if series[power] else []
    inexact = [term for term in series.inexact.get(power, ()) if term[0].value]
    alone = len(exact) + len(inexact) == 1
    terms = [setter.factored(term, room, as_factor=alone) for term in exact]
    for (value, _), factor in sorted(inexact, key=lambda term: str(term[1])):
        number = word(decimal_text(value))
        negative, formula = _as_factor(setter, factor, room)
        terms.append((negative != (value < 0), [number, formula] if factor != 1 else number))
    return terms


def closed_form_block(setter: Typesetter, label: Line, value: Coefficient) -> Block:
    def block(width: int) -> list[Line]:
        signed = _as_factor(setter, value, _room(width_of(label), width) - _MARGIN)
        return _labelled(label, sum_of([signed]), width)

    return block
