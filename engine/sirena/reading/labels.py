"""Indices, bound variables and the tags of a dimension. They have no value, and are never d."""

from sirena.reading.patterns import regex
from sirena.reading.syntax import Call, Label, Leaf, Node

_BINDERS = ("Sum", "Product", "Integrate")
_WITH_A_RANGE = ("LorentzIndex", "CartesianIndex")
# FeynCalc's heads, by the place of their first argument that is an index.
_INDEXED_FROM = {
    **dict.fromkeys((*_WITH_A_RANGE, "DiracIndex", "PauliIndex"), 0),
    **dict.fromkeys(("SUNIndex", "SUNFIndex", "SUNF", "SUND", "SUNT", "SUNTF"), 0),
    **dict.fromkeys(("SUNDelta", "SUNFDelta", "SD", "SDF", "GA", "GAD", "CGA", "CGAD"), 0),
    **dict.fromkeys(("MT", "MTD", "KD", "KDD", "LC", "LCD"), 0),
    **dict.fromkeys(("FV", "FVD", "CV", "CVD"), 1),
}
_TAGGED = ("Momentum", "CartesianMomentum", "DiracGamma", "PauliSigma", *_WITH_A_RANGE)
"""Their second argument says in which dimension they live."""
_HAS_LABELS = regex(rf"\b(?:{'|'.join((*_BINDERS, *_INDEXED_FROM, *_TAGGED))})\[|Dimension ->")


def labelled(tree: Node, name: str) -> Node:
    """The tree of a carried expression, whose text is `name`, with its labels marked."""
    return _marked(tree, frozenset()) if _HAS_LABELS.search(name) else tree


def _marked(node: Node, bound: frozenset[str] | None) -> Node:
    """With None, every name in it is a label. Nodes may be shared, so these are new ones."""
    if isinstance(node, Leaf):
        is_label = _is_name(node) and (bound is None or node.value in bound)
        return Leaf(node.at, Label(node.value)) if is_label else node
    if not node.arguments:
        return node
    first, *rest = node.arguments
    word = first.value if isinstance(first, Leaf) else None
    scopes = [bound] * len(node.arguments)
    if bound is not None and node.head == "Rule" and word == "Dimension":
        scopes = [None, None]
    elif bound is not None and node.head == "Apply" and word in _BINDERS and len(rest) > 1:
        return _with_bound_variables(node, bound)
    elif bound is not None and node.head == "Apply":
        for place, argument in enumerate(rest):
            is_index = place >= _INDEXED_FROM.get(str(word), len(rest)) and _is_name(argument)
            if is_index or (word in _TAGGED and place == 1):
                scopes[place + 1] = None
    return Call(node.at, node.head, [*map(_marked, node.arguments, scopes)])


def _is_name(node: Node) -> bool:
    return isinstance(node, Leaf) and isinstance(node.value, str) and node.value[0].isalpha()


def _with_bound_variables(node: Call, bound: frozenset[str]) -> Node:
    """In Sum[f, {a, …}, {b, …}], a is bound in f and in the range of b, but not in its own."""
    head, body, *ranges = node.arguments
    for place, each in enumerate(ranges):
        is_range = isinstance(each, Call) and each.head == "List" and len(each.arguments) > 1
        if isinstance(each, Call) and is_range and isinstance(variable := each.arguments[0], Leaf):
            limits = [_marked(limit, bound) for limit in each.arguments[1:]]
            ranges[place] = Call(each.at, "List", [_marked(variable, None), *limits])
            bound |= {str(variable.value)}
        else:
            ranges[place] = _marked(each, bound)
    return Call(node.at, "Apply", [head, _marked(body, bound), *ranges])
