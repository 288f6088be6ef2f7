"""The parser for formulas with momenta: their products, their components, and propagators."""

from collections.abc import Callable
from dataclasses import replace

from sirena.diagrams import feyncalc
from sirena.diagrams.feyncalc import Argument
from sirena.diagrams.momenta import TIME_INDEX
from sirena.diagrams.nodes import Index, VectorName, dot
from sirena.diagrams.plain_terms import PlainTermReader
from sirena.errors import InputError
from sirena.model.options import Options
from sirena.reading.cleaning import Dialect
from sirena.reading.cursor import Cursor, quoted
from sirena.reading.dialects import unwrapped
from sirena.reading.form.functions import ARGUMENTS
from sirena.reading.integrals import ANY_INTEGRAL
from sirena.reading.parser import Parser
from sirena.reading.patterns import regex
from sirena.reading.spellings import NAME
from sirena.reading.syntax import Call, Leaf, Node

_CALL = regex(rf"[\w`]+{ARGUMENTS}(?![(\[.]| \.)")
_DOT = regex(r"[ \t]*\.(?!sort\b|end\b)\s*(?=[^\W\d]|\()")
_NAME_AFTER_DOT = regex(rf"{_DOT.pattern}(?:\(|{NAME.pattern}(?![\w(\[]))")
_BRACKETS_DOTTED = r"\) ?\. ?\("
_MODULES = ("sp", "sym", "sympy", "smp", "np", "numpy", "math")
_INDEX = regex(r"(?:N[0-9]+_\?|[\w$]+(?:\[[\w\", ]{1,80}\])?)(?=\s*[,)\]])")
_ONE_WORD = regex(r"\(\s*(0|[^\W\d]\w*)\s*\)")
_OPTION = regex(r"([A-Z]\w*)\s*:?->|([A-Z]\w*)\s*:>")
_WORD = regex(r"[^\W\d]\w*")


def undeclared(name: str) -> str:
    return f"the momentum {name} is not declared: name it under bosonic, fermionic or external"


def _cursor_for(text: str, source: str | None, options: Options) -> Cursor:
    """Lines with a propagator or a product of momenta count as sums, as those with integrals do."""
    heads = "|".join((*sorted(feyncalc.HEADS), *feyncalc.REFUSED))
    names = "|".join((*options.bosonic, *options.fermionic, *options.external, "d_"))
    own = rf"|{options.propagator}[(\[]" if options.propagator else ""
    marks = rf"\b(?:(?:{heads})\[|(?:{names})(?:[(\[]|\)?\.[\w(]|\)? \. ){own})"
    integrand = regex(f"(?:{ANY_INTEGRAL.pattern}|{marks}|{_BRACKETS_DOTTED})")
    return Cursor(
        text, source, lambda x: unwrapped(replace(x, dialect=Dialect(integrand=integrand)))
    )


