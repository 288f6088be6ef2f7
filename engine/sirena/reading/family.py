"""The user's own list of lines."""

import re
from collections.abc import Callable, Sequence
from itertools import combinations_with_replacement

from sirena.errors import InputError
from sirena.model.family import NAMED_FAMILIES, Family, Momentum, rank, standard_family
from sirena.model.integral import MAX_LOOPS
from sirena.model.words import counted
from sirena.reading.cursor import CLOSER, Cursor, quoted
from sirena.reading.integrals import read_index
from sirena.reading.limits import MAX_MOMENTUM_MULTIPLE
from sirena.reading.patterns import regex

Refusal = Callable[[str, int | None], InputError]
"""Makes the error for a cause, at one of the lines or at the family as a whole."""

_NAME = regex(r"""(["']?)([A-Za-z][-\w]*(?: planar)?)\1""")
_MOMENTUM = regex(
    r"\s*([-+]?)\s*(?:([0-9]{1,9})\s*\*?\s*)?([PpKkQqLl])(?:_?([0-9]{1,3})\b|_?[\[{(]([0-9]{1,3})[\]})])"
)
_SIGN = regex(r"\s*[-+]")
_TUPLE = regex(r"[(\[{]\s*[-+]?\s*[0-9]+\s*[,)\]}]")
_QUOTE = regex(r"""\s*["']""")


def read_family(cursor: Cursor) -> Family | None:
    """None is the standard family."""
    cursor.peek()
    start = cursor.at
    if name := cursor.take(_NAME):
        key = re.sub(r"[-_ ]", "", name[2].lower())
        if key not in (*NAMED_FAMILIES, "standard"):
            known = ", ".join([*NAMED_FAMILIES, "standard"])
            cause = f"no family is called {quoted(name[2])}: give {known} or a list of lines"
            raise cursor.error(cause, start)
        return NAMED_FAMILIES.get(key)
    places, lines = [], []
    letters: set[str] = set()
    for at in cursor.items("a family's name, or its lines in brackets", by_line=True):
        places.append(at)
        lines.append(read_line(cursor, letters))
    return family_of(
        lines, lambda cause, line: cursor.error(cause, start if line is None else places[line])
    )


def read_line(cursor: Cursor, letters: set[str]) -> Momentum | dict[int, int]:
    """A tuple, or the multiple of each loop momentum in a sum like P1 - 2 P3."""
    if _TUPLE.match(cursor.text, cursor.ahead()):
        return tuple(read_index(cursor) for _ in cursor.items("a line"))
    in_quotes = cursor.take(_QUOTE)
    opener = cursor.open("a line") if cursor.peek() in CLOSER else None
    multiples: dict[int, int] = {}
    while not multiples or _SIGN.match(cursor.text, cursor.at):
        start = cursor.ahead()
        match = cursor.take(_MOMENTUM)
        if not match:
            cursor.take(_SIGN)
            raise cursor.expected("a loop momentum, such as P1, or a line such as (1,0,-1)")
        letters.add(match[3].upper())
        loop = int(match[4] or match[5])
        if len(letters) > 1:
            raise cursor.error("all loop momenta must have one letter, as P1, P2 … do", start)
        if not 1 <= loop <= MAX_LOOPS:
            raise cursor.error(f"loop momenta are numbered from 1 to at most {MAX_LOOPS}", start)
        multiples[loop] = multiples.get(loop, 0) + int(match[1] + (match[2] or "1"))
    if opener is not None:
        cursor.close(opener)
    if in_quotes and not cursor.take(_QUOTE):
        raise cursor.expected("a closing quote")
    return multiples


def family_of(given: Sequence[Momentum | dict[int, int]], refuse: Refusal) -> Family | None:
    if not given:
        return None
    loops = max(max(line) if isinstance(line, dict) else len(line) for line in given)
    if not 1 <= loops <= MAX_LOOPS:
        raise refuse(f"a family has 1 to {MAX_LOOPS} loop momenta, but this has {loops}", None)
    lines = [
        tuple(line.get(loop + 1, 0) for loop in range(loops)) if isinstance(line, dict) else line
        for line in given
    ]
    pairs = list(combinations_with_replacement(range(loops), 2))
    squares: list[list[int]] = []
    for place, line in enumerate(lines):
        if len(line) != loops:
            raise refuse(f"each line needs {loops} entries, but this has {len(line)}", place)
        if not any(line):
            raise refuse("this line carries no momentum", place)
        if max(map(abs, line)) > MAX_MOMENTUM_MULTIPLE:
            cause = f"a multiple of a momentum is too large: the limit is {MAX_MOMENTUM_MULTIPLE}"
            raise refuse(cause, place)
        squares.append([line[i] * line[j] for i, j in pairs])
        if rank(squares) <= place:
            cause = f"the square of line {place + 1} is a combination of those before it"
            if place == len(pairs):
                cause += f"; {counted(loops, 'loop')} have room for {counted(place, 'line')}"
            raise refuse(f"the family is dependent: {cause}", place)
    standard = standard_family(loops).lines
    if len(lines) < len(pairs):
        spare = next(
            line
            for line in standard
            if rank([*squares, [line[i] * line[j] for i, j in pairs]]) > len(lines)
        )
        name = " - ".join(f"P{loop}" for loop, multiple in enumerate(spare, 1) if multiple)
        cause = f"{loops} loops need {len(pairs)} lines to span all scalar products"
        raise refuse(
            f"the family is incomplete: {cause}, but it has {len(lines)}; {name} could be next",
            None,
        )
    for loop, line in enumerate(standard[:loops], 1):
        if line not in lines:
            cause = f"P{loop} must itself be one of the lines: choose other loop momenta"
            raise refuse(cause, None)
    return None if tuple(lines) == standard else Family(tuple(lines))
