"""Integrals, as tuples or in the notation of any of the exports, and lists of them."""

import re
from functools import lru_cache

from sirena.model.integral import MAX_INDEX, Integral
from sirena.model.named_sets import NAMED_SETS, named_set
from sirena.reading.cleaning import Dialect
from sirena.reading.cursor import CLOSER, Cursor
from sirena.reading.indices import (
    INDEX_TOO_LARGE,
    LINE_COUNTS,
    LOOPS_BY_LINES,
    Indices,
    completed,
    fault_of,
)
from sirena.reading.patterns import regex

INTEGRAL_HEADS = frozenset(("i", "I", "sint", "Sint", "SInt"))
"""These are an integral's in every notation. Any other head needs three lists."""

_HEAD = f"(?:{'|'.join(sorted(INTEGRAL_HEADS))})"
_ANY_HEAD = r"(?!(?:List|Plus|Times|Dot)\[)[^\W\d][\w`$]{0,200}"
_LIST = r"\s*(?:\{[-+\w\s,.]{0,200}\}|List\[[-+\w\s,.]{0,200}\]|[(\[][-+0-9\s,]{1,200}[)\]])\s*"
_PACKED = r"(?:\(-?[0-9]+\)|-?[0-9](?:,?-?[0-9]){0,80})"
_FLAT = r"\s*-?[0-9]+\s*[,;]\s*-?[0-9]+\s*[,;]"
NAMED_INTEGRAL = regex(
    rf"{_HEAD}(?:\s*[\[(](?:\s*\w*[(\[{{]\s*[-+]?\s*[0-9]+\s*(?:,|[)\]}}]\s*,)|{_FLAT})|\[|_{_PACKED};[-(0-9])"
    rf"|{_ANY_HEAD}[\[(](?=[^,]{{0,40}}[0-9]){_LIST},{_LIST},{_LIST}[)\]]"
)
"""How an integral begins inside a sum."""
ANY_INTEGRAL = regex(rf"\b(?:{NAMED_INTEGRAL.pattern})")

_NUMBERS = r"[-0-9, \n]{1,200}"
_VECTOR = rf"(\({_NUMBERS}\)|\[{_NUMBERS}\]|\{{{_NUMBERS}\}})"
_USUAL = regex(rf"(?:[A-Za-z]{{1,40}})?([(\[{{])\s*{_VECTOR},\s*{_VECTOR},\s*{_VECTOR}\s*([)\]}}])")
_USUAL_ITEM = regex(rf"{_USUAL.pattern},[ \n]*(?=[(\[{{i])")
_PLAIN = regex(rf"[iI]_({_PACKED});({_PACKED});([0-9](?:,?[0-9]){{0,9}})(?![\w;][0-9])")
_READABLE = regex(
    rf"[iI]_?\{{?({_PACKED})(?:;([0-9,]{{0,9}}[0-9]))?(?:\}}(?=\^))?(?:\^\{{?({_PACKED}))?"
)
_NAME = regex(rf"{_HEAD}\s*(?=[(\[])")
_OTHER_NAME = regex(r"[^\W\d][\w`$]*(?=[(\[])")
_LABEL = regex(r"[A-Za-z]+(?=[(\[])")
_INDEX = regex(r"([-+]?)\s*([0-9]+)(?:\.0*)?(?![\w.])")
_OPENERS = regex(r"[\s(\[{]*")
_EMPTY = regex(r"[)\]}]\s*,\s*[(\[{][)\]}]")  # In the empty product, ((), (), ()).
_SET = regex(r"""(["']?)([A-Za-z]{3}[-\w]{0,40})\1(?![-\w`$]|[ \t]*[(\[{])""")
_SEMICOLON = regex(r"\s*;")
_FLAT_SHAPES = {
    lines + betas + loops: (lines, betas)
    for lines, loops in LOOPS_BY_LINES.items()
    for betas in range(loops, lines + 1)
}
"""FORM's i(…) has one list of arguments. With at least L betas, its length tells the shape."""


def term_mark(dialect: Dialect) -> re.Pattern[str]:
    """What tells a sum from a title, a message or a statement."""
    return dialect.integrand or ANY_INTEGRAL


