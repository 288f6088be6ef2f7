"""A file for FORM's `#include`: declarations, and procedures that hold the `id` statements."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction

from sirena.algebra.coefficient import (
    Atom,
    Coefficient,
    Constant,
    D,
    Factored,
    Function,
    Power,
    Symbol,
    in_d,
    summands,
)
from sirena.algebra.vocabulary import FUNCTIONS, TWO_TO_THE_D, ZETA_DERIVATIVE
from sirena.model.integral import Integral
from sirena.model.number import Number
from sirena.writing.common.contents import Contents, listed_only, notes, orders_note
from sirena.writing.common.decimals import zero_power
from sirena.writing.common.printer import Printer
from sirena.writing.common.symbols import in_ascii, spellings, symbol_spellings
from sirena.writing.common.vectors import Product, products_among
from sirena.writing.notation import camel_case, form_name

_BUILT_IN = {
    "I": "i_",
    "Pi": "pi_",
    "Sqrt": "sqrt_",
    "Log": "ln_",
    "Abs": "abs_",
    **{name: f"{name.lower()}_" for name in ("Sin", "Cos", "Tan", "Sinh", "Cosh", "Tanh")},
    **{name: f"a{name[3:].lower()}_" for name in FUNCTIONS if name.startswith("Arc")},
}
_EXPRESSIONS = {
    "sintsIn": ("In", "the input's sum"),
    "combined": ("Combined", "that sum in masters"),
    "combinedSeries": ("Series", "the series of the input's sum"),
}
"""By procedure: the ending that follows a sum's name if there are several, and the meaning."""
_RESERVED = frozenset({"i", "rat", "den", "O", *_EXPRESSIONS} | FUNCTIONS.keys() - _BUILT_IN.keys())
_PURPOSES = {
    "closed_forms": "Replaces products of one-loop integrals.",
    "master_series": "Replaces each master by its series.",
    "sints_series": "Replaces each input integral by its series.",
}


