"""Leaves of a log the sums and our own keys, once every other line has been accounted for."""

import re
from dataclasses import dataclass, replace

from sirena.reading.cleaning import CleanText, Dialect, Edit
from sirena.reading.cursor import quoted
from sirena.reading.form import printed
from sirena.reading.form.extra_symbols import DEFINITION, FOR_A_COMPILER, ExtraSymbols
from sirena.reading.form.lines import MARGIN, Part, count_in, parts, program_lines
from sirena.reading.form.listing import Format, Listing
from sirena.reading.form.marks import ECHO, PRINTED
from sirena.reading.integrals import term_mark
from sirena.reading.patterns import regex

_FORTRAN = regex(r"\n     &")
_NUMBER = regex(r"\s*(?!0\s*;)[-+]?[0-9./]+\s*;?\s*")
_COMMENT = regex(r"\s*(?:[#*%]|//|\(\*|/\*|[-=_~]{3})")
_SIGN = regex(r"\s*[-+]")
_FRACTION = regex(r"/[0-9]")
_RESIDUE = regex(r"(?:\A|[-+(])[0-9]{5,}[-+*;)]")
_IF_MODULUS = (
    "the program is not shown here, and a sum has large numbers and no fraction. "
    "If a Modulus was set there, the numbers are residues."
)
_NAME_IN_STATISTICS = 16
"""FORM 4 shows only so many of a name's last characters."""


@dataclass
class _Sum:
    name: str
    """That of FORM's expression, if it is known, and otherwise the one that it is written with."""
    pieces: list[Part]
    counts: set[int]
    """How many terms the statistics give it. Long names may look alike there."""
    is_sure: bool
    """Whether those statistics are surely about what is printed."""


def read_log(source: CleanText, dialect: Dialect, is_log: bool) -> CleanText | None:
    """Without `is_log`, the text is some printed expressions. None means that there is no sum."""
    return _Log(source, is_log).read(dialect)


def echoed_program(source: CleanText) -> CleanText:
    """The program of a log that prints no sum."""
    text, edits = source.text, []
    found = list(parts(text, has_echo=True))
    echo = [part for part in found if part.kind == "echo"]
    starts = {line.at for line in program_lines(text, echo)}
    for kind, start, end, _ in found:
        if kind == "echo":
            at = start + 1 + len(MARGIN)
            edits.append((start + (at in starts), at, ""))
        elif kind in ("header", "footer", "statistics", "remark"):
            edits.append((start, end, ""))
    return source.edited(edits)


