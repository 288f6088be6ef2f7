"""From the trees of a file's statements to its integrals and coefficients."""

import re
from collections.abc import Sequence
from dataclasses import replace

from sirena.algebra.coefficient import Expression, Symbol, atoms_in
from sirena.errors import InputError
from sirena.model.options import Options
from sirena.model.problem import Problem
from sirena.reading import commands
from sirena.reading.assembly import with_sums
from sirena.reading.cursor import Cursor
from sirena.reading.expression import Evaluator, Terms, acting_twice, scope_of
from sirena.reading.form.checks import form_warnings
from sirena.reading.form.names import RUN_FORM
from sirena.reading.integrals import INTEGRAL_HEADS
from sirena.reading.patterns import regex
from sirena.reading.scope import Scope
from sirena.reading.statements import Statements
from sirena.reading.sums import WrittenSum, as_symbol
from sirena.reading.tensors import contraction_warnings, refuse_propagators
from sirena.reading.wolfram_names import has_a_value

_WORDS = r"[^\W\d_]{2,}(?: +[^\W\d_]{2,})+"
_LINE_OF_WORDS = regex(rf"(?m)^[ \t]*(?:[-+]+ *{_WORDS}[-+ ]*|{_WORDS} *[-+]+ *)$")
_LONE_WORD = regex(r"(?m)^[ \t]*[-+] *[A-Za-z][a-z]{4,40} *$")
_BAR = regex(r"[\r\n][ \t]*-{3,}[ \t]*[\r\n]")
_ONLY_EARLIER = "a sum may use only earlier ones, by their whole names"
_OPERATION = regex(r"(?:D|Coefficient)\[(\w*)")
_LIKE_AN_INTEGRAL = regex(r"[iI]_[0-9]|[iI][0-9]{3}|[^\[]*\[(?:\{|(?:-?[0-9]+,){2})")


def with_terms(problem: Problem, cursor: Cursor, found: Statements, options: Options) -> Problem:
    scope = scope_of(options.define)
    for new, old in (cursor.source.dialect.renamed or {}).items():
        if new in scope.defined:  # A symbol of an export may be defined by either of its names.
            scope.defined.setdefault(old, scope.defined[new])
    evaluator = Evaluator(cursor.error, len(cursor.text), scope, cursor.source.dialect.form)
    evaluator.known.update(found.values)
    evaluator.set_aside = {} if options.truncate and found.sums else None
    for offset, piece in found.scopes.items():
        scope.take_in(piece, offset)
    if not found.sums:
        coefficients = list(map(evaluator.coefficient, found.coefficients or ()))
        warnings = scope.warnings() + _carried_warnings(cursor, found, scope, coefficients)
        return replace(problem, coefficients=tuple(coefficients), warnings=tuple(warnings))
    sums: dict[str, Terms] = {}
    alone: list[Expression] = []
    for written in found.sums.values():
        terms = sums[written.name or ""] = evaluator.terms(written.tree)
        if constants := [value for factors, value in terms if not factors]:
            _check_not_text(cursor, written)
            alone += constants
    has_integral = evaluator.set_aside or len(alone) < sum(map(len, sums.values()))
    # Diagrams may all have vanished.
    if alone and not (has_integral or found.is_result or cursor.source.dialect.integrand):
        cause = "this sum holds no integral, such as i[{2,1,1},{0,0},{0,0}]"
        raise cursor.error(cause, next(iter(found.sums.values())).span[0])
    _check_names(cursor, found, scope)
    usable = _usable_names(cursor, found, scope)

    def refuse(cause: str, name: str) -> InputError:
        written = found.sums.get(name) or found.sums.get(None)
        return (
            cursor.error(cause, written.span[0]) if written else InputError(cause, f"sums {name}")
        )

    cancelled: tuple[str, ...] = ()
    warnings = []
    if options.has_algebra or any(usable.values()) or "Coefficient" in scope.heads:
        # Most inputs have no algebra.
        from sirena.reading.derived.sums import names_used, worked_out

        named = {as_symbol(x): sums[x] for x in usable} | (evaluator.set_aside or {})
        sums, cancelled, warnings = worked_out(sums, named, options, problem.family_at, refuse)
        left = names_used([term for terms in sums.values() for term in terms])
        scope.inert = {name: None for name in scope.inert if name in left}
        scope.hidden_d = {
            x: at for x, at in scope.hidden_d.items() if getattr(x, "name", x) in left
        }
    problem = with_sums(problem, sums, bool(options.sums), refuse)
    warnings += scope.warnings() + _warnings(cursor, found, alone)
    warnings += _carried_warnings(cursor, found, scope, problem.coefficients or ())
    if cursor.source.dialect.form:
        warnings += form_warnings(cursor, [each.span for each in found.sums.values()], scope)
    for name in acting_twice(scope) if found.is_result else ():
        if name == "d":
            cause = "this is a result, so its d is already the dimension of space"
            raise cursor.error(f"{cause}: leave d out of define", 0)
        warnings.append(
            f"This input is a result. If {name} was defined for it too, that now acts twice."
        )
    return replace(problem, warnings=tuple(warnings), cancelled=cancelled)


