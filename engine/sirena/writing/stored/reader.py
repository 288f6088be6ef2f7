"""Reads a result from JSON, and checks it on the way."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import chain, islice
from operator import itemgetter
from typing import Any

from sirena.algebra.coefficient import Coefficient
from sirena.errors import InputError
from sirena.graphs.naming import topology_name
from sirena.graphs.products import product_of
from sirena.model.integral import MAX_INDEX, MAX_LOOPS, Group, Integral
from sirena.model.number import Number
from sirena.model.options import CHAIN, Options, keys_of
from sirena.model.problem import NO_INTEGRAL, NamedSum, Problem, Product
from sirena.model.result import NO_NUMBER, Result
from sirena.model.value import Absent, Numerical
from sirena.reading.collector import without_collecting
from sirena.reading.family import family_of
from sirena.reading.indices import INDEX_TOO_LARGE, fault_of
from sirena.reading.options import with_values
from sirena.reading.problem import with_later_keys
from sirena.writing.stored.checks import reconciled
from sirena.writing.stored.coefficients import stored_coefficients, stored_expressions
from sirena.writing.stored.schema import CHANGED, FORMAT, VERSION, checksum

_Terms = list[list[Any]]
_Sum = dict[Integral, Coefficient]
# A master may gather the powers of all lines on one.
_MAX_MASTER_INDEX = 40 * MAX_INDEX
_DECIMAL = re.compile(r"-?[0-9]{1,4000}(?:\.[0-9]{1,4000})?(?:[Ee][-+]?[0-9]{1,4})?")
_SHORTAGE = re.compile(r"of dimension (-?[0-9]{1,9}): .* lack of memory at (.*)\.")
_KINDS: dict[type, str] = {list: "a list", dict: "an object", int: "a whole number", str: "text"}


def result_from_json(text: str, source: str | None = None) -> Result:
    """Raises InputError for anything but a whole result of a known version.

    Its sums follow from its rules. If it was changed, its notes say so: see `changes_to`.
    """
    result, changes = _read(text, source)
    new = [change for change in changes if change not in result.notes]
    return replace(result, notes=(*result.notes, *new)) if new else result


def changes_to(result: Result) -> list[str]:
    return [note for note in result.notes if note.startswith(CHANGED)]


def unchanged_result(text: str, source: str) -> Result:
    """A run's own result, which is refused if anything in it has changed."""
    result, changes = _read(text, source)
    if changes:
        raise InputError("this result is damaged: it has changed since its run wrote it", source)
    return result


@without_collecting()
def _read(text: str, source: str | None) -> tuple[Result, list[str]]:
    try:
        data = json.loads(text.removeprefix("\ufeff"))
    except json.JSONDecodeError as error:
        cause = f"this is not whole JSON: {error.msg.lower().removesuffix(' at')}"
        raise InputError(cause, source, error.lineno, error.colno) from None
    except (ValueError, RecursionError):
        raise InputError("this JSON has too long a number or too deep a list", source) from None
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError(f'this JSON is not a result: it lacks "format": "{FORMAT}"', source)
    version = data.get("version")
    if type(version) is int and version > VERSION:
        cause = f"this result has format version {version}, and this program reads up to {VERSION}"
        raise InputError(f"{cause}: update sirena-tui", source)
    try:
        _require(type(version) is int and version > 0, '"version" is not a known version')
        return reconciled(_result(_migrated(data) if version == 1 else data), text, data)
    except InputError as error:
        raise InputError(f"this result is damaged: {error.cause}", source) from None


def _migrated(data: dict[str, Any]) -> dict[str, Any]:
    """From version 1 to 2."""
    return data | {"sums": [], "numbers": []}


def _require(condition: object, cause: str) -> None:
    if not condition:
        raise InputError(cause)


def _all_are(kind: type, values: Iterable[object], what: str) -> None:
    _require(set(map(type, values)) <= {kind}, f"{what} must be {_KINDS[kind]}")


def _field(data: dict[str, Any], key: str, *kinds: type, optional: bool = False) -> Any:
    """The first kind is the field's, the second its entries', and so on."""
    _require(key in data, f'"{key}" is missing')
    values = [] if optional and data[key] is None else [data[key]]
    for depth, kind in enumerate(kinds):
        values = list(chain.from_iterable(values)) if depth else values
        _all_are(kind, values, "each entry of " * depth + f'"{key}"')
    return data[key]