class _Log:
    def __init__(self, source: CleanText, is_log: bool) -> None:
        self.source, self.text, self.is_log = source, source.text, is_log
        self.has_echo = bool(ECHO.search(self.text))
        self.listing, self.extra = Listing(source), ExtraSymbols(source)
        self.edits: list[Edit] = []
        self.sums: list[_Sum] = []
        self.counts: dict[str, set[int]] = {}
        self.has_echoed = False
        """Whether FORM has read on since the last statistics."""
        self.strays: list[Part] = []
        """Output with integrals that is no named sum, and that the program does not explain."""

    def read(self, dialect: Dialect) -> CleanText | None:
        found, listing = self._followed(), self.listing
        # What stands before the header or after the last footer is the user's.
        first = next((part.start for part in found if part.kind == "header"), 0)
        ends = [part for part in found if part.kind in ("footer", "echo", "header")]
        last = ends[-1].end if ends and ends[-1].kind == "footer" else len(self.text)
        for before, part in zip([None, *found], found, strict=False):
            self._account(part, before, self.has_echo and first <= part.start < last)
        for stray in self.strays:
            if not self.sums or listing.found.is_complete:
                raise self._refusal(stray)
            listing.warn(stray.start + 1, "this output is no whole named sum, and is left out.")
        if not self.sums and self.has_echo:
            if listing.found.hidden is not None:
                cause = "FORM prints no expression that can be read, and its program is not shown"
                raise self.source.error(f"{cause}: use Print, in the usual Format", 0)
            return None
        self._finish_sums()
        if self.sums:
            self._check_end(found, [part.kind for part in ends])
        is_printed = self.is_log or bool(PRINTED.search(self.text))
        dialect = dialect._replace(form=True, printed=is_printed, transcript=self.is_log)
        dialect = dialect._replace(declared=listing.found)
        return replace(self.source, dialect=dialect).edited(_apart(self.edits))

    def _check_end(self, found: list[Part], frame: list[str]) -> None:
        """`frame` has the kinds of the header, the echoed lines and the footer, in their order."""
        listing, last = self.listing, self.sums[-1]
        at = last.pieces[0].start + 1
        has_sorted = any(part.kind == "statistics" and part.start > at for part in found)
        if listing.went_on if listing.found.is_complete else has_sorted:
            listing.warn(
                at, "FORM went on after this last print. What it did then is not in the sum."
            )
        unprinted = self.counts.keys() - {each.name[-_NAME_IN_STATISTICS:] for each in self.sums}
        if frame[:1] == ["header"] and frame[-1] != "footer" and (unprinted or not last.counts):
            listing.warn(at, "the log lacks FORM's last line, so some output may be missing.")

    def _followed(self) -> list[Part]:
        if code := _FORTRAN.search(self.text):
            raise self.source.error(FOR_A_COMPILER, code.start() + 1)
        found = []
        for part in parts(self.text, self.has_echo):
            if part.kind == "error":
                cause = "FORM reports an error here: mend its program"
                raise self.source.error(cause, part.start + 1)
            found.append(part)
        if not any(part.kind == "header" for part in found):
            self.listing.hide(found[0].start + 1)
        if self.is_log:
            closed = (x.start for x in reversed(found) if x.kind == "named" and self._is_closed(x))
            echo = [part for part in found if part.kind == "echo"]
            lines = program_lines(self.text, echo)
            self.listing.follow(lines, next(closed, len(self.text)))
        return found

    def _is_closed(self, part: Part) -> bool:
        return self.text[part.end - 1] == ";"

    def _first_line(self, part: Part) -> str:
        return self.text[part.start + 1 : min(part.end, part.start + 300)].partition("\n")[0]

    def _account(self, part: Part, before: Part | None, is_forms: bool) -> None:
        if part.kind == "named":
            is_kept = self._named(part, before, is_forms)
        elif part.kind == "text":
            if not (is_kept := not is_forms):
                self._unnamed(part, before)
        else:
            is_kept = part.kind == "key"
            self.has_echoed |= part.kind == "echo"
        typed = self.source.as_typed(part.start, part.end) if part.kind == "statistics" else ""
        if typed and (count := count_in(typed)):
            name = count[0][-_NAME_IN_STATISTICS:]
            alike = self.counts.get(name, set()) if len(name) == _NAME_IN_STATISTICS else set()
            self.counts[name], self.has_echoed = alike | {count[1]}, False
        if not is_kept:
            end = self.text.find("\n", part.end)
            self.edits.append((part.start, end if end >= 0 else len(self.text), ""))

    def _unnamed(self, part: Part, before: Part | None) -> None:
        listing, line = self.listing, self._first_line(part)
        written = listing.format_of(line)
        if _COMMENT.match(line):
            return
        # FORM breaks a long message without a mark.
        follows = before.kind if before and before.end == part.start else None
        if not term_mark(self.source.dialect).search(self.text, part.start, part.end):
            is_explained = written or follows in ("text", "remark", "statistics")
            if listing.found.is_complete and not (is_explained or listing.writes_freely):
                listing.warn(part.start + 1, f"FORM's program does not write {quoted(line)}.")
        elif written and written.holds_a_sum:
            raise self._refusal(part)
        elif not written and (follows not in ("text", "remark") or before in self.strays[-1:]):
            self.strays.append(part)

    def _named(self, part: Part, before: Part | None, is_forms: bool) -> bool:
        """Takes note of a sum or of a piece of one. Says whether the part stays in the text."""
        text, listing = self.text, self.listing
        head, is_closed = text[part.start + 1 : part.value], self._is_closed(part)
        if DEFINITION.match(text, part.start):
            self.extra.define(part)
            return False
        if head.endswith("+="):
            return self._next_piece(part, before, head[:-2].strip())
        is_printed = bool(PRINTED.match(text, part.start))
        written = None if is_printed else listing.format_of(self._first_line(part))
        written = written if written and written.start else None
        if written and not written.holds_a_sum:
            return False
        name = (written and written.expression) or re.sub(r"\(.*|[\s=]", "", head)
        is_expression = is_printed or bool(written and written.expression)
        is_expression |= is_closed and name in self.counts
        if not is_expression and _NUMBER.fullmatch(text, part.value, part.end):
            if self.is_log or not is_closed:
                return self._message(part, written, is_forms and not is_closed)
            listing.warn(part.start + 1, f"{name} is taken for a sum, though it is a mere number.")
        if is_closed:
            counts = self.counts.get(name[-_NAME_IN_STATISTICS:], set())
            is_stale = self.has_echoed and not listing.counts_hold
            is_named = is_printed or not written or bool(written.expression)
            is_sure = listing.counts_hold and listing.found.is_complete and is_expression
            self.sums.append(
                _Sum(name, [part], counts if is_named and not is_stale else set(), is_sure)
            )
        elif self.is_log:
            if is_printed or (written and written.expression):
                raise self._refusal(part)
            if not term_mark(self.source.dialect).search(text, part.start, part.end):
                return self._message(part, written, is_forms)
            self.strays.append(part)
        return is_closed or not self.is_log

    def _message(self, part: Part, written: Format | None, is_forms: bool) -> bool:
        if not written and (not is_forms or self.listing.found.is_complete):
            line = quoted(self._first_line(part))
            self.listing.warn(part.start + 1, f"{line} is taken for a message, and has no effect.")
        return False

    def _next_piece(self, part: Part, before: Part | None, name: str) -> bool:
        """Format C ends a long expression, and goes on with `F +=` or `_ +=`."""
        last = self.sums[-1] if self.sums else None
        follows = before and not self.text[before.end : part.start].strip()
        if not (last and follows and last.pieces[-1] == before and name in ("_", last.name)):
            cause = "this += does not follow the expression that it adds to"
            raise self.source.error(f"{cause}: give the whole of what FORM printed", part.value - 2)
        if not self._is_closed(part):
            raise self._refusal(part)
        is_joined = _SIGN.match(self.text, part.value)
        self.edits.append((last.pieces[-1].end - 1, part.value, " " if is_joined else " +"))
        last.pieces.append(part)
        return True

    def _refusal(self, part: Part) -> Exception:
        cause = "in FORM's log, a sum needs its name: show it with Print"
        if part.kind == "named":
            cause = "this expression has no ; at its end, so the log may be cut short"
            cause += ': give all of it, and write with "F = %E;"'
        return self.source.error(cause, part.start + 1)

    def _finish_sums(self) -> None:
        """Of an expression that is printed again, only the name stays, which keeps its place."""
        heads = [self.text[x.pieces[0].start : x.pieces[0].value].strip(" \n=") for x in self.sums]
        latest = dict(zip(heads, self.sums, strict=True))
        for head, each in zip(heads, self.sums, strict=True):
            start, end = each.pieces[0].value, each.pieces[-1].end
            if self.is_log and latest[head] is not each:
                self.edits.append((start, end, " 0;"))
                continue
            declared = self.listing.found
            self.edits += printed.mended(self.source, start, end, declared)
            self.edits += self.extra.substituted(start, end, self.listing.arrays)
            self._check(each)

    def _check(self, each: _Sum) -> None:
        listing, at = self.listing, each.pieces[0].start + 1
        texts = [printed.without_spaces(self.text[x.value : x.end]) for x in each.pieces]
        if each.counts and not any("terms)" in x or "term)" in x for x in texts):
            count = sum(map(printed.count_terms, texts))
            if count not in each.counts:
                cause = f"FORM counts {max(each.counts):,} terms in {each.name}, and this print has"
                if each.is_sure:
                    advice = "give the log as FORM wrote it"
                    raise self.source.error(f"{cause} {count:,}: {advice}", at)
                listing.warn(at, f"{cause} {count:,}. Is a part of it missing?")
        if any(map(printed.has_floats, texts)):
            listing.warn(
                at, f"FORM has rounded the numbers in {each.name}. They are taken as exact."
            )
        elif self.is_log and listing.found.hidden is not None:
            has_fraction = any("rat" in x or _FRACTION.search(x) for x in texts)
            if not has_fraction and any(map(_RESIDUE.search, texts)):
                listing.found.warnings[_IF_MODULUS] = listing.found.hidden


def _apart(edits: list[Edit]) -> list[Edit]:
    """In order, and without those that lie within another."""
    kept: list[Edit] = []
    for edit in sorted(edits, key=lambda edit: (edit[0], -edit[1])):
        if not kept or edit[0] >= kept[-1][1]:
            kept.append(edit)
    return kept
