"""The effect of each statement that declares: names, ranges, fractions, and what FORM drops."""

import re
from collections.abc import Iterator

from sirena.reading.cleaning import CleanText
from sirena.reading.cursor import quoted
from sirena.reading.form.calculator import UNKNOWN
from sirena.reading.form.keywords import KINDS, Effect, keyword
from sirena.reading.form.names import Cut, Declarations, Declared, Kind, Place
from sirena.reading.form.preprocessor import Statement
from sirena.reading.integrals import INTEGRAL_HEADS
from sirena.reading.patterns import regex

_FIRST_WORD = regex(r"([A-Za-z][A-Za-z0-9]*)(?![\w`\0]|\s*=)[\s,]*")
_NAME = r"(?:[\w\0]+|\[(?:[^\[\]]|\[[^\[\]]*\])*\])"
_ITEM = regex(
    rf"<?(?P<name>\.\.\.|{_NAME})>?(?P<root>#[rci]|#=?[0-9]*)?(?:\s*\((?P<option>[^()]*)\))?"
    rf"(?:\s*=\s*(?P<range>{_NAME})(?::{_NAME})?)?[\s,]*"
)
_NUMBERED = regex(r"(.*?)([0-9]{1,9})(\D*)")
_IN_A_MODULE = regex(r"(?i)\b(poly(?:rat)?fun)\b[\s=,]*(.*)")
_MOST_IN_A_RANGE = 1000


def statement_keyword(text: str, start: int = 0) -> tuple[str, Effect, int] | None:
    """The keyword with which a statement begins, its effect, and where the rest begins."""
    word = _FIRST_WORD.match(text, start)
    known = word and keyword(word[1])
    return (*known, word.end()) if word and known else None


class Declarer:
    def __init__(self, source: CleanText, found: Declarations) -> None:
        self._source = source
        self.found = found
        self.arrays: list[str] = []
        """The functions that stand for FORM's extra symbols."""

    def _place(self, at: int) -> Place:
        return Place(self._source.original_offset(at))

    def warn(self, at: int, text: str) -> None:
        self.found.warnings.setdefault(text, self._place(at))

    def declare(self, word: str, rest: str, statement: Statement) -> bool:
        """Says whether the statement is understood and leaves every expression as it is written."""
        if word == "autodeclare":
            inner = statement_keyword(rest)
            kind = inner and KINDS.get(inner[0])
            return bool(inner and kind and self._names(kind, rest[inner[2] :], statement, True))
        if word in KINDS:
            return self._names(KINDS[word], rest, statement, False)
        if word == "dimension":
            self.found.dimension = self._range(rest.partition(":")[0].strip(), statement)
            return bool(re.fullmatch(rf"{_NAME}(?::{_NAME})?\s*", rest))
        if word == "moduleoption":
            option = _IN_A_MODULE.search(rest)
            return not option or self._fraction(option[2], statement)
        if word in ("polyfun", "polyratfun"):
            return self._fraction(rest, statement)
        if word == "modulus" and rest.strip() not in ("", "0"):
            self._refuse(statement, "makes the numbers residues, and not fractions")
        elif word == "extrasymbols" and (array := re.match(r"(?i)[av]\w*[\s,]+(\w+)", rest)):
            self.arrays.append(array[1])
        elif word.endswith("table") and (table := re.search(rf"({_NAME})\s*\(", rest[:999])):
            self.found.names[table[1]] = Declared("ordered" if word == "ntable" else "function")
        elif word == "load":
            self.hide(statement.at)  # The expressions bring their own declarations.
        return False

    def hide(self, at: int) -> None:
        if self.found.hidden is None:
            self.found.hidden = self._place(at)

    def cut(self, symbol: str, statement: Statement, is_declared: bool) -> None:
        if is_declared or symbol not in self.found.cuts:
            self.found.cuts[symbol] = Cut(shown(statement), self._place(statement.at), is_declared)

    def _refuse(self, statement: Statement, effect: str) -> None:
        if statement.is_sure:
            cause = f"FORM's {shown(statement)} {effect}: run FORM without it"
            raise self._source.error(cause, statement.at)
        self.warn(statement.at, f"if FORM has come to {shown(statement)}, that {effect}.")

    def _range(self, size: str, statement: Statement) -> str:
        if not size.isdigit():
            self.found.ranges.setdefault(size, self._place(statement.at))
        return size

    def _names(self, kind: Kind, text: str, statement: Statement, are_prefixes: bool) -> bool:
        found, is_plain = self.found, True
        found.has_vectors |= kind in ("vector", "index")
        if (items := _items(text)) is None:
            self.hide(statement.at)
            return False
        for name, item in _spelt_out(items):
            size = self._range(item["range"], statement) if item["range"] else found.dimension
            declared = Declared(kind, size if kind == "index" else "")
            start, unknown, _ = name.partition(UNKNOWN)
            table = found.prefixes if are_prefixes or unknown else found.names
            if not start:
                self.hide(statement.at)
            elif statement.is_sure or table.get(start) != Declared("ordered"):
                table[start] = declared
            if item["option"] and kind == "symbol":
                self.cut(start, statement, is_declared=True)
            elif item["option"] and (start in INTEGRAL_HEADS or found.fraction(start)):
                self._refuse(statement, f"reorders the arguments of {start}")
            is_plain &= not item["option"] and (item["root"] or "#r") in ("#r", "#c", "#i")
        return is_plain

    def _fraction(self, text: str, statement: Statement) -> bool:
        items = _items(text)
        for item, meaning in zip(items or (), ("Rational", "Inverse"), strict=False):
            name = item["name"]
            if not statement.is_sure and self.found.fraction(name) != meaning:
                doubt = f"the log does not show whether FORM came to {shown(statement)}"
                self.warn(statement.at, f"{doubt}. It is taken to hold.")
            self.found.fractions[name] = meaning
            mode, *details = re.split(r"[\s,]+", (item["option"] or "").strip())
            if mode.lower() == "expand" and details:
                self.cut(details[0], statement, is_declared=True)
            elif mode:
                self._refuse(statement, "keeps only the order of the leading pole")
        if items is None:
            self.hide(statement.at)
        return items is not None and not any(item["option"] for item in items)


def shown(statement: Statement) -> str:
    return quoted(statement.text.replace(UNKNOWN, "…"))


def _items(text: str) -> list[re.Match[str]] | None:
    items, start = [], 0
    while item := _ITEM.match(text, start):
        items.append(item)
        start = item.end()
    return items if start == len(text) else None


def _spelt_out(items: list[re.Match[str]]) -> Iterator[tuple[str, re.Match[str]]]:
    """With the names that `x1,...,x9` stands for. A range that we cannot count is a prefix."""
    for place, item in enumerate(items):
        if item["name"] != "...":
            yield item["name"], item
        elif 0 < place < len(items) - 1:
            before = items[place - 1]
            first, last = (_NUMBERED.fullmatch(x["name"]) for x in (before, items[place + 1]))
            if first and last and abs(int(first[2]) - int(last[2])) <= _MOST_IN_A_RANGE:
                low, high = sorted((int(first[2]), int(last[2])))
                yield from ((f"{first[1]}{n}{first[3]}", before) for n in range(low, high))
            else:
                yield (first[1] if first else "") + UNKNOWN, before
