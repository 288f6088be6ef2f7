"""Searching the rules."""

from collections.abc import Sequence
from functools import lru_cache

from sirena.graphs.naming import topology_name
from sirena.model.integral import Integral
from sirena.writing.notation import readable_name
from sirena_tui.state.overview import Overview, query_words, spellings
from sirena_tui.typesetting.pages import Subject, subject_name, terms_of

_USES = "uses:"


@lru_cache(maxsize=1)
def _index(overview: Overview) -> list[str]:
    result = overview.result
    family_at = result.problem.family_at
    return [
        " ".join(
            (*spellings(integral), topology_name(integral, family_at(integral.loops)))
            + (() if result.rules[integral] else ("zero",))
        ).casefold()
        for integral in overview.integrals
    ]


def find_rules(asked: tuple[Overview, str]) -> Sequence[Subject]:
    """Each word must occur in the left-hand side or its topology, or after `uses:` in a master."""
    overview, query = asked
    result = overview.result
    found: list[tuple[Subject, str]] = [
        (name, subject_name(name).casefold()) for name in result.sums
    ]
    found += zip(overview.integrals, _index(overview), strict=True)
    for word in query_words(query):
        if word.startswith(_USES):
            masters = _masters_called(overview, word.removeprefix(_USES))
            found = [entry for entry in found if not masters.isdisjoint(terms_of(result, entry[0]))]
        else:
            found = [entry for entry in found if word in entry[1]]
    return [subject for subject, _ in found]


def _masters_called(overview: Overview, word: str) -> set[Integral]:
    rows = overview.rows
    exact = {row.integral for row in rows if readable_name(row.integral).casefold() == word}
    return exact or {
        row.integral
        for row in rows
        if word in " ".join((row.topology, *spellings(row.integral))).casefold()
    }