class _Form(Printer):
    """FORM cancels fractions only inside `rat`, and `rat` takes nothing but symbols.

    So every atom of a denominator goes there, and one that is not a symbol is made
    into one by square brackets, as in [2^d].
    """

    brackets = "()"
    name = staticmethod(form_name)

    def __init__(
        self, contents: Contents, names: Mapping[str, str], products: Mapping[str, Product]
    ) -> None:
        super().__init__(contents, {**names, **{x: _product(y) for x, y in products.items()}})
        self._products = products
        used = {atom.name for atom in contents.atoms if isinstance(atom, Symbol)}
        self._symbols = {"d", *(names[name] for name in used - products.keys())}
        self._functions = {"i", "rat", "den"}
        if contents.expansion:
            *symbols, coefficient = self.ours
            self._symbols.update(symbols)
            self._functions.update((coefficient, "O"))
        self._in_rat: set[Atom] = {D} | {atom for atom in contents.atoms if atom == TWO_TO_THE_D}
        for value in set(contents.expressions):
            terms = (term for x in summands(value) for y in x.denominator for term in y.terms)
            self._in_rat.update(atom for term in terms for atom, _ in term.powers)

        def is_taken(name: str) -> bool:
            return any(name + ending in taken for ending, _ in _EXPRESSIONS.values())

        taken = {*names.values(), *_RESERVED}
        self.sum_names = spellings(contents.result.sums.keys() - {""}, in_ascii, is_taken)

    def atom(self, atom: Atom) -> Atom:
        text = super().atom(atom)
        is_symbol = isinstance(atom, Symbol | Constant) and atom != "I"
        if atom in self._in_rat and (not is_symbol or self._is_product(atom)):
            text = Atom(f"[{text.replace(' ', '')}]")
            self._symbols.add(text)
        return text

    def _is_product(self, atom: Atom) -> bool:
        return isinstance(atom, Symbol) and atom.name in self._products

    def raised(self, atom: Atom, power: int) -> tuple[Atom, int]:
        return (atom, power) if atom in self._in_rat else super().raised(atom, power)

    def constant(self, name: str) -> str:
        if name not in _BUILT_IN:
            self._symbols.add(name)
        return _BUILT_IN.get(name, name)

    def function(self, name: str) -> str:
        if name not in _BUILT_IN:
            self._functions.add(name)
        return _BUILT_IN.get(name, name)

    def zeta_derivative(self, order: str, point: str) -> str:
        return self.call(self.function(ZETA_DERIVATIVE), [order, point])

    def number(self, number: Number) -> str:
        """FORM 4 has no floating point, so this is an exact fraction that shows every digit.

        A zero with a large error is a symbol, which FORM does not drop.
        """
        if self.contents.expansion and number in self.contents.expansion.vague_zeros:
            self._symbols.add(text := f"[0+-10^{zero_power(number)}]")
            return text
        _, digits, last = number.value.as_tuple()
        power = int(last) if number.value else zero_power(number)
        scale = f"/10^{-power}" if power < 0 else f"*10^{power}"
        return "".join(map(str, digits)) + scale

    def _in_rule(self, value: Coefficient) -> str:
        """A function of d goes into `rat` whole. A factor ends in `*`, and 1 is left out."""
        if not in_d(value):
            return self._in_sum(value)
        above, _, below = str(value).partition("/")
        if "d" in above + below:
            return f"rat({above}, {_unbracketed(below) or 1})*"
        return "" if str(value) == "1" else f"({value})*"

    def _in_sum(self, value: Coefficient) -> str:
        first, *others = map(self._fraction, summands(value))
        return "(" + "\n    + ".join([first, *others]) + ")*" if others else f"{first}*"

    def _fraction(self, value: Factored) -> str:
        """The numerator may hold functions, so it stays outside `rat`."""
        content, numerator, denominator = value
        text = f"({self.factored(Factored(content, numerator, ()))})"
        if not denominator:
            return text
        return f"{text}*rat(1, {self.factored(Factored(Fraction(1), denominator, ()))})"

    def procedures(self) -> Iterator[str]:
        result, expansion = self.contents.result, self.contents.expansion
        rules = {each: _sum(rule.items(), self._in_rule) for each, rule in result.rules.items()}
        if result.options.rules:
            ids = _ids(self.for_input(rules))
            yield _procedure("sintsOut", "Replaces each input integral by masters.", ids)
        yield _procedure("simplify", "Adds up the fractions of like terms.", self._simplify())
        if result.sums:
            given = result.problem.terms_by_sum().items()
            if not result.options.sums:
                yield self._sums("sintsIn", {name: _sum(x, self._in_sum) for name, x in given})
            sums = result.sums.items()
            yield self._sums("combined", {name: _sum(x.items(), self._in_sum) for name, x in sums})
        for key, texts in self.values():
            gap = " " if key == "closed_forms" else "\n"
            yield _procedure(camel_case(key), _PURPOSES[key], _ids(texts, gap))
        if expansion and expansion.sums:
            series = {name: f"\n{self.sum_series(name, x)}" for name, x in expansion.sums.items()}
            yield self._sums("combinedSeries", series)

    def _sums(self, procedure: str, texts: Mapping[str, str]) -> str:
        """FORM takes no definition after a statement of the same module, so a new one begins."""
        ending, what = _EXPRESSIONS[procedure]
        if "" in texts:
            purpose, named = f"Defines the expression {procedure}: {what}.", {procedure: texts[""]}
        else:
            purpose = f"Defines an expression NAME{ending} for each NAME: {what}."
            named = {self.sum_names[name] + ending: text for name, text in texts.items()}
        statements = [f"Local {name} ={text};" for name, text in named.items()]
        return _procedure(procedure, purpose, [".sort", *statements])

    def _simplify(self) -> Iterator[str]:
        """A denominator goes into `rat` only if it leaves a number when its symbols are dropped."""
        yield from (".sort", "CFunction [den];", "PolyRatFun rat;", "Denominators den;")
        if bracketed := [line for atom in sorted(self._in_rat) for line in self._as_symbol(atom)]:
            yield from (*bracketed, "Argument den;", *bracketed, "EndArgument;")
        yield "id den(d?) = [den](d, d);"
        yield "Argument [den], 1; DropSymbols; DropCoefficient; EndArgument;"
        yield "id [den](d?number_, ?a) = rat(1, ?a);"
        yield "id [den](d?, ?a) = den(?a);"
        for name in sorted(map(self.atom, self._in_rat)):
            yield f"id {name} = rat({name}, 1);"
            yield f"id 1/{name} = rat(1, {name});"
        yield ".sort"

    def _as_symbol(self, atom: Atom) -> Iterator[str]:
        """Statements that turn a function or power in the user's own sum into our symbol."""
        if isinstance(atom, Power) and atom.exponent != Fraction(1, 2):
            base, exponent = self.argument(atom.base), self.argument(atom.exponent)
            yield f"id exp_({base}, {exponent}) = {self.atom(atom)};"
            yield f"id exp_({base}, -({exponent})) = 1/{self.atom(atom)};"
        elif isinstance(atom, Function | Power) or self._is_product(atom):
            yield f"id {super().atom(atom)} = {self.atom(atom)};"

    def declarations(self) -> str:
        """Declares all that has been printed so far, so it must be called last."""
        symbols = ", ".join(sorted(self._symbols, key=lambda name: (name != "d", name)))
        products = self._products.values()
        others = {
            "CFunctions": self._functions,
            "Vectors": {name for each in products for name in each.vectors},
            "Indices": {name for each in products for name in each.indices} - {"0"},
        }
        lines = (f"{kind} {', '.join(sorted(names))};" for kind, names in others.items() if names)
        return "\n".join([f"Symbols {symbols};", *lines])


