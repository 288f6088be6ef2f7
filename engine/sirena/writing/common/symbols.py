"""New names for the symbols that a target reserves or cannot spell."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Set
from itertools import chain, count

from sirena.algebra.vocabulary import NO_BARE_SYMBOLS

_LONGEST_STEM = 32
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (?:FINAL )?([A-Z]+)")


def _ascii_letter(letter: str) -> str:
    if letter.isascii():
        return letter if letter.isalnum() else "m" * (letter == "-") + "p" * (letter == "+")
    if unicodedata.combining(letter):
        return ""
    if greek := _GREEK.fullmatch(unicodedata.name(letter, "")):
        word = greek[2].replace("LAMDA", "LAMBDA")
        return word.lower() if greek[1] == "SMALL" else word.capitalize()
    return f"u{ord(letter):04x}"


def letters_and_digits(name: str) -> str:
    """`g_1` is `g1`, `λ` is `lambda` and `c[1,-2]` is `c1m2`."""
    return "".join(map(_ascii_letter, unicodedata.normalize("NFKD", name)))


def in_ascii(name: str) -> str:
    """A name that every target can spell."""
    text = letters_and_digits(name)
    return text if text[:1].isalpha() else f"x{text}"


def symbol_spellings(
    names: Set[str], spell: Callable[[str], str], is_reserved: Callable[[str], bool]
) -> dict[str, str]:
    """The symbol d is the same in every format."""
    return {"d": "d"} | spellings(names - {"d"}, spell, is_reserved)


def spellings(
    names: Iterable[str], spell: Callable[[str], str], is_reserved: Callable[[str], bool]
) -> dict[str, str]:
    """A different spelling for each name. A name that needs no change keeps its own.

    One whose spelling is reserved or taken gets `sym` at its end, and a number if it must.
    """
    found, taken = {}, {"d", *NO_BARE_SYMBOLS}
    changed = {name: spell(name) != name or is_reserved(name) for name in names}
    choices: dict[str, Iterator[str]] = {}
    for name in sorted(changed, key=lambda name: (changed[name], name)):
        stem = _stem(name) if changed[name] else name
        untried = choices.setdefault(stem, map(spell, _variants(stem)))
        found[name] = next(text for text in untried if text not in taken and not is_reserved(text))
        taken.add(found[name])
    return found


def _stem(name: str) -> str:
    """A carried expression may fill pages, so only its beginning goes into its new name."""
    is_long = len(name) > _LONGEST_STEM and any(sign in name for sign in "([ ")
    return in_ascii(name)[:_LONGEST_STEM] if is_long else name


def _variants(name: str) -> Iterator[str]:
    return chain([name], (f"{in_ascii(name)}sym{n if n > 1 else ''}" for n in count(1)))
