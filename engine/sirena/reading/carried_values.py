"""From the tree of a carried expression to its atom, with the user's definitions put in."""

from sirena.algebra.coefficient import Carried, Expression
from sirena.errors import InputError
from sirena.reading.carried import CarriedParser, compact, name_of, wolfram_text
from sirena.reading.cursor import Cursor
from sirena.reading.labels import labelled
from sirena.reading.scope import Scope
from sirena.reading.syntax import Label, Leaf, Node, Own
from sirena.reading.wolfram_names import could_act_on_a_string, harmless_spelling, not_harmless


def substituted(tree: Node, name: str, scope: Scope, at: int) -> Node:
    """`name` is the tree's text. A label is left alone."""

    def spelt(leaf: Leaf, is_head: bool) -> str:
        if isinstance(word := leaf.value, Label):
            return word
        typed = word.removesuffix("$") if isinstance(word, Own) else str(word)
        value = scope.value_of(typed, at, is_head)
        return str(word) if value is None else f"({value})"

    text = wolfram_text(labelled(tree, name), spelt)
    if compact(text) == name:
        return tree
    try:  # Reading the text again checks what a definition has brought in.
        return CarriedParser(Cursor(text, None)).primary()
    except InputError as error:
        raise InputError(error.cause) from None


def as_carried(tree: Node, scope: Scope, at: int) -> Expression:
    name, inside = name_of(tree), set[str]()

    def harmless(leaf: Leaf, _: bool) -> str:
        if (typed := str(leaf.value)) != "d" or not isinstance(leaf.value, Label):
            inside.add(typed)
        if (spelling := str(harmless_spelling(typed))) != typed:
            scope.inert[typed] = None
        return spelling

    text = wolfram_text(labelled(tree, name), harmless)
    if '"' in text and (suspects := sorted(filter(could_act_on_a_string, inside))):
        raise InputError(not_harmless(suspects[0]))
    atom = Carried(text, name, frozenset(inside))
    if "d" in inside:
        scope.hidden_d.setdefault(atom, at)
    return Expression.from_atom(atom)