def _result(data: dict[str, Any]) -> Result:
    problem = _problem(data)
    masters = _integrals(data, "masters", _MAX_MASTER_INDEX)
    _require(len(set(masters)) == len(masters), "a master is listed twice")
    vanishing = (problem.family_at(master.loops).is_zero(master) for master in masters)
    _require(not any(vanishing), "a master is zero")
    levels = {
        Group(_field(row, "loops", int), _field(row, "dimension", int)): _field(row, "level", int)
        for row in _field(data, "levels", list, dict)
    }
    _require(all(0 <= level <= _MAX_MASTER_INDEX for level in levels.values()), "a level is absurd")
    given = _field(data, "options", dict)
    known = keys_of(*CHAIN)
    if unknown := data["version"] > 2 and sorted(given.keys() - known):
        raise InputError(f"it has the key {unknown[0]!r}, which is unknown here: update sirena-tui")
    options = with_values(Options(), **{name: given[name] for name in known if name in given})
    problem = with_later_keys(problem, replace(options, own_series=None), options)
    rules, is_edited = _rules(data, problem.integrals if options.rules else (), masters)
    named = {row["name"]: _field(row, "terms", list) for row in data["sums"]}
    combined = _field(data, "combined", list, optional=True)
    cause = '"coefficients" must come with either "combined" or "sums", and they with it'
    _require((combined is not None) + bool(named) == (problem.coefficients is not None), cause)
    _require(options.rules or problem.coefficients is not None, "it has neither rules nor sums")
    named = named if combined is None else {"": combined}
    sums = dict(zip(named, _sums(list(named.values()), masters)[0], strict=True))
    numbers = dict(map(_value, _field(data, "numbers", list, dict)))
    _require(
        not numbers or numbers.keys() <= {*masters, *rules}, "a value is of no listed integral"
    )
    warnings = tuple(_field(data, "warnings", list, str))
    result = Result(problem, options, rules, masters, sums, levels, warnings, numbers, is_edited)
    return _with_absences(result)


def _with_absences(result: Result) -> Result:
    """The file lists a master without a number only in its warnings, which also give the reason."""
    said = tuple(text for text in result.notes if text.startswith(NO_NUMBER))
    works = {int(found[1]): found[2] for found in map(_SHORTAGE.search, said) if found}
    absent = {
        x: Absent("memory", works[x.dimension]) if x.dimension in works else Absent("no method")
        for x in (result.wanted_masters if said else ())
        if result.value_of(x) == Absent("not asked") and x not in result.given
    }
    for x, why in absent.items() if said and "to rings" in said[0] else ():
        absent[x] = replace(why, topology=topology_name(x, result.problem.family_at(x.loops)))
    found = replace(
        result,
        notes=result.notes[: len(result.notes) - len(said)],
        values={**result.values, **absent},
    )
    return found if found.warnings == result.warnings else result


def _value(row: dict[str, Any]) -> tuple[Integral, Numerical]:
    (integral,) = _integrals({"numbers": [row.get("integral")]}, "numbers", _MAX_MASTER_INDEX)
    lowest, pairs = _field(row, "lowest", int), _field(row, "coefficients", list, list, str)
    _require(abs(lowest) <= MAX_INDEX, "the lowest power of a value is absurd")
    cause = "a number must be its value and its error, as decimal text"
    for pair in pairs:
        _require(len(pair) == 2 and all(map(_DECIMAL.fullmatch, pair)) and pair[1][0] != "-", cause)
    method = row.get("method", "bananas")
    _require(method in ("bananas", "rings"), "the method of a value is unknown")
    agreement = _field(row, "agreement", int) if "agreement" in row else None
    _require((agreement or 0) >= 0, "the agreement of a value is negative")
    numbers = tuple(Number(*map(Decimal, pair)) for pair in pairs)
    return integral, Numerical(lowest, numbers, method, agreement)


def _problem(data: dict[str, Any]) -> Problem:
    integrals = _integrals(data, "integrals", MAX_INDEX)
    texts = _field(data, "coefficients", list, str, optional=True)
    coefficients = None
    if texts is not None:
        _require(len(texts) == len(integrals), "each integral needs one coefficient")
        coefficients = tuple(map(stored_expressions(texts).__getitem__, texts))
    priority = _integrals(data, "priority", _MAX_MASTER_INDEX)
    _require(NO_INTEGRAL not in priority, '"priority" holds an empty integral')
    lines = _field(data, "family", list, list, int, optional=True) or []
    family = family_of(list(map(tuple, lines)), lambda cause, _: InputError(cause))
    warnings = tuple(_field(data, "input_warnings", list, str))
    sums = _named(data, len(integrals))
    problem = Problem(integrals, coefficients, priority, family, warnings, sums)
    if "cancelled" in data:
        problem = replace(problem, cancelled=tuple(_field(data, "cancelled", list, str)))
    return replace(problem, products=_products(data, problem)) if "products" in data else problem


