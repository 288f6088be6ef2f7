"""What FORM's declarations mean for the sums, once it is known which names they use."""

from collections.abc import Iterator, Sequence

from sirena.algebra.coefficient import in_d
from sirena.algebra.vocabulary import ALWAYS_FUNCTIONS
from sirena.errors import InputError
from sirena.reading.cursor import Cursor
from sirena.reading.form import order
from sirena.reading.form.functions import is_users
from sirena.reading.form.names import Declarations, Place
from sirena.reading.patterns import regex
from sirena.reading.scope import EPSILON, Scope
from sirena.reading.spellings import CONSTANT_NAMES, function_name

_REVERSED_HEAD = regex(r"[(\[]([A-Za-z0-9]*[A-Za-z])\b")  # Brackets are rarer than words.
_MOSTLY_TENSORS = ("S", "gamma")
_MOST_WARNINGS = 10


def form_warnings(cursor: Cursor, spans: Sequence[tuple[int, int]], scope: Scope) -> list[str]:
    """Raises if the sums, which stand at `spans`, are not what they seem."""
    source, dialect = cursor.source, cursor.source.dialect
    declared = dialect.declared
    found: list[tuple[str, Place]] = []
    # Propagators and products of momenta commute, so diagrams need two other functions to clash.
    may_clash = not dialect.integrand or sum("[" in name for name in scope.symbols) > 1
    for start, end in spans if may_clash else ():
        order.check_declared_order(cursor, start, end)
        is_unknown = dialect.printed and not declared.is_complete
        if is_unknown and (clash := order.printed_in_two_orders(cursor.text[start:end])):
            found.append((clash, Place(source.original_offset(start))))
    found += [*_cuts(cursor, scope), *_ranges(declared, scope), *declared.warnings.items()]
    if declared.hidden is not None:
        found[:0] = ((text, declared.hidden) for text in _hidden(cursor, spans, scope))
    warnings = [f"Line {source.original_place(at)[0]}: {x}" for x, at in found[:_MOST_WARNINGS]]
    if more := len(found[_MOST_WARNINGS:]):
        warnings.append(f"FORM's text has {more:,} more such places.")
    return warnings + list(_shadowed(declared, scope))


def _cuts(cursor: Cursor, scope: Scope) -> Iterator[tuple[str, Place]]:
    """A pole of the reduction multiplies the powers of ε that FORM has dropped."""
    source = cursor.source
    for symbol, cut in source.dialect.declared.cuts.items():
        what = f"FORM's {cut.statement} drops powers of {symbol}"
        if not scope.follows_d(symbol):
            if cut.is_declared and symbol in scope.symbols:
                yield f"{what}, so only the orders that it keeps hold.", cut.place
        elif cut.is_declared and (symbol in scope.symbols or symbol in scope.defined):
            cause = f"{what}, which poles in the reduction would need: run FORM without that"
            raise InputError(cause, source.source, *source.original_place(cut.place))
        else:
            yield f"{what}. Poles in the reduction may need them.", cut.place


def _ranges(declared: Declarations, scope: Scope) -> Iterator[tuple[str, Place]]:
    """Names such as Nc are mostly the range of a colour index, and D has a warning of its own."""
    for name, place in declared.ranges.items():
        is_suspect = name == "d" or (name == declared.dimension and not scope.follows_d(name))
        if is_suspect and name in scope.symbols and name not in scope.defined and name[0] != "N":
            text = (
                f"{name} is the range of an index. A Lorentz index has d + 1 values, since our d "
                f"is the dimension of space: if it is one, give --define '{name}=d+1'."
            )
            yield text, place


def _hidden(cursor: Cursor, spans: Sequence[tuple[int, int]], scope: Scope) -> Iterator[str]:
    declared, start = cursor.source.dialect.declared, "the program is not shown here"
    for name in [name for name in scope.symbols if _is_epsilon(name, scope)]:
        yield (
            f"{start}. If that drops powers of {name}, as `Symbol {name}(:2)` does, the sum is a "
            "series that is cut short, and its higher orders come out wrong."
        )
    backwards = (_REVERSED_HEAD.findall(cursor.text[start:end][::-1]) for start, end in spans)
    heads = {head[::-1] for found in backwards for head in set(found)} - {"pow"}
    known = [name for name in scope.symbols if name in CONSTANT_NAMES and name[-1] != "_"]
    known += sorted(name for name in heads if _is_known_function(name, declared))
    if taken := [x for x in known if not declared.kind(x) and x not in scope.defined]:
        yield f"{start}, so these are taken in their usual sense: {', '.join(taken)}."


def _is_epsilon(name: str, scope: Scope) -> bool:
    """Whether it vanishes at d = 3, so that the user may have expanded in it."""
    if name not in scope.defined:
        return bool(EPSILON.fullmatch(name))
    value = in_d(scope.defined[name])
    return bool(value and value.pole_order() < 0)


def _is_known_function(name: str, declared: Declarations) -> bool:
    return bool(function_name(name)) and not (declared.fraction(name) or name in _MOSTLY_TENSORS)


def _shadowed(declared: Declarations, scope: Scope) -> Iterator[str]:
    used = (name.partition("[")[0].rstrip("$") for name in (*scope.symbols, *scope.heads))
    for name in dict.fromkeys(used):
        if name in scope.defined or not is_users(declared, name):
            continue
        is_symbol = declared.kind(name) == "symbol"
        if is_symbol and name in CONSTANT_NAMES:
            usual = CONSTANT_NAMES[name]
        elif not is_symbol and _is_known_function(name, declared):
            usual = str(function_name(name))
        else:
            continue
        advice = f"give --define '{name}={usual}'"
        if usual.lower() in ALWAYS_FUNCTIONS:
            advice = "use FORM's own function"
        yield f"The program declares {name}, so it is your own. For its usual sense, {advice}."
