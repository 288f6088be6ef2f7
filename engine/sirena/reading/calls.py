"""What a name before a bracket stands for: a known function, or a symbol with indices."""

import re
from contextlib import suppress

from sirena.algebra.vocabulary import ALWAYS_FUNCTIONS
from sirena.errors import InputError
from sirena.reading.carried import (
    ACT_ON_SYMBOLS,
    LIKE_A_BUILT_IN,
    CarriedParser,
    is_plain_symbol,
    name_of,
)
from sirena.reading.cursor import Cursor
from sirena.reading.form import functions as form
from sirena.reading.integrals import INTEGRAL_HEADS
from sirena.reading.patterns import regex
from sirena.reading.spellings import FULL_FORM, function_name
from sirena.reading.syntax import Call, Leaf, Node, Own
from sirena.reading.wolfram_names import is_system_name

_WORD = regex(r"(?:N[0-9]+_\?|\w+)")
_WORDS = rf"\s*{_WORD.pattern}(?:\s*,\s*{_WORD.pattern})*\s*"
INDICES = regex(rf"\[{_WORDS}\](?![ \t]*\[)|\({_WORDS}\)")


def known_function(cursor: Cursor, name: str, bracket: str) -> str | None:
    """With a space or square brackets, gamma and zeta are the user's own names."""
    function, dialect = function_name(name), cursor.source.dialect
    if dialect.form and dialect.declared.fraction(name):
        return form.fraction_at(cursor, name)
    if form.is_users(dialect.declared, name):
        return None
    if name in FULL_FORM and bracket[-1] == "[":
        return name
    if name.lower() in ALWAYS_FUNCTIONS or (name == function and bracket[-1] == "["):
        return function
    if name in ("rat", "den") or name.endswith("_"):
        return function if bracket != " (" or dialect.form else None
    if dialect.form and name in ("S", "gamma"):
        # In FORM these are mostly tensors, such as Dirac's matrices.
        indices = INDICES.match(cursor.text, cursor.at)
        if name == "S" or (indices and indices[0] != "(d)"):
            return None
    return function if bracket == "(" or (name == "Rat" and bracket == "[") else None


def indexed_symbol(cursor: Cursor, name: str, indices: str, start: int) -> Node | None:
    """A symbol such as y[1, 2] or f(a, b), which is inert whatever its head."""
    dialect, words = cursor.source.dialect, _WORD.findall(indices)
    if name in INTEGRAL_HEADS and len(words) > 2:
        raise cursor.error("an integral's indices must be whole numbers", start)
    if name == "O" and not words[0].isdigit():
        raise cursor.error("a series' remainder stands here: apply Normal first", start)
    if not name.isidentifier():
        return None
    if dialect.form:
        name = form.spelt(dialect.declared, name, is_head=True)
        words = [form.spelt(dialect.declared, word) for word in words]
    elif (indices[0] == "(" and len(words) == 1) or (
        indices[0] == "[" and _is_built_in(cursor, name)
    ):
        return None
    if "d" in words or (isinstance(name, Own) and function_name(name)):
        return None
    tree = symbol_tree(f"{name}[{','.join(words)}]", start)
    if isinstance(tree, Call) and isinstance(call := tree.arguments[0], Call) and dialect.form:
        # The text alone does not say which names are declared, and as what.
        pairs = zip(call.arguments, [name, *words], strict=False)
        marked = [node if type(word) is str else Leaf(start, word) for node, word in pairs]
        return (
            Call(start, "Carried", [Call(start, "Apply", marked)]) if call.head == "Apply" else tree
        )
    return tree


def _is_built_in(cursor: Cursor, name: str) -> bool:
    """Mathematica would have worked out D[a, b], so in its output that is a tensor."""
    is_wolframs = cursor.source.dialect.wolfram_integrals and name not in ACT_ON_SYMBOLS
    return bool(LIKE_A_BUILT_IN.match(name)) or (is_wolframs and is_system_name(name))


def symbol_tree(name: str, at: int) -> Node:
    """The tree for a symbol's name. If that is a carried expression's text, it is carried."""
    if re.search(r"[\[`$]", name) and not is_plain_symbol(name):
        with suppress(InputError):
            tree = CarriedParser(Cursor(name, None)).primary()
            is_whole = name_of(tree) == name or re.fullmatch(r"\w+\[[\w,$]+\]", name)
            if is_whole and (isinstance(tree, Leaf) or tree.head in ("Apply", "Dot")):
                return Call(at, "Carried", [tree])
    return Leaf(at, Own(name))