class DiagramParser(Parser):
    def __init__(
        self,
        text: str,
        source: str | None,
        options: Options,
        tick: Callable[[int], None] = lambda at: None,
    ) -> None:
        """`tick` gets the place that it has reached, at every run of terms."""
        super().__init__(cursor := _cursor_for(text, source, options))
        self._vectors = {*options.bosonic, *options.fermionic, *options.external, options.bath}
        self._head, self._tick = options.propagator, tick
        self._plain = PlainTermReader(cursor, self.power)
        self.like_components: dict[tuple[str, str], int] = {}
        """Each f(x) that is carried, with its place. It would be wrong if f were a momentum."""
        self.listed: int | None = None
        """Where a list of amplitudes first stands for their sum."""

    def next_terms(self) -> list[Node]:
        self._tick(self.cursor.at)
        plain = self._plain.read()
        return [plain] if plain else super().next_terms()

    def primary(self) -> Node:
        cursor = self.cursor
        character, start = cursor.peek(), cursor.at
        if character == "{" and not cursor.depth and not self.dialect.form:
            return self._amplitudes()
        node = self.once(_CALL, self._operand)
        if not _DOT.match(cursor.text, cursor.at) or not self._holds_vector(start, character):
            return node
        cursor.take(_DOT)
        return dot(start, node, self._operand())

    def _amplitudes(self) -> Node:
        start = self.cursor.at
        terms = [self.sum() for _ in self.cursor.items("a list of amplitudes")]
        if len(terms) > 1:
            self.listed = self.listed or start
        return Call(start, "Plus", terms)

    def _holds_vector(self, start: int, first: str) -> bool:
        """Otherwise a dot after it is a product of matrices."""
        words = _WORD.findall(self.cursor.text, start, self.cursor.at)
        return (first == "(" or len(words) == 1) and any(x in self._vectors for x in words)

    def _operand(self) -> Node:
        cursor = self.cursor
        start = cursor.at
        if not (match := NAME.match(cursor.text, start)):
            return super().primary()
        name, end = match[0].removeprefix("FeynCalc`"), match.end()
        bracket = cursor.text[end : end + 1]
        is_call = bracket in ("(", "[")
        if name in self._vectors:
            cursor.at, vector = end, Leaf(start, VectorName(name))
            return self._component(vector) if is_call else vector
        if is_call and (name in (self._head, "d_") or (bracket == "[" and name in feyncalc.HEADS)):
            cursor.at = end
            return self._call(name, start)
        if bracket == "[" and name in feyncalc.REFUSED:
            raise cursor.error(feyncalc.REFUSED[name], start)
        is_dotted = name not in _MODULES and _NAME_AFTER_DOT.match(cursor.text, end)
        kind = self.dialect.declared.kind(name)
        if is_dotted or kind == "vector":
            raise cursor.error(undeclared(name), start)
        if is_call and name == "Dot":
            return self._dot(start, end)
        word = _ONE_WORD.match(cursor.text, end)
        node = super().primary()
        if word and not kind and (isinstance(node, Leaf) or node.head == "Carried"):
            self.like_components.setdefault((name, word[1]), start)
        return node

    def _dot(self, start: int, end: int) -> Node:
        """Dot[k, k] is how an export spells k.k."""
        first = _WORD.match(self.cursor.text, end + 1)
        if not first or first[0] not in self._vectors:
            return super().primary()
        self.cursor.at = end
        return self._call("Dot", start)

    def _component(self, vector: Leaf) -> Node:
        opener = self.cursor.open("a bracket")
        index = self._index()
        self.cursor.close(opener)
        return dot(vector.at, vector, index)

    def _index(self) -> Node:
        cursor = self.cursor
        cursor.peek()
        start = cursor.at
        if cursor.text.startswith("ExplicitLorentzIndex[", start):
            return self._operand()
        if not (match := cursor.take(_INDEX)):
            raise cursor.expected("an index")
        name = "".join(match[0].split())
        if name[0].isdigit() and name != TIME_INDEX:
            cause = f"{quoted(name)} is one direction of space, which has d of them"
            raise cursor.error(f"{cause}: only 0, the time, can be fixed", start)
        return Leaf(start, VectorName(name) if name in self._vectors else Index(name))

    def _call(self, head: str, start: int) -> Node:
        cursor = self.cursor
        indices = (0, 1) if head == "d_" else feyncalc.INDEX_PLACES.get(head, ())
        given: list[Argument] = []
        options: dict[str, Node] = {}
        cursor.descend()  # A function counts twice, as it takes more of Python's stack.
        for _ in cursor.items("a bracket"):
            if option := cursor.take(_OPTION):
                options[option[1] or option[2]] = self.sum()
            elif len(given) in indices and head != self._head:
                given.append(self._index())
            else:
                given.append(self._argument())
        cursor.depth -= 1
        nodes = [each for each in given if not isinstance(each, list)]
        if head in (self._head, "d_", "Dot"):
            counts = (1, 2) if head == self._head else (2,)
            if options or len(given) != len(nodes) or len(nodes) not in counts:
                wanted = (
                    "a momentum, and perhaps a squared mass" if 1 in counts else "two arguments"
                )
                raise cursor.error(f"{head} takes {wanted}", start)
            if head != self._head:
                return dot(start, *nodes)
            return Call(start, "Propagator", [*[*nodes, Leaf(start, 0)][:2], Leaf(start, 1)])
        try:
            return feyncalc.lowered(head, start, given, options)
        except InputError as error:
            raise cursor.error(error.cause, start) from None

    def _argument(self) -> Argument:
        self.cursor.skip_list_head()
        if self.cursor.peek() == "{" or self.cursor.text.startswith("List[", self.cursor.at - 4):
            return [self._argument() for _ in self.cursor.items("a list")]
        return self.sum()