def _carried_warnings(
    cursor: Cursor, found: Statements, scope: Scope, coefficients: Sequence[Expression]
) -> list[str]:
    """Raises for what only looks like a constant. A result keeps what its input had."""
    if not (found.is_result or cursor.source.dialect.form):
        refuse_propagators(cursor, scope)
        for name in filter(has_a_value, scope.inert):
            at = scope.heads.get(name) or scope.symbols.get(name, 0)
            cause = f"Mathematica's {name} is not understood here: evaluate it first"
            raise cursor.error(f"{name} is not a finite value" if "Inf" in name else cause, at)
    return contraction_warnings(cursor, scope, coefficients)


def _check_not_text(cursor: Cursor, written: WrittenSum) -> None:
    """A term with no integral may be a line of prose, or a denominator under a fraction bar."""
    if words := _LINE_OF_WORDS.search(cursor.text, written.span[0], written.span[1]):
        cause = "it is ambiguous whether this line is a title or a term of the sum"
        raise cursor.error(f"{cause}: begin it with #, or write * between factors", words.start())
    if _BAR.search(cursor.source.as_typed(*written.span)):
        cause = "it is ambiguous whether a line of dashes in this sum is a fraction bar"
        raise cursor.error(f"{cause}: print the sum with InputForm", written.span[0])


def _check_names(cursor: Cursor, found: Statements, scope: Scope) -> None:
    """A name that is given a value, or that heads integrals, cannot also be a plain symbol."""
    heads = _heads(scope)
    for head in heads.keys() & found.integral_heads.keys() - INTEGRAL_HEADS:
        cause = f"{head} is the head of integrals, but here it lacks their three lists of indices"
        raise cursor.error(cause, heads[head])
    for valued, start in found.valued.items():
        if valued in scope.symbols and valued not in scope.defined:
            raise commands.refusal(cursor, start)


def _usable_names(cursor: Cursor, found: Statements, scope: Scope) -> dict[str, bool]:
    """The sums for which a later one may use a symbol, and whether any does."""
    heads, places = _heads(scope), dict(scope.symbols)
    for symbol, start in scope.symbols.items():
        if operand := _OPERATION.match(symbol):
            places[operand[1]] = min(start, places.get(operand[1], start))
    usable = {}
    for name, written in found.sums.items():
        if name is None:
            continue
        head, used_at = re.split(r"[(\[]", name)[0], places.get(as_symbol(name))
        at = used_at if used_at is not None and used_at < written.span[1] else None
        if at is None and head != "Subscript":
            at = (heads if head == name else scope.heads).get(head)
        if written.is_label or name in scope.defined:
            if used_at is None:
                usable[name] = False
            if written.is_label:
                continue
            at = used_at if at is None else at
        if at is None:
            usable[name] = used_at is not None
        elif len(found.sums) > 1 or found.reprinted:
            advice = RUN_FORM if cursor.source.dialect.program else _ONLY_EARLIER
            line = cursor.source.place(written.at)[0]
            raise cursor.error(f"{name} is used here, but is assigned on line {line}: {advice}", at)
    return usable


def _heads(scope: Scope) -> dict[str, int]:
    indexed = {name.partition("[")[0]: at for name, at in scope.symbols.items() if "[" in name}
    return indexed | scope.heads


def _warnings(cursor: Cursor, found: Statements, alone: Sequence[Expression]) -> list[str]:
    warnings = []
    if found.reprinted:
        names = ", ".join(list(found.reprinted)[:5])
        warnings.append(f"The log prints {names} more than once. The last print is used.")
    if len({"i" if head in INTEGRAL_HEADS else head for head in found.integral_heads}) > 1:
        heads = " and ".join(list(found.integral_heads)[:5])
        warnings.append(f"Integrals have the heads {heads}. Only their indices tell them apart.")
    for written in found.sums.values() if alone and not cursor.source.dialect.form else ():
        if word := _LONE_WORD.search(cursor.text, *written.span):
            warnings.append(f"The line {word[0].strip()!r} is taken for a term with no integral.")
    names_alone = sorted({atom.name for atom in atoms_in(alone) if isinstance(atom, Symbol)})
    if suspect := next(filter(_LIKE_AN_INTEGRAL.match, names_alone), None):
        warnings.append(
            f"{suspect[:80]} stands in a term with no integral, and is taken for a constant. "
            "An integral is written i[{2,1,1},{0,0},{0,0}]."
        )
    return warnings
