"""One expression as FORM prints it: its broken lines, its factors, and its number of terms."""

import re
from collections.abc import Iterator

from sirena.reading.cleaning import CleanText, Edit
from sirena.reading.form.names import Declarations
from sirena.reading.limits import MAX_NESTING
from sirena.reading.patterns import regex

# FORM breaks a line wherever it is full, even in a number, and not always with a backslash.
_GAP = r"(?:(?<=\n)|[ \t]*\n)[ ]*"
_BREAK = regex(
    rf"""[ \t\n](?<=[-+*\\0-9.eE].)(?:
        (?<=\\.){_GAP}
        | (?<=[0-9.].){_GAP}(?<=[ ]{{6}})(?=[0-9.]|[eE][-+])
        | (?<=[0-9.][eE].){_GAP}(?=[-+])
        | (?<=[0-9.][eE][-+].){_GAP}
        | (?<=\*.){_GAP}(?<=[ ])(?=\*)
    )""",
    re.VERBOSE | re.DOTALL,
)
_EARLY_MARK = regex(r"\s*(?:\(\s*)?\*(?=\s*\()| ;(?= ?[-+])")
"""A * before the first factor, or a ; before the first term."""
_FACTOR = regex(r"\+?\s*(?:pow\(\s*)?factor_\s*(?:(?:\^|\*\*|,)\s*([0-9]+)\s*\)?\s*)?\*(?=\s*\()")
_UNDERSCORED = regex(r"\b([A-Za-z][A-Za-z0-9]*)_([A-Za-z][A-Za-z0-9]*)\b")
_CONJUGATE = regex(r"#(?<=[\w\]]#)(?![ \t]*\w)")

_NO_SPACE = str.maketrans("", "", " \t\n\\")
_INSIDE = r"[^()\[\]]*"
_NO_TERMS = regex(
    rf"\((?:(?<=[\w/^]\(){_INSIDE}\)|(?<=\*\*\(){_INSIDE}\)|{_INSIDE}\)(?=\^|\*\*)|\w+\.\w+\))"
)
"""Arguments, denominators, bases and exponents: all round brackets but those of `Bracket`."""
_LONE_PRODUCT = regex(r"\((?:(?<=\)\*\()|(?<=\A\()|(?<=\A\*\())\w+\.\w+\)(?=\*\(|\Z)")
"""A factor that is only p.q. FORM 5 puts brackets around any p.q for Mathematica."""
_SQUARE = regex(rf"\[{_INSIDE}\]")
_FLOAT = regex(r"\.(?<=\b[0-9]\.)[0-9]*[eE][-+][0-9]")


def mended(source: CleanText, start: int, end: int, declared: Declarations) -> Iterator[Edit]:
    """The edits that make an ordinary formula of the text between `=` and `;`."""
    text = source.text
    if conjugate := _CONJUGATE.search(text, start, end):
        cause = "this # is FORM's complex conjugate: give that a symbol of its own"
        raise source.error(cause, conjugate.start())
    for found in _BREAK.finditer(text, start, end):
        yield found.start() - (text[found.start() - 1] == "\\"), found.end(), ""
    if first := _EARLY_MARK.match(text, start, end):
        yield first.end() - 1, first.end(), ""
    if text.find("factor_", start, end) >= 0:
        yield from _multiplied(source, start, end)
    if text.find("_", start, end) >= 0 and (declared.names or declared.prefixes):
        for found in _UNDERSCORED.finditer(text, start, end):  # Format C writes p_q for p.q.
            if declared.kind(found[1]) == declared.kind(found[2]) == "vector":
                yield found.end(1), found.start(2), "."


def _multiplied(source: CleanText, start: int, end: int) -> Iterator[Edit]:
    """`#write` gives the n-th factor of a factorised expression as a term with factor_^n."""
    for count, found in enumerate(_FACTOR.finditer(source.text, start, end), 1):
        if (found[1] or "1") != str(count):
            cause = f"factor {count} of this expression is missing: print it after Unfactorize"
            raise source.error(cause, found.end())
        yield *found.span(), "*" if count > 1 else ""


def without_spaces(text: str) -> str:
    return text.translate(_NO_SPACE)


def has_floats(packed: str) -> bool:
    return bool(_FLOAT.search(packed))


def count_terms(packed: str) -> int:
    """In a text without spaces, as FORM counts: each term in each bracket, or in each factor."""
    text = packed.strip(";")
    if text in ("", "0", "(0)"):
        return 0
    if text.startswith(("(", "*(")):
        text = _LONE_PRODUCT.sub("(x)", text)
    for _ in range(MAX_NESTING):
        length = len(text)
        text = _NO_TERMS.sub("x", _SQUARE.sub("x", text))
        if len(text) == length:
            break
    leading = sum(text.count(before + sign) for before in "(^" for sign in "+-")
    leading += text.startswith(("+", "-")) + len(_FLOAT.findall(text))
    return 1 + text.count("+") + text.count("-") - leading + text.count(")*(")
