"""Symbols, constants and functions in LaTeX. Nothing of a user's name is passed on as markup."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from sirena.algebra.coefficient import Atom, Constant, Function
from sirena.algebra.vocabulary import FUNCTIONS, ZETA_DERIVATIVE
from sirena.values.names import MASTER_COEFFICIENT, Names
from sirena.values.one_loop import scale_ratio
from sirena.writing.common.contents import Contents
from sirena.writing.common.printer import Printer
from sirena.writing.common.symbols import letters_and_digits, symbol_spellings
from sirena.writing.common.vectors import products_among
from sirena.writing.paper.parts import FOUR_PI, Shorthand

_GREEK = frozenset(
    "alpha beta gamma delta zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "  # noqa: SIM905
    "upsilon phi chi psi omega varepsilon vartheta varphi "
    "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega".split()
)
_LAMBDA = re.compile(r"^lamb?(?![a-z])")
_WITH_AN_INDEX = re.compile(r"(?!Pi|Xi)[A-Z][A-Za-z]|[a-z][A-Z]|nf")
_PARTS = re.compile(r"(.+?)(?:[_\[](.*)|([0-9]+))")
_SUBSCRIPT = re.compile(r"^Subscript\[(\w+),")
_CONSTANTS = {
    "I": r"\mathrm{i}",
    "Pi": r"\pi",
    "E": r"\mathrm{e}",
    "EulerGamma": r"\gamma_{\mathrm{E}}",
    "Catalan": r"\mathrm{G}",
    "Glaisher": r"\mathrm{A}",
}
_FUNCTIONS = {name: rf"\operatorname{{{name.lower()}}}" for name in FUNCTIONS} | {
    "Log": r"\ln",
    "Gamma": r"\Gamma",
    "Zeta": r"\zeta",
    ZETA_DERIVATIVE: r"\zeta",
    "PolyGamma": r"\psi",
    "StieltjesGamma": r"\gamma",
    "PolyLog": r"\operatorname{Li}",
    "Re": r"\operatorname{Re}",
    "Im": r"\operatorname{Im}",
}
_OURS = Names("T", r"\bar{\mu}", r"\epsilon", r"\mathcal{M}")
_LOGARITHM = Atom(r"\mathcal{L}")
_UNKNOWNS = (
    rf"${_OURS.coefficient}_{{n,k}}$ is the coefficient of $\epsilon^k$ in the $n$-th master,"
    "\nand $\\gamma_n$ is a Stieltjes constant."
)
_WORD = re.compile(r"\w{0,24}\W|\w{1,24}")
_EXPONENT = re.compile(r"\^([0-9]+)")
_TIMES = re.compile(r"\*(?=([(0-9])?)")


def _word(name: str) -> str:
    text = letters_and_digits(name)
    if text == "epsilon":
        return r"\varepsilon"
    if text in _GREEK:
        return f"\\{text}"
    return text if len(text) == 1 or text.isdigit() else rf"\mathit{{{text}}}"


def _spell(name: str) -> str:
    """`g1`, `g_1`, `g[1]` and `Subscript[g,1]` are g with an index, and `lambda` is the letter."""
    parts = _PARTS.fullmatch(_SUBSCRIPT.sub(r"\1[", name))
    head = letters_and_digits(parts[1]) if parts else ""
    if not parts or not head.isalpha() or (parts[3] and len(head) > 1 and head not in _GREEK):
        word = _word(name)
        return word if word[0] == "\\" or word.isalpha() else rf"\mathit{{x{word}}}"
    indices = re.split("[_,]", parts[3] or parts[2])
    return f"{_word(head)}_{{{','.join(map(_word, indices))}}}"


def _spell_as_in_a_paper(name: str) -> str:
    """`Nc` and `CA` have an index, and `lam` and `lamH` are λ."""
    name = _LAMBDA.sub(lambda x: "lambda" + "_" * name[x.end() :][:1].isupper(), name)
    if product := re.fullmatch(r"Dot\[([A-Za-z0-9]+),([A-Za-z0-9]+)\]", name):
        return rf"({_spell(product[1])}\cdot {_spell(product[2])})"
    return _spell("_".join(name) if _WITH_AN_INDEX.fullmatch(name) else name)


def latex_names(contents: Contents) -> dict[str, str]:
    """A symbol must not look like an integral, or like a constant or function that is in use."""
    used = {atom.name for atom in contents.atoms if isinstance(atom, Function | Constant)}
    ours = dict(zip(contents.value_names[1:], _OURS[1:], strict=False))
    ours.pop(contents.result.options.scale or "", None)  # The user's own keeps its letter.
    if contents.expansion:
        used |= {"EulerGamma", "Gamma", "Zeta", "StieltjesGamma"}
    reserved = {_FUNCTIONS[name] for name in used & {"Gamma", "Zeta", ZETA_DERIVATIVE, "PolyGamma"}}
    reserved |= {_CONSTANTS["Pi"], *[r"\gamma_{E}"] * ("EulerGamma" in used)}

    def is_reserved(text: str) -> bool:
        like_stieltjes = "StieltjesGamma" in used and re.fullmatch(r"\\gamma_\{\d+\}", text)
        return text in reserved or text.startswith("I_") or bool(like_stieltjes)

    options = contents.result.options
    for name, (vectors, indices) in products_among(contents.shown_symbols, options, set()).items():
        if len(vectors) == 2:
            ours[name] = r"({}\cdot {})".format(*map(_spell, vectors))
        else:
            metric = r"\delta" if options.metric == "euclidean" else r"\eta"
            head = _spell(vectors[0]) if vectors else metric
            ours[name] = f"{{{head}^{{{' '.join(map(_word, indices))}}}}}"
    spell = _spell_as_in_a_paper if contents.result.options.asks_for_a_formula else _spell
    return symbol_spellings(contents.shown_symbols - ours.keys(), spell, is_reserved) | ours


def verbatim(text: str) -> str:
    """Any text in typewriter type. A line may end after each sign, and within a long word."""
    words = ("".join(map(_character, word)) for word in _WORD.findall(text))
    return r"\texttt{" + r"\allowbreak{}".join(words) + "}"


def _character(character: str) -> str:
    if character.isascii():
        plain = character.isalnum() or character in "[](),.+*/="
        return (
            character if plain else r"\ " if character == " " else rf"\symbol{{{ord(character)}}}"
        )
    letter = _word(character)
    return f"${letter}$" if letter[1:] in _GREEK else f"<U+{ord(character):04X}>"


def typeset(text: str) -> str:
    """The `*` and `^` of linear text, as TeX wants them."""
    spaced = _TIMES.sub(lambda m: r"\," if not m[1] else "" if m[1] == "(" else r"\cdot ", text)
    return _EXPONENT.sub(r"^{\1}", spaced)


class LatexPrinter(Printer):
    """Its text is linear, and needs `typeset`."""

    spellings = _CONSTANTS | _FUNCTIONS

    def __init__(self, contents: Contents, names: Mapping[str, str]) -> None:
        super().__init__(contents, names)
        expansion = contents.expansion
        # Series without numbers keep the text that earlier releases gave them.
        self._logarithm = None
        self.is_paper = contents.result.options.asks_for_a_formula
        if expansion and (expansion.digits or self.is_paper):
            self._logarithm = Function("Log", (scale_ratio(expansion.names),))
        self.legend = set() if self._logarithm else {_UNKNOWNS}
        """The sentences on our own notations that have been printed so far."""

    def atom(self, atom: Atom) -> Atom:
        if isinstance(atom, Shorthand):
            return Atom(self._shorthand(atom))
        if type(atom) is Atom:
            return atom
        text = super().atom(atom)
        if atom == self._logarithm:
            self.legend.add(f"${_LOGARITHM} = {typeset(text)}$.")
            return _LOGARITHM
        if isinstance(atom, Function) and atom.name in (MASTER_COEFFICIENT, "StieltjesGamma"):
            self.legend.add(_UNKNOWNS)
        return text

    def _shorthand(self, short: Shorthand) -> str:
        text = r"(4\pi)" if short.label == FOUR_PI else _spell_as_in_a_paper(short.label)
        while text in self.names.values():
            text = rf"\tilde{{{text}}}"
        return text

    def raised(self, atom: Atom, power: int) -> tuple[Atom, int]:
        if not self.is_paper or atom != self._logarithm:
            return super().raised(atom, power)
        exponent = f"^{{{power}}}" * (power > 1)
        return Atom(rf"\ln{exponent}\frac{{{self.ours.scale}}}{{4\pi {self.ours.temperature}}}"), 1

    def call(self, head: str, arguments: Sequence[str]) -> str:
        first, last = arguments[0], arguments[-1]
        if head == _FUNCTIONS["StieltjesGamma"]:
            return f"{head}_{{{first}}}"
        if head in (_FUNCTIONS["PolyLog"], _FUNCTIONS["PolyGamma"]):
            return f"{head}_{{{first}}}({last})"
        return f"{head}({', '.join(arguments)})"

    def power(self, base: str, exponent: str) -> str:
        if exponent == "1/2":
            return rf"\sqrt{{{base}}}"
        is_single = base.isalnum() or base in (*self.names.values(), *_CONSTANTS.values())
        return f"{base if is_single else f'({base})'}^{{{exponent}}}"

    def master_coefficient(self, master: str, order: str) -> str:
        return f"{_OURS.coefficient}_{{{master},{order}}}"

    def zeta_derivative(self, order: str, point: str) -> str:
        marks = "'" * int(order) if int(order) < 4 else f"^{{({order})}}"
        return rf"\zeta{marks}({point})"