@lru_cache(maxsize=1 << 15)
def _usual_indices(text: str) -> Indices:
    indices = tuple(map(int, text[1:-1].removesuffix(",").split(",")))
    if max(indices) > MAX_INDEX or min(indices) < -MAX_INDEX:
        raise ValueError
    return indices


@lru_cache(maxsize=1 << 15)
def _usual_rest(lines: int, beta: str, sigma: str, brackets: str) -> tuple[Indices, Indices]:
    rest = _usual_indices(beta), _usual_indices(sigma)
    if CLOSER[brackets[0]] != brackets[1] or fault_of(Integral((0,) * lines, *rest)):
        raise ValueError
    return rest


def _usual(match: re.Match[str]) -> Integral | None:
    """The fast way for a valid integral in the usual notation. None sends it the slow way."""
    opener, powers, beta, sigma, closer = match.groups()
    try:
        alpha = _usual_indices(powers)
        return Integral(alpha, *_usual_rest(len(alpha), beta, sigma, opener + closer))
    except ValueError:
        return None


def read_integral(cursor: Cursor, unsigned: list[int] | None = None) -> Integral:
    """With `unsigned`, the signature may be left out. The integral's place is then added to it."""
    start = cursor.at
    if (match := _USUAL.match(cursor.text, start)) and (integral := _usual(match)):
        cursor.at = match.end()
        return integral
    places: list[list[int]] = []
    if match := cursor.take(_PLAIN):
        integral = _unpacked(match[1], match[2], match[3])
    elif match := cursor.take(_READABLE):
        integral = _unpacked(match[1], match[3], match[2])
        if match[0].count("{") > match[0].count("}") and cursor.peek() == "}":
            cursor.at += 1
    else:
        parts = _parts(cursor, places)
        if len(parts) == 2 and unsigned is not None:
            unsigned.append(start)
        elif len(parts) != 3:
            cause = "an integral has three parts: powers, numerator powers and signature"
            raise cursor.error(f"{cause}; this one has {len(parts)}", start)
        integral = completed(*parts)
    if fault := fault_of(integral, is_pin=unsigned is not None):
        if fault.part < len(places):
            start = places[fault.part][0 if fault.entry is None else fault.entry + 1]
        raise cursor.error(fault.cause, start)
    return integral


def _unpacked(alpha: str, beta: str | None, sigma: str | None) -> Integral:
    def indices(text: str) -> Indices:
        whole = "," in text or "(" in text or len(sigma or "..") == 1
        return tuple(map(int, re.findall(r"-?[0-9]{1,9}" if whole else r"-?[0-9]", text)))

    powers = indices(alpha)
    digits = tuple(map(int, re.findall(r"-?[0-9]", alpha)))
    # The paper sets commas around negative indices only, as in I_31111,-2.
    fits = len(powers) in LOOPS_BY_LINES and max(powers) <= MAX_INDEX
    if not fits and "-" in alpha and len(digits) in LOOPS_BY_LINES:
        powers = digits
    return completed(powers, indices(beta or ""), indices(sigma) if sigma else None)


def _parts(cursor: Cursor, places: list[list[int]]) -> list[Indices]:
    """`places` receives the position of each part, followed by those of its entries."""
    start, named = cursor.at, cursor.take(_NAME)
    if not named:
        cursor.take(_OTHER_NAME)
    parts: list[Indices] = []
    flat: list[list[int]] = [[]]
    for at in cursor.items("an integral, such as ((2,1,1),(0,0),(0,0))"):
        if len(parts) + len(flat) > 9 or len(flat[-1]) > 99:
            raise cursor.error("this integral has too many parts: is a bracket missing?", start)
        if not parts and (named or flat[0]) and _INDEX.match(cursor.text, at):
            flat[-1].append(read_index(cursor))
            while cursor.take(_SEMICOLON):
                flat.append([read_index(cursor)])
            continue
        if flat[0]:
            raise cursor.expected("a whole number")
        cursor.take(_LABEL)
        places.append([at])
        indices = []
        for entry in cursor.items("a list of indices in brackets, such as (2,1,1)"):
            places[-1].append(entry)
            indices.append(read_index(cursor))
        parts.append(tuple(indices))
    if len(flat) > 1:
        return [tuple(part) for part in flat]
    if numbers := tuple(flat[0]):
        if len(numbers) not in _FLAT_SHAPES:
            cause = f"it is ambiguous how these {len(numbers)} indices divide into three parts"
            raise cursor.error(f"{cause}: write i[{{2,1,1}},{{0,0}},{{0,0}}]", start)
        lines, betas = _FLAT_SHAPES[len(numbers)]
        return [numbers[:lines], numbers[lines : lines + betas], numbers[lines + betas :]]
    return parts


