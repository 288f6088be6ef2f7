"""Whose a function in FORM's text is, and what those of FORM's own mean."""

import re

from sirena.algebra.vocabulary import CONSTANTS, FUNCTIONS
from sirena.reading.cursor import Cursor, quoted
from sirena.reading.form.names import RUN_FORM, Declarations
from sirena.reading.patterns import regex
from sirena.reading.spellings import is_known_head
from sirena.reading.syntax import Call, Label, Leaf, Node, Own

TENSORS = frozenset(("d_", "e_", "g_", "gi_", "g5_", "g6_", "g7_"))
"""These keep their indices, and are factors like any tensor of the user's."""
DUMMY_INDEX = regex(r"N([0-9]+)_\?")
"""The name that `Sum` gives to an index."""

ARGUMENTS = r"[(\[](?:[^()\[\]]|[(\[](?:[^()\[\]]|[(\[][^()\[\]]*[)\]])*[)\]])*[)\]]"
_CALL = regex(ARGUMENTS)
_ALONE = regex(r"(?<![\w.])[A-Za-z]\w*(?![\w.(\[])")
_INNER_CALL = regex(rf"\w{ARGUMENTS}")
_COUNTS = {"binom_": 2, "invfac_": 1, "sign_": 1, "li2_": 1, "lin_": 2, "denom_": 1}


def is_users(declared: Declarations, name: str) -> bool:
    """Whether the program has declared the name. Our own export declares Gamma and E too."""
    if declared.has_our_export and name not in ("I", "Pi") and name in (*CONSTANTS, *FUNCTIONS):
        return False
    return declared.kind(name) is not None


def spelt(declared: Declarations, name: str, is_head: bool = False) -> str:
    """A name inside a carried expression. It gets a $ where it would pass for something else."""
    if dummy := DUMMY_INDEX.fullmatch(name):
        return Label(f"N{dummy[1]}$")
    if not is_users(declared, name):
        return name
    kind = declared.kind(name)
    clashes = name in CONSTANTS or (name == "d" and kind != "symbol")
    clashes |= is_head and is_known_head(name)
    return (Label if kind == "index" else Own)(name + "$" * clashes)


def fraction_at(cursor: Cursor, name: str) -> str | None:
    """The meaning of rat, den, num or a PolyFun, whose arguments stand at the cursor.

    With a vector or an index, as in den(p + q), it is a function of the user's.
    """
    declared = cursor.source.dialect.declared
    meaning = declared.fraction(name)
    if meaning and name not in declared.fractions and declared.has_vectors:
        call = _CALL.match(cursor.text, cursor.ahead(), cursor.at + 999)
        words = _ALONE.findall(_INNER_CALL.sub("1", call[0])) if call else []
        if any(declared.kind(word) in ("vector", "index") for word in words):
            return None
    return meaning


def is_rewritten(name: str) -> bool:
    return name in _COUNTS


def rewritten(cursor: Cursor, name: str, arguments: list[Node], at: int) -> Node:
    """One of FORM's functions, or the inverse of a PolyRatFun, in those that we know."""
    if len(arguments) != _COUNTS.get(name, 2):
        raise cursor.error(f"{name} has the wrong number of arguments", at)
    one = Leaf(at, 1)

    def quotient(above: Node, below: Node) -> Node:
        return Call(at, "Times", [above, Call(at, "Over", [below])])

    match name:
        case "binom_":
            return Call(at, "Binomial", arguments)
        case "invfac_":
            return quotient(one, Call(at, "Factorial", arguments))
        case "denom_":
            return quotient(one, arguments[0])
        case "sign_":
            return Call(at, "Power", [Call(at, "Minus", [one]), arguments[0]])
        case "li2_" | "lin_":
            return Call(at, "PolyLog", [Leaf(at, 2), *arguments][-2:])
    return quotient(arguments[1], arguments[0])


def from_calculator(cursor: Cursor) -> Exception:
    return cursor.error(f"FORM's calculator rounds what stands in {{…}}: {RUN_FORM}")


def not_understood(cursor: Cursor, name: str, at: int) -> Exception:
    if re.fullmatch(r"[A-Za-z]+[0-9]+_", name) and name not in TENSORS:
        cause = "is an extra symbol of FORM's, and nothing here says what it stands for"
        return cursor.error(f'{quoted(name)} {cause}: use FromPolynomial, or add #write "%X"', at)
    if cursor.source.dialect.program:
        return cursor.error(f"only FORM can work out {name}: run it, and give its output", at)
    cause = f"FORM's own {quoted(name)} has no value here"
    return cursor.error(f"{cause}: replace it in FORM, by its value or by a name of yours", at)
