"""Which lines between statements are mere text.

Mathematica multiplies by a space, so `lam xi` could be a title or a product. A title that is
taken for a formula gives an error, but a formula taken for a title gives a wrong result. So where
a line could be either and a sum is near, it is refused.
"""

import re
from collections.abc import Collection

from sirena.model.family import NAMED_FAMILIES
from sirena.reading.cursor import Cursor
from sirena.reading.integrals import ANY_INTEGRAL
from sirena.reading.keys import INPUT_KEYS, canonical_key, nearest_key, unknown_key_cause
from sirena.reading.patterns import regex

_FIRST_WORD = regex(r"[^\W\d][-\w]*")
_TWO_WORDS = regex(r"(?<![\w*/^])[^\W\d_]{2,}[,:]? +[^\W\d_]{2,}")
_SENTENCE = regex(r"[\W\d]{0,9}[A-Z][a-z]{2,}(?:-\w+)?(?: [\w-]+){0,3}? [a-z]{4,}\b")
_NO_FORMULA = regex(r"[:=?]|[^\W\d][.,]\Z|\A[-+*]{2}|\A[!|>~]")
_PRODUCT = regex(r"[-+*/^()\[\]{}\w., ]+")
_SPELT_OUT_KEY = regex(r"(?i)coef\w*[ \t]*(?::[ \t]*(?:\(|\S*[*^/])|:?[ \t]*[\[{])")
_BLANK_BEFORE = regex(r"(?:;|\n[ \t]*\n)\s*\Z")
_BLANK_AFTER = regex(r"\n[ \t]*\n|\s*\Z|\s*\w+[ \t]*=")


def line_at(cursor: Cursor) -> str:
    end = cursor.text.find("\n", cursor.at)
    return cursor.text[cursor.at : end if end >= 0 else None].rstrip()


def is_prose(line: str) -> bool:
    """Whether the line has two words side by side."""
    return bool(_TWO_WORDS.search(line))


def is_sentence(line: str) -> bool:
    """Whether the line begins with a capitalised word, soon followed by a long lower-case one."""
    return bool(_SENTENCE.match(line)) and line[-1] not in "*^("


def is_surely_title(line: str) -> bool:
    return is_sentence(line) or bool(_NO_FORMULA.search(line))


def could_be_factor(cursor: Cursor, line: str) -> bool:
    """Whether the line at the cursor could be a product. Words between blank lines are a title."""
    if is_surely_title(line) or not _PRODUCT.fullmatch(line):
        return False
    start, end = cursor.at, cursor.at + len(line)
    before = cursor.text[max(start - 200, 0) : start]
    is_apart = (not before.strip() or _BLANK_BEFORE.search(before)) and _BLANK_AFTER.match(
        cursor.text[end : end + 200].lstrip(" \t")
    )
    return not is_apart or bool(re.search(r"[*^]|\A[-+0-9./ ]+\Z", line))


def skip_title(cursor: Cursor, keys: Collection[str]) -> str:
    """Passes a line that has no `key =`, unless it may be a key that was typed wrongly."""
    start, line = cursor.at, line_at(cursor)
    word = _FIRST_WORD.match(line)
    if word and len(word[0]) < 40:
        rest = line[word.end() :].lstrip(" \t:")
        has_value = _is_value(rest, words=keys != INPUT_KEYS)
        if canonical_key(word[0]) and (has_value or "_" in word[0]) and not is_prose(rest):
            raise cursor.error(f"expected '=' after {word[0]}", start + word.end())
        if has_value and not is_prose(rest) and nearest_key(word[0], keys, 0.8):
            raise cursor.error(unknown_key_cause(word[0], keys))
    if keys == INPUT_KEYS and _SPELT_OUT_KEY.match(line):
        cause = "it is ambiguous whether this line is a title or the coefficients"
        raise cursor.error(f"{cause}: begin it with #, or with coeffs_in =")
    for hidden in re.finditer(r"\b([A-Za-z][-\w]{0,20})[ \t]*=", line):
        if canonical_key(hidden[1]) in keys:
            cause = f"it is ambiguous whether this line sets {hidden[1]} or is a title"
            raise cursor.error(f"{cause}: begin it with the key, or with #")
    cursor.at += len(line)
    return line


def _is_value(text: str, words: bool) -> bool:
    if text[:1] in ("(", "[", "{", '"', "'") or text.lower() in NAMED_FAMILIES:
        return True
    return len(text.split()) == 1 and (words or not text.isalnum())


def is_titled(cursor: Cursor, after_colon: int, key: str | None) -> bool:
    """`Author: Someone` and `Family: the usual one` are titles, but `priority: [...]` is not."""
    rest = cursor.text[after_colon : after_colon + 200].lstrip()
    if key == "family":
        return is_prose(rest.partition("\n")[0]) and not rest.lower().startswith("non planar")
    return not (key in INPUT_KEYS and (rest[:1] in "([{" or ANY_INTEGRAL.match(rest)))
