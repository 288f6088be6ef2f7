"""FORM's functions commute only if they are declared so. Here, every factor commutes."""

import re

from sirena.reading.cursor import Cursor
from sirena.reading.form.functions import ARGUMENTS
from sirena.reading.form.names import Declarations
from sirena.reading.form.printed import without_spaces
from sirena.reading.integrals import NAMED_INTEGRAL
from sirena.reading.patterns import regex

_CLASH = (
    "do not commute in FORM, and would do so here: "
    "declare them as CFunctions, or join them into one function"
)
_TOKEN = regex(
    r"(?P<name>[A-Za-z]\w*|\[[^\[\]]*\](?=[(*]))|(?P<power>\^|\*\*)\s*\(?[-+]?|[-+,()\[\]]"
)
_CALL = regex(ARGUMENTS)
_FACTOR = regex(rf"[A-Za-z][\w.]*(?:{ARGUMENTS})?(?:\^-?[0-9]+)?")
_COEFFICIENT = regex(rf"\*rat{ARGUMENTS}")
_PRODUCT = regex(rf"(?<![\w.])(?:{_FACTOR.pattern}\*)+{_FACTOR.pattern}")


def check_declared_order(cursor: Cursor, start: int, end: int) -> None:
    """Refuses a product of two different factors that do not commute, in whatever brackets."""
    declared, text = cursor.source.dialect.declared, cursor.text
    kinds = (*declared.names.values(), *declared.prefixes.values())
    if not any(each.kind == "ordered" for each in kinds):
        return
    # For each open bracket: the ordered factors in its present term, and in all of its terms.
    levels: list[tuple[set[str], set[str]]] = [(set(), set())]
    last: set[str] = set()
    for token in _TOKEN.finditer(text, start, end):
        new: set[str] = set()
        if token["name"]:
            if _is_ordered(token["name"], declared) and not NAMED_INTEGRAL.match(
                text, token.start()
            ):
                call = _CALL.match(text, token.end(), token.end() + 999)
                new = {without_spaces(token[0] + (call[0] if call else ""))}
        elif token["power"] and len(last) > 1:
            raise _clash(cursor, last, token.start())
        elif token[0].rstrip("+-")[-1:] in ("(", "["):
            levels.append((set(), set()))
        elif token[0] in ")]" and len(levels) > 1:
            new = levels.pop()[1]
        elif (
            not token["power"] and text[token.start() - 9 : token.start()].rstrip()[-1:] not in "*/"
        ):
            levels[-1][0].clear()
        term, whole = levels[-1]
        if new and term and len(term | new) > 1:
            raise _clash(cursor, term | new, token.start())
        term |= new
        if len(whole) < 2:  # Two are enough for a clash.
            whole |= new
        last = new


def _is_ordered(name: str, declared: Declarations) -> bool:
    return name == "g_" or (declared.kind(name) == "ordered" and not declared.fraction(name))


def printed_in_two_orders(text: str) -> str | None:
    """FORM prints factors that commute in one order. So two orders show that some do not."""
    seen: dict[int, str] = {}
    for product in dict.fromkeys(_PRODUCT.findall(_COEFFICIENT.sub("", without_spaces(text)))):
        other = seen.setdefault(hash(frozenset(product.split("*"))), product)
        if other != product:
            first, second = _FACTOR.findall(product), _FACTOR.findall(other)
            pairs = (pair for pair in zip(first, second, strict=False) if pair[0] != pair[1])
            moved = {x for pair in pairs for x in pair if not NAMED_INTEGRAL.match(x)}
            if sorted(first) == sorted(second) and len(moved) > 1:
                return f"{_two_of(moved)} are printed in both orders. It seems they {_CLASH}."
    return None


def _two_of(factors: set[str]) -> str:
    return " and ".join(re.sub(r"(?<=.{40}).+", "…", each) for each in sorted(factors)[:2])


def _clash(cursor: Cursor, factors: set[str], at: int) -> Exception:
    return cursor.error(f"{_two_of(factors)} {_CLASH}", at)