def read_index(cursor: Cursor) -> int:
    cursor.peek()
    start = cursor.at
    match = cursor.take(_INDEX)
    if not match:
        number = re.match(r"[-+]?[0-9]*\.[0-9]+", cursor.text[start : start + 40])
        if number:
            raise cursor.error(f"an index must be a whole number, but this is {number[0]}")
        raise cursor.expected("a whole number as an index")
    if len(match[2]) > 9:
        raise cursor.error(INDEX_TOO_LARGE, start)
    return int(match[1] + match[2])


def read_integrals(cursor: Cursor, unsigned: list[int] | None = None) -> list[Integral]:
    """A list, whose outer brackets may be doubled, or absent as in Python's (x) for (x,)."""
    cursor.skip_list_head()
    openers = _OPENERS.match(cursor.text, cursor.at)
    assert openers
    depth = sum(map(openers[0].count, CLOSER))
    following = cursor.text[openers.end() : openers.end() + 1]
    is_named = unsigned is not None and _SET.match(cursor.text, openers.end())
    if (following not in ")]}" and not following.isalpha() and not is_named) or _EMPTY.match(
        cursor.text, openers.end()
    ):
        depth -= 2
    if depth <= 0:
        return [each for _ in cursor.bare_items() for each in _entry(cursor, unsigned)]
    return _nested_lists(cursor, depth, unsigned)


def _entry(cursor: Cursor, unsigned: list[int] | None) -> list[Integral]:
    """In a priority, the name of a set stands for its masters."""
    start = cursor.at
    if unsigned is None or not (name := cursor.take(_SET)):
        return [read_integral(cursor, unsigned)]
    if (found := named_set(name[2])) is None:
        cause = f"expected an integral, or one of the sets {' and '.join(NAMED_SETS)}"
        raise cursor.error(cause, start)
    return found


def _nested_lists(cursor: Cursor, depth: int, unsigned: list[int] | None) -> list[Integral]:
    items = cursor.items("a list of integrals", by_line=True)
    if depth > 1:
        return [integral for _ in items for integral in _nested_lists(cursor, depth - 1, unsigned)]
    integrals = []
    for at in items:
        while (match := _USUAL_ITEM.match(cursor.text, at)) and (integral := _usual(match)):
            integrals.append(integral)
            at = match.end()
        cursor.at = at
        integrals += _entry(cursor, unsigned)
    return integrals


def parse_integral(text: str, loops: int | None = None) -> Integral:
    """One integral as a person types it, down to `211` or `2,1,1;01`. What is absent is zero.

    `loops` only settles what is otherwise ambiguous: `121` is one index at one loop.
    """
    cursor = Cursor(text, None)
    short = re.sub(r"(?<=[0-9])\s+(?=[-0-9])", ",", cursor.text.strip())
    short = "".join(short.split())
    if re.fullmatch(r"[(\[{][-0-9,]+[)\]}]", short):
        numbers = short[1:-1].rstrip(",")
        short = numbers if "," in numbers else f"({numbers})"
    if re.fullmatch(r"(?!i\(.*,)(?:[iI]_?)?\(?-?[0-9][-0-9,;^)]*", short) and "),(" not in short:
        short = short.lstrip("iI_")
        if loops == 1 or (short.isdigit() and len(short) == 2 and loops is None):
            short = re.sub(r"^-?[0-9]+(?![0-9,-])", r"(\g<0>)", short)
        cursor = Cursor(f"I_{short}", None)
    elif re.fullmatch(r"(?:[(\[{][-0-9,]+[)\]}],?){2,3}", short):
        cursor = Cursor(f"({short})", None)
    if not cursor.peek():
        raise cursor.error(f"type an integral, such as I_211: it has {LINE_COUNTS}")
    integral = read_integral(cursor, [])
    cursor.finish("the integral")
    return integral
