"""Writes a result as JSON, exactly."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any

from sirena.algebra.atoms import Constant, Symbol
from sirena.algebra.expression import Expression
from sirena.algebra.factored import signed_sum
from sirena.algebra.integers import integer_text
from sirena.algebra.polynomial import Polynomial
from sirena.model.integral import Integral
from sirena.model.result import Result
from sirena.writing.common.contents import Contents
from sirena.writing.common.printer import Printer
from sirena.writing.common.rule_terms import RuleTerms
from sirena.writing.notation import listed
from sirena.writing.stored.schema import FORMAT, FORMAT_OPTIONS, RESULT_OPTIONS, VERSION, checksum

if TYPE_CHECKING:
    from sirena.values.expansion import Expansion
    from sirena.values.series import Series


def result_to_json(result: Result) -> str:
    """The form for a run's folder, with only the fields that `result_from_json` reads."""
    return _document(_fields(result, RuleTerms.of(result), (*RESULT_OPTIONS, *FORMAT_OPTIONS)))


def text_of(contents: Contents) -> str:
    """The export, which adds what other programs cannot work out for themselves."""
    fields = _fields(contents.result, contents.terms, RESULT_OPTIONS)
    orders = {"for_order": contents.order, "masters": list(contents.orders.values())}
    fields["eps_orders"] = json.dumps(orders)
    if contents.expansion:
        fields["values"] = json.dumps(_values(contents, contents.expansion), indent=1)
    return _document(fields)


def _document(fields: Mapping[str, str]) -> str:
    return "{\n" + ",\n".join(f'"{key}": {text}' for key, text in fields.items()) + "\n}\n"


def _compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


def _rows(rows: Iterable[str]) -> str:
    text = ",\n".join(rows)
    return f"[\n{text}\n]" if text else "[]"


def _integrals(integrals: Iterable[Integral]) -> str:
    return _rows([f"[[{listed(a)}],[{listed(b)}],[{listed(s)}]]" for a, b, s in integrals])


def _fields(result: Result, terms: RuleTerms, options: Iterable[str]) -> dict[str, str]:
    """Each field's text, with a line for each entry. `json.dumps` takes several times as long."""
    problem = result.problem
    masters = {master: place for place, master in enumerate(result.masters)}
    combined = [(masters[master], str(value)) for master, value in (result.combined or {}).items()]
    weights = problem.coefficients
    levels = [{**group._asdict(), "level": level} for group, level in sorted(result.levels.items())]
    return {
        "format": json.dumps(FORMAT),
        "version": str(VERSION),
        "options": json.dumps({name: getattr(result.options, name) for name in options}),
        "family": json.dumps(problem.family and problem.family.lines),
        "integrals": _integrals(problem.integrals),
        "coefficients": "null" if weights is None else _rows(map(cache(_input_text), weights)),
        "priority": _integrals(problem.priority),
        "masters": _integrals(result.masters),
        "rules": _rows(_rules(result, terms, masters)),
        "checksum": str(checksum(terms.texts)),
        "combined": "null" if result.combined is None else _compact(combined),
        "levels": json.dumps(levels),
        "input_warnings": json.dumps(problem.warnings),
        "warnings": json.dumps(result.warnings),
    }


def _rules(result: Result, terms: RuleTerms, masters: Mapping[Integral, int]) -> list[str]:
    texts = list(terms.texts)
    for place in terms.expressions:
        texts[place] = json.dumps(texts[place])[1:-1]
    starts = {master: f'[{place},"' for master, place in masters.items()}
    pairs = zip(map(starts.__getitem__, terms.masters), texts, strict=True)
    sums = terms.joined([f'{start}{text}"]' for start, text in pairs], ",")
    places = {each: place for place, each in reversed(list(enumerate(result.problem.integrals)))}
    rows = zip(result.rules, sums, strict=True)
    return [f'{{"integral":{places[integral]},"terms":[{text}]}}' for integral, text in rows]


def _input_text(value: Expression) -> str:
    """Multiplied out if it has only symbols and constants, since factoring every input is slow."""
    above, below = _expanded(value.above), _expanded(value.below)
    if above is None or below is None:
        return json.dumps(str(value))
    return json.dumps(above if below == "1" else f"({above})/({below})")


def _expanded(polynomial: Polynomial) -> str | None:
    terms = []
    for monomial, number in sorted(polynomial.items(), reverse=True):
        words = [] if monomial and abs(number) == 1 else [integer_text(abs(number))]
        for atom, power in monomial:
            if not isinstance(atom, Symbol | Constant) or power.denominator != 1:
                return None
            words.append(atom if power == 1 else f"{atom}^{power}")
        terms.append("-" * (number < 0) + "*".join(words))
    return signed_sum(terms)


def _values(contents: Contents, expansion: Expansion) -> dict[str, Any]:
    printer = Printer(contents, {name: Symbol(name) for name in (*contents.symbols, "d")})

    @cache
    def fields(series: Series) -> dict[str, Any]:
        texts = [printer.series_coefficient(value) for value in series.coefficients]
        return {"lowest": series.lowest, "coefficients": texts}

    known = [expansion.closed_forms.get(master) for master in expansion.masters]
    return {
        "names": expansion.names._asdict(),
        "closed_forms": [None if value is None else printer.coefficient(value) for value in known],
        "masters": list(map(fields, expansion.masters.values())),
        "rules": list(map(fields, expansion.rules.values())),
        "combined": None if expansion.combined is None else fields(expansion.combined),
    }