def _product(product: Product) -> str:
    pattern = ("d_({},{})", "{}({})", "{}.{}")[len(product.vectors)]
    return pattern.format(*product.vectors, *product.indices)


def _sum(terms: Iterable[tuple[Integral, Coefficient]], spell: Callable[[Coefficient], str]) -> str:
    words = [f"\n  + {spell(value)}{form_name(each)}".removesuffix("*1") for each, value in terms]
    return "".join(words) or " 0"


def _unbracketed(denominator: str) -> str:
    """Canonical text brackets a denominator as a whole, unless it is a single power."""
    return denominator[1:-1] if denominator.endswith(")") else denominator


def _ids(rules: Mapping[str, str], gap: str = "") -> Iterable[str]:
    return (f"id {name} ={gap}{text};" for name, text in rules.items())


def _procedure(name: str, purpose: str, statements: Iterable[str]) -> str:
    return "\n".join([f"* {purpose}", f"#procedure {name}", *statements, "#endprocedure"])


def text_of(contents: Contents) -> str:
    taken = _RESERVED | {"d", *map(in_ascii, contents.symbols)}
    products = products_among(contents.symbols, contents.result.options, taken)
    names = symbol_spellings(contents.symbols - products.keys(), in_ascii, _RESERVED.__contains__)
    printer = _Form(contents, names, products)
    procedures = list(printer.procedures())
    sums, orders = printer.sum_names, listed_only(contents.orders).items()
    use = "define a sum, #call sintsOut" if contents.result.options.rules else "#call combined"
    lines = [
        *notes(contents, names, "()"),
        *printer.numbers_notes(),
        *(f"The sum {name} has the NAME {sums[name]}." for name in contents.result.sums if name),
        "The arguments of i are the alphas, the betas and the sigmas. rat(a, b) is a/b.",
        f"Use: #include this file, {use} and #call simplify.",
        "",
        orders_note(contents),
        *(f"  {form_name(master)}  {order}" for master, order in orders),
    ]
    comment = "\n".join(f"* {line}".rstrip() for line in lines)
    return "\n\n".join([comment, printer.declarations(), *procedures]) + "\n"
