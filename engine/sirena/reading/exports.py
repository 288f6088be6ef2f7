"""Our own exports as inputs. Their opening comment says how each name was changed."""

import re
from dataclasses import replace

from sirena.reading.cleaning import CleanText, Edit
from sirena.reading.patterns import regex

_RULES = regex(r"\n(?:sintsOut|sints_out)(?:sym)* =")
_MASTERS = regex(r"\nmasters(?:sym)* =")
_LISTS = regex(r"(?i)\n[ \t]*sints[-_ ]?in[ \t]*[:=]")
_OURS = "dimensions of space, reduced by sirena-tui."
_SYMBOL = regex(r"(?m)^[* ]*The symbol (.+) is written ([^\s,]+)(?:, and depends on d)?\.\s*$")
_KEY = regex(r"\n The input uses the name (\w+), so this file's is (\w+)\.")

_FORM_SUM = regex(r"(?m)^\* The sum (.+) has the NAME (\w+)\.\s*$")
_FORM_LINES = regex(r"belong to these lines, in this order:\s*\*([-+P0-9, ]+)")
_FORM_PART = regex(
    r"\n(?:\*.*|(?:Symbols|CFunctions) .*;[ ]*"
    r"|#procedure (\w+)\b((?s:.*?))\n#endprocedure[ ]*|[ ]*(?=\n|\Z))"
)
_IN_A_FORM_SUM = regex(r"\.sort|Local (\w+)|[\[\]]")


def is_result(text: str) -> bool:
    return bool(_RULES.search(text)) and not _LISTS.search(text)


def as_export(source: CleanText) -> CleanText | None:
    """None unless we wrote it. The parser then gives each symbol its first name back."""
    text = source.text
    is_ours = _OURS in text[:200]
    is_form = f"\n#procedure {'simplify' if is_ours else 'sintsOut'}" in text
    if not (is_form or (is_ours and _MASTERS.search(text) and not _LISTS.search(text))):
        return None
    names = {new: old for old, new in _SYMBOL.findall(source.original)}
    if is_form:
        names |= {f"{new}Combined": old for old, new in _FORM_SUM.findall(source.original)}
        edits = _form_edits(source)
    else:
        keys = {new: old for old, new in _KEY.findall(text)}
        found = re.finditer(r"(?m)^\w+sym\b", text) if keys else ()
        edits = [(*key.span(), keys[key[0]]) for key in found if key[0] in keys]
    dialect = source.dialect._replace(
        flat_integrals=is_form, wolfram_integrals="(*" in text[:9], renamed=names
    )
    return replace(source, dialect=dialect).edited(edits)


def _form_edits(source: CleanText) -> list[Edit]:
    """Leaves the family and the sums of the procedure `combined`, as a plain export has them."""
    text, end = source.text, 0
    lines = _FORM_LINES.search(text)
    edits: list[Edit] = [(0, 0, "\nsints_out = []" + (f"\nfamily = [{lines[1]}]" if lines else ""))]
    while part := _FORM_PART.match(text, end):
        kept, end = end, part.end()
        if part[1] == "combined":
            edits.append((kept, part.start(2), ""))
            edits += [
                (*x.span(), _respelt(x)) for x in _IN_A_FORM_SUM.finditer(text, *part.span(2))
            ]
            kept = part.end(2)
        edits.append((kept, end, ""))
    if end < len(text) or _OURS not in text[:200]:
        cause = "this is a result for FORM with more in it: give the result alone, or FORM's output"
        raise source.error(cause, min(end + 1, len(text) - 1))
    return edits


def _respelt(found: re.Match[str]) -> str:
    """A symbol such as [2^d] stands for what is in its brackets."""
    if name := found[1]:
        return name if name == "combined" else f"combined[{name}]"
    return {"[": "(", "]": ")"}.get(found[0], "")