def _products(data: dict[str, Any], problem: Problem) -> tuple[Product, ...]:
    """Each is worked out again from its factors, so an edit cannot make it false."""
    products = []
    for row in _field(data, "products", list, dict):
        factors = _integrals(row, "factors", MAX_INDEX)
        is_product = len(factors) > 1 and NO_INTEGRAL not in factors
        cause = f"a product needs two or more factors, with at most {MAX_LOOPS} loops in all"
        _require(is_product and sum(each.loops for each in factors) <= MAX_LOOPS, cause)
        products.append(product_of(factors, problem.family_at))
    cause = "a product is no listed integral"
    _require({each.integral for each in products} <= set(problem.integrals), cause)
    return tuple(products)


def _named(data: dict[str, Any], terms: int) -> tuple[NamedSum, ...]:
    rows = _field(data, "sums", list, dict)
    sums = tuple(NamedSum(_field(row, "name", str), _field(row, "size", int)) for row in rows)
    if sums:
        names, sizes = zip(*sums, strict=True)
        _require(all(name and name.isprintable() for name in names), "a sum's name is not legible")
        cause = '"sums" needs two or more different names'
        _require(len(set(names)) == len(names) > (data["version"] < 3), cause)
        _require(min(sizes) >= 0 and sum(sizes) == terms, "the sums' sizes do not fit the input")
    return sums


def _integrals(data: dict[str, Any], key: str, limit: int) -> tuple[Integral, ...]:
    rows = _field(data, key, list, list, list, int)
    _require(set(map(len, rows)) <= {3}, f'each entry of "{key}" must be alpha, beta and sigma')
    indices = set(chain.from_iterable(chain.from_iterable(rows)))
    _require(max(map(abs, indices), default=0) <= limit, f'in "{key}", {INDEX_TOO_LARGE}')
    integrals = tuple([Integral(tuple(a), tuple(b), tuple(s)) for a, b, s in rows])
    # The other checks ignore the alphas' values, so each pattern of the rest is checked once.
    for lines, beta, sigma in {
        (len(alpha), beta, sigma) for alpha, beta, sigma in integrals if alpha or beta or sigma
    }:
        signs = tuple(min(power, 1) for power in beta) or (0,)
        if fault := fault_of(Integral((0,) * lines, signs, sigma)):
            raise InputError(f'in "{key}", {fault.cause}')
    return integrals


def _sums(
    sums: Sequence[_Terms], masters: Sequence[Integral], check: Any = None
) -> tuple[list[_Sum], bool]:
    """Also whether `check` fails as their checksum. If it holds, each is read only when used."""
    terms = list(chain.from_iterable(sums))
    _all_are(list, terms, "each term")
    _require(set(map(len, terms)) <= {2}, "each term must be a master's place and a coefficient")
    entries = list(chain.from_iterable(terms))
    places, texts = entries[::2], entries[1::2]
    _all_are(int, places, "a master's place")
    _all_are(str, texts, "each coefficient")
    _require(set(places) <= set(range(len(masters))), "a term names a master that is not listed")
    is_edited = check != checksum(texts)
    values = stored_coefficients(texts, not is_edited)
    pairs = zip(map(masters.__getitem__, places), map(values.__getitem__, texts), strict=True)
    found = [dict(islice(pairs, len(each))) for each in sums]
    _require(sum(map(len, found)) == len(terms), "a sum names a master twice")
    if any(not values[text] for text in values if "[" in text or "Pi" in text):
        found = [{master: value for master, value in each.items() if value} for each in found]
    return found, is_edited


def _rules(
    data: dict[str, Any], integrals: Sequence[Integral], masters: Sequence[Integral]
) -> tuple[dict[Integral, _Sum], bool]:
    rows = _field(data, "rules", list, dict)
    lefts, rights = [row.get("integral") for row in rows], [row.get("terms") for row in rows]
    _all_are(int, lefts, 'a rule\'s "integral"')
    _all_are(list, rights, 'a rule\'s "terms"')
    _require(set(lefts) <= set(range(len(integrals))), "a rule's integral is not listed")
    sides = [integrals[place] for place in lefts]
    _require(sides == list(dict.fromkeys(integrals)), "each integral needs one rule, in order")
    sums, is_edited = _sums(rights, masters, data.get("checksum"))
    alike: dict[Group, set[int]] = defaultdict(set)
    for place, master in enumerate(masters):
        alike[master.group].add(place)
    first = itemgetter(0)
    for side, terms in zip(sides, rights, strict=True):
        is_pure = alike[side.group].issuperset(map(first, terms))
        _require(is_pure, "a rule mixes loop orders or mass dimensions")
    return dict(zip(sides, sums, strict=True)), is_edited
