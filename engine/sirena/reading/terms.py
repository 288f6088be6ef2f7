"""From the trees of a file's statements to its integrals and coefficients."""

import re
from collections.abc import Sequence
from dataclasses import replace

from sirena.algebra.coefficient import Expression, Symbol, atoms_in
from sirena.errors import InputError
from sirena.model.problem import NO_INTEGRAL, NamedSum, Problem, Product
from sirena.reading import commands
from sirena.reading.cursor import Cursor
from sirena.reading.expression import Evaluator, Factors, acting_twice, scope_of
from sirena.reading.form.checks import form_warnings
from sirena.reading.form.names import RUN_FORM
from sirena.reading.integrals import INTEGRAL_HEADS
from sirena.reading.patterns import regex
from sirena.reading.scope import Scope
from sirena.reading.statements import Statements
from sirena.reading.sums import WrittenSum
from sirena.reading.tensors import contraction_warnings, refuse_propagators
from sirena.reading.wolfram_names import has_a_value

_WORDS = r"[^\W\d_]{2,}(?: +[^\W\d_]{2,})+"
_LINE_OF_WORDS = regex(rf"(?m)^[ \t]*(?:[-+]+ *{_WORDS}[-+ ]*|{_WORDS} *[-+]+ *)$")
_LONE_WORD = regex(r"(?m)^[ \t]*[-+] *[A-Za-z][a-z]{4,40} *$")
_BAR = regex(r"[\r\n][ \t]*-{3,}[ \t]*[\r\n]")
_LIKE_AN_INTEGRAL = regex(r"[iI]_[0-9]|[iI][0-9]{3}|[^\[]*\[(?:\{|(?:-?[0-9]+,){2})")


def with_terms(
    problem: Problem, cursor: Cursor, found: Statements, define: Sequence[str]
) -> Problem:
    scope = scope_of(define)
    for new, old in (cursor.source.dialect.renamed or {}).items():
        if new in scope.defined:  # A symbol of an export may be defined by either of its names.
            scope.defined.setdefault(old, scope.defined[new])
    evaluator = Evaluator(cursor.error, len(cursor.text), scope, cursor.source.dialect.form)
    evaluator.known.update(found.values)
    for offset, piece in found.scopes.items():
        scope.take_in(piece, offset)
    if not found.sums:
        coefficients = list(map(evaluator.coefficient, found.coefficients or ()))
        warnings = scope.warnings() + _carried_warnings(cursor, found, scope, coefficients)
        return replace(problem, coefficients=tuple(coefficients), warnings=tuple(warnings))
    integrals, coefficients, sums = [], [], []
    alone: list[Expression] = []
    products: dict[Factors, Product] = {}
    for written in found.sums.values():
        terms = evaluator.terms(written.tree)
        for factors, value in terms:
            integral, sign = factors[0] if factors else NO_INTEGRAL, 1
            if len(factors) > 1:
                # Few inputs have products, and the others start sooner without this.
                from sirena.graphs.products import product_of

                try:
                    _, integral, sign = products[factors] = product_of(factors, problem.family_at)
                except InputError as error:
                    raise cursor.error(error.cause, written.span[0]) from None
            integrals.append(integral)
            coefficients.append(value if sign > 0 else -value)
        sums.append(NamedSum(written.name or "", len(terms)))
        if constants := [value for factors, value in terms if not factors]:
            _check_not_text(cursor, written)
            alone += constants
    if alone and set(integrals) == {NO_INTEGRAL} and not found.is_result:
        cause = "this sum holds no integral, such as i[{2,1,1},{0,0},{0,0}]"
        raise cursor.error(cause, next(iter(found.sums.values())).span[0])
    _check_names(cursor, found, scope)
    warnings = scope.warnings() + _warnings(cursor, found, alone)
    warnings += _carried_warnings(cursor, found, scope, coefficients)
    if cursor.source.dialect.form:
        warnings += form_warnings(cursor, [each.span for each in found.sums.values()], scope)
    for name in acting_twice(scope) if found.is_result else ():
        if name == "d":
            cause = "this is a result, so its d is already the dimension of space"
            raise cursor.error(f"{cause}: leave d out of define", 0)
        warnings.append(
            f"This input is a result. If {name} was defined for it too, that now acts twice."
        )
    return replace(
        problem,
        integrals=tuple(integrals),
        coefficients=tuple(coefficients),
        sums=tuple(sums) if len(sums) > 1 else (),
        products=tuple(products.values()),
        warnings=tuple(warnings),
    )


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
    heads = {
        name.partition("[")[0]: at for name, at in scope.symbols.items() if "[" in name
    } | scope.heads
    for head in heads.keys() & found.integral_heads.keys() - INTEGRAL_HEADS:
        cause = f"{head} is the head of integrals, but here it lacks their three lists of indices"
        raise cursor.error(cause, heads[head])
    for valued, start in found.valued.items():
        if valued in scope.symbols and valued not in scope.defined:
            raise commands.refusal(cursor, start)
    if len(found.sums) < 2 and not found.reprinted:
        return
    for name, written in found.sums.items():
        if name is None or written.is_label:
            continue
        head = re.split(r"[(\[]", name)[0]
        at = scope.symbols.get(name.replace("(", "[").replace(")", "]"))
        if at is None and head != "Subscript":
            at = (heads if head == name else scope.heads).get(head)
        if at is not None:
            advice = RUN_FORM if cursor.source.dialect.program else "write its value in its place"
            line = cursor.source.place(written.at)[0]
            raise cursor.error(f"{name} is used here, but is assigned on line {line}: {advice}", at)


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
