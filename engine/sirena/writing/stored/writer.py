"""Writes a result as JSON, exactly."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any

from sirena.algebra.coefficient import (
    Carried,
    Coefficient,
    Expression,
    Symbol,
    atoms_in,
    expanded_text,
)
from sirena.model.integral import Integral
from sirena.model.options import Options
from sirena.model.problem import NO_INTEGRAL
from sirena.model.result import Result
from sirena.writing.common.contents import Contents, expressions_of
from sirena.writing.common.printer import Printer
from sirena.writing.common.rule_terms import RuleTerms
from sirena.writing.notation import listed
from sirena.writing.stored.schema import (
    FORMAT,
    FORMAT_OPTIONS,
    RESULT_OPTIONS,
    VERSION_2_OPTIONS,
    VERSION_3_OPTIONS,
    checksum,
    sealed,
)

if TYPE_CHECKING:
    from sirena.values.expanded import Expansion
    from sirena.values.series import Series


def result_to_json(result: Result) -> str:
    """The form for a run's folder, with only the fields that `result_from_json` reads."""
    return _document(_fields(result, RuleTerms.of(result), (*RESULT_OPTIONS, *FORMAT_OPTIONS)))


def sealed_json(result: Result) -> str:
    return sealed(result_to_json(result))


def text_of(contents: Contents) -> str:
    """The export, which adds what other programs cannot work out for themselves."""
    fields = _fields(contents.result, contents.terms, RESULT_OPTIONS)
    orders = {"for_order": contents.order, "masters": list(contents.orders.values())}
    fields["eps_orders"] = json.dumps(orders)
    if names := contents.usual_names:
        usual = [str(names[x]) if x in names else None for x in contents.result.masters]
        fields["master_names"] = json.dumps(usual)
    if contents.expansion:
        fields["values"] = json.dumps(_values(contents, contents.expansion), indent=1)
    return sealed(_document(fields)) if int(fields["version"]) > 2 else _document(fields)


def _document(fields: Mapping[str, str]) -> str:
    return "{\n" + ",\n".join(f'"{key}": {text}' for key, text in fields.items()) + "\n}\n"


def _compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


def _rows(rows: Iterable[str]) -> str:
    text = ",\n".join(rows)
    return f"[\n{text}\n]" if text else "[]"


def _integrals(integrals: Iterable[Integral]) -> str:
    return _rows([f"[[{listed(a)}],[{listed(b)}],[{listed(s)}]]" for a, b, s in integrals])


def _version(result: Result, terms: RuleTerms) -> int:
    problem = result.problem
    is_new = (
        any(getattr(result.options, name) for name in VERSION_2_OPTIONS)
        or problem.sums
        or NO_INTEGRAL in result.rules
        or NO_INTEGRAL in result.masters
        or any(isinstance(atom, Carried) for atom in atoms_in(expressions_of(result, terms)))
    )
    return 2 if is_new else 1


def _fields(result: Result, terms: RuleTerms, options: Iterable[str]) -> dict[str, str]:
    """Each field's text, with a line for each entry. `json.dumps` takes several times as long."""
    later = [x for x in VERSION_3_OPTIONS if getattr(result.options, x) != getattr(Options, x)]
    has_methods = any("method" in row for row in _numbers(result))
    problem, version = result.problem, 3 if later or has_methods else _version(result, terms)
    options = (*options, *VERSION_2_OPTIONS, *later) if version > 1 else options
    masters = {master: place for place, master in enumerate(result.masters)}

    def pairs(terms: Mapping[Integral, Coefficient]) -> list[tuple[int, str]]:
        return [(masters[master], str(value)) for master, value in terms.items()]

    weights = problem.coefficients
    levels = [{**group._asdict(), "level": level} for group, level in sorted(result.levels.items())]
    fields = {
        "format": json.dumps(FORMAT),
        "version": str(version),
        "options": json.dumps({name: getattr(result.options, name) for name in options}),
        "family": json.dumps(problem.family and problem.family.lines),
        "integrals": _integrals(problem.integrals),
        "coefficients": "null" if weights is None else _rows(map(cache(_input_text), weights)),
        "priority": _integrals(problem.priority),
        "masters": _integrals(result.masters),
        "rules": _rows(_rules(result, terms, masters)),
        "checksum": "null" if result.is_edited else str(checksum(terms.texts)),
        "combined": "null" if result.combined is None else _compact(pairs(result.combined)),
        "levels": json.dumps(levels),
        "input_warnings": json.dumps(problem.warnings),
        "warnings": json.dumps(result.warnings),
    }
    if problem.cancelled:
        fields["cancelled"] = json.dumps(problem.cancelled)
    if problem.products:
        fields["products"] = _rows(_compact(each._asdict()) for each in problem.products)
    if version > 1:
        sums = ({**each._asdict(), "terms": pairs(result.sums[each.name])} for each in problem.sums)
        fields["sums"] = _rows(map(_compact, sums))
        fields["numbers"] = _rows(map(_compact, _numbers(result)))
    return fields


def _numbers(result: Result) -> Iterator[dict[str, Any]]:
    """A change of basis may have left values of integrals that the result no longer holds."""
    for integral in dict.fromkeys((*result.masters, *result.rules)) if result.numbers else ():
        if value := result.numbers.get(integral):
            texts = [list(map(str, number)) for number in value.coefficients]
            row = {"integral": integral, "lowest": value.lowest, "coefficients": texts}
            if value.method != "bananas":
                row["method"] = value.method
            if result.options.confirm and value.agreement is not None:
                row["agreement"] = value.agreement
            yield row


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
    return json.dumps(expanded_text(value))


def _values(contents: Contents, expansion: Expansion) -> dict[str, Any]:
    names: dict[str, str] = {name: Symbol(name) for name in (*contents.symbols, "d")}
    printer = Printer(contents, names | contents.carried)
    spelt = cache(printer.coefficient)

    @cache
    def fields(series: Series) -> dict[str, Any]:
        texts = [printer.series_coefficient(value) for value in series.coefficients]
        found = {"lowest": series.lowest, "coefficients": texts}
        if expansion.digits:
            found["numbers"] = [
                {"power": power, "value": str(x), "error": str(error), "factor": spelt(factor)}
                for power, terms in series.inexact.items()
                for (x, error), factor in terms
            ]
        return found

    known = [expansion.closed_forms.get(master) for master in expansion.masters]
    values = {
        "names": expansion.names._asdict(),
        "closed_forms": [None if value is None else spelt(value) for value in known],
        "masters": list(map(fields, expansion.masters.values())),
        "rules": list(map(fields, expansion.rules.values())),
        "combined": fields(expansion.sums[""]) if "" in expansion.sums else None,
    }
    if contents.result.problem.sums:
        values["sums"] = {name: fields(series) for name, series in expansion.sums.items()}
    if expansion.recognised:
        values["recognised"] = [
            {
                "table": table,
                "of": key,
                "power": term.power,
                "factor": spelt(term.factor),
                "value": printer.series_coefficient(term.value),
                "digits": term.digits,
            }
            for (table, key), terms in expansion.recognised.items()
            for term in terms
        ]
    return values
