"""Reads the coefficients of a stored result."""

import re
from collections.abc import Iterable
from contextlib import suppress

from sirena._core import read_canonical_texts
from sirena.algebra.coefficient import Coefficient, Expression, narrowed
from sirena.errors import InputError
from sirena.reading.cleaning import has_variant_letters
from sirena.reading.cursor import Cursor
from sirena.reading.expression import parse_expression, read_coefficients

_WITHOUT_COMMAS = re.compile(r"[-+*/^()\w ]+")


def stored_coefficients(texts: Iterable[str], unedited: bool) -> dict[str, Coefficient]:
    """The value of each text of a rule or a sum. Only a relation of constants may make one zero.

    The core takes the texts that have its own form, and the parser for users' text takes the rest.
    If the texts are `unedited`, they are in lowest terms, and the core reads each when it is used.
    """
    distinct = set(texts)
    values: dict[str, Coefficient] = {**read_canonical_texts(distinct)}
    if not unedited:
        values = {text: value + 0 for text, value in values.items()}
    for text, value in stored_expressions(sorted(distinct - values.keys())).items():
        if not value and not re.search(r"\[|Pi", text):
            raise InputError("a term's coefficient is zero")
        values[text] = narrowed(value)
    return values


def stored_expressions(texts: Iterable[str]) -> dict[str, Expression]:
    distinct = dict.fromkeys(texts)
    values: dict[str, Expression] = {}
    # Read as one list, a term that many of them share is worked out once.
    flat = [x for x in distinct if _WITHOUT_COMMAS.fullmatch(x) and not has_variant_letters(x)]
    with suppress(ValueError):
        listed = read_coefficients(Cursor(f"[{', '.join(flat)}]", None))
        values = dict(zip(flat, listed, strict=True))
    for text in distinct:
        try:
            values[text] = values.get(text) or parse_expression(text, is_stored=True)
        except InputError as error:
            raise InputError(f"in the coefficient {text[:40]!r}: {error.cause}") from None
    return values
