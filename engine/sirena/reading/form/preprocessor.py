"""Follows FORM's preprocessor through the program that a log echoes, and gives its statements.

A log does not show everything: a variable may come from the command line or from the run. Where a
condition is unknown, every branch is followed, and its statements are marked as not sure.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sirena.reading.form.calculator import UNKNOWN, calculated, truth, whole
from sirena.reading.patterns import regex

INSTRUCTION = regex(r"[ \t]*#[ \t]*([A-Za-z]+|[-+:]|)(.*)")
_VARIABLE = regex(r"`([^`']*)'")
_DEFINITION = regex(r'\s*(\w+)(\()?(?:[^"]*"(.*)")?')
_LOOP = regex(r"\s*(\$?\w+)\s*=(.*)")
_CALL = regex(r"\s*(\w*)\s*(?:[({](.*)[)}])?")
_REDEFINE = regex(r'(?i)r(?:e\w*)?[ ,]+(\w+)[ ,]*"')
_UP_TO_THE_END = regex(r'(?:[^;"]|"[^"]*"|")*')
_OPENS = {"if", "ifdef", "ifndef", "switch"}
_BRANCHES = _OPENS | {"elseif", "else", "endif", "case", "default", "break", "endswitch"}
_MOST_CHARACTERS = 2_000_000
"""Loops and procedures are followed for so long. What is left of them counts as hidden."""
_DEEPEST = 50


class Line(NamedTuple):
    at: int
    text: str


class Statement(NamedTuple):
    """A statement without its ;, a module's end such as `.sort`, or an instruction with its #."""

    at: int
    text: str
    is_sure: bool = True
    reached: int = 0
    """How far FORM had echoed by then. In a loop or a procedure that is beyond `at`."""


@dataclass
class _Branch:
    is_on: bool | None
    was_taken: bool | None
    value: str = ""
    """That of a #switch."""


def _either(first: bool | None, second: bool | None) -> bool | None:
    return True if first or second else None if None in (first, second) else False


def _negated(value: bool | None) -> bool | None:
    return None if value is None else not value


class Preprocessor:
    def __init__(self) -> None:
        self._values: dict[str, str] = {}
        self._procedures: dict[str, tuple[list[str], Sequence[Line]]] = {}
        self._branches: list[_Branch] = []
        self._comment = "*"
        self._pending: list[Line] = []
        self._reached = 0
        self._budget = _MOST_CHARACTERS

    def statements(self, lines: Sequence[Line], depth: int = 0) -> Iterator[Statement]:
        """A part of the program that the lines do not show is given as `#-`."""
        place = 0
        while place < len(lines):
            line, place = lines[place], place + 1
            self._reached = max(self._reached, line.at)
            self._budget -= len(line.text) + 20 if depth else 0
            found = INSTRUCTION.match(line.text)
            word = found[1].lower() if found else ""
            if found and word in _BRANCHES:
                self._branch(word, self._expanded(found[2]).strip())
            elif line.text.startswith(self._comment) or self._is_on() is False:
                continue
            elif not found or (not word and found[2].startswith("$")):
                yield from self._split(line)
            elif word in ("do", "procedure"):
                body = self._body(lines, place, word)
                place += len(body) + bool(body)
                if word == "do":
                    yield from self._loop(line, self._expanded(found[2]), body, depth)
                else:
                    name, parameters = _call(found[2])
                    self._procedures[name] = parameters, body
                    yield self._statement(line.at, f"#procedure {name}")
            elif word == "call":
                yield from self._called(line, *_call(self._expanded(found[2])), depth)
            else:
                yield self._instruction(line.at, word, self._expanded(found[2]))
        if self._pending and not depth:
            yield from self._split(Line(self._reached, ";"))

    def _is_on(self) -> bool | None:
        states = {branch.is_on for branch in self._branches}
        return False if False in states else None if None in states else True

    def _statement(self, at: int, text: str) -> Statement:
        return Statement(at, text, bool(self._is_on()), self._reached)

    def _expanded(self, text: str) -> str:
        def value(variable: re.Match[str]) -> str:
            known = self._values.get(variable[1])
            return UNKNOWN if known is None or len(known) * text.count("`") > 10**5 else known

        for _ in range(3 if "`" in text else 0):  # A variable may stand in another's name.
            text = _VARIABLE.sub(value, text)
        return calculated(text)

    def _split(self, line: Line) -> Iterator[Statement]:
        text, start = self._expanded(line.text), 0
        while start < len(text):
            piece = _UP_TO_THE_END.match(text, start)
            assert piece
            first, start = piece[0].lstrip(), piece.end() + 1
            if not self._pending and first.startswith(self._comment) and piece.start():
                return
            if first or self._pending:
                self._pending.append(Line(line.at, first))
            is_module_end = len(self._pending) == 1 and re.match(r"\.[A-Za-z]", first)
            if self._pending and (start <= len(text) or is_module_end):
                whole_text = " ".join(each.text for each in self._pending).strip()
                if changed := _REDEFINE.match(whole_text):
                    self._values.pop(changed[1], None)
                yield self._statement(self._pending[0].at, whole_text.removeprefix("#"))
                self._pending = []

    def _branch(self, word: str, rest: str) -> None:
        branches = self._branches
        if word == "switch":
            branches.append(_Branch(False, False, rest))
        elif word in _OPENS:
            # A variable that the program does not define may come from the command line.
            holds = truth(rest) if word == "if" else UNKNOWN not in rest or None
            holds = _negated(holds) if word == "ifndef" else holds
            branches.append(_Branch(holds, holds))
        elif not branches:  # Its beginning was hidden.
            if word in ("else", "elseif", "case", "default"):
                branches.append(_Branch(None, None, UNKNOWN))
        elif word in ("endif", "endswitch"):
            branches.pop()
        elif word == "break":
            branches[-1].is_on = False
        else:
            self._next_branch(branches[-1], word, rest)
        del branches[:-_DEEPEST]

    def _next_branch(self, branch: _Branch, word: str, rest: str) -> None:
        holds = truth(rest) if word == "elseif" else True
        if word == "case":
            holds = None if UNKNOWN in branch.value + rest else branch.value == rest
        begins = _negated(_either(branch.was_taken, _negated(holds)))
        # A case without a #break goes on into the next.
        branch.is_on = _either(begins, word in ("case", "default") and branch.is_on)
        branch.was_taken = _either(branch.was_taken, holds)

    def _instruction(self, at: int, word: str, rest: str) -> Statement:
        named = _DEFINITION.match(rest)
        if named and word in ("define", "redefine", "undefine"):
            self._values.pop(named[1], None)
            if word != "undefine" and self._is_on() and not named[2]:
                self._values[named[1]] = "1" if named[3] is None else named[3]
        elif word == "commentchar" or (word == ":" and rest.lower().split()[:1] == ["commentchar"]):
            self._comment = rest.strip()[-1:] or "*"
        elif word in ("-", "pipe", "fromexternal") or (
            word.endswith("include") and "-" in rest[:2]
        ):
            return self._hidden(at)
        return self._statement(at, f"#{word} {rest.strip()}")

    def _hidden(self, at: int) -> Statement:
        self._values.clear()
        return self._statement(at, "#-")

    def _body(self, lines: Sequence[Line], start: int, word: str) -> Sequence[Line]:
        """The lines up to the matching end. FORM echoes none of a loop that has no turn."""
        depth = 1
        for place in range(start, len(lines) if self._budget > 0 else 0):
            if found := INSTRUCTION.match(lines[place].text):
                depth += {word: 1, f"end{word}": -1}.get(found[1].lower(), 0)
                if not depth:
                    return lines[start:place]
        self._budget -= len(lines) - start
        return ()

    def _loop(self, line: Line, rest: str, body: Sequence[Line], depth: int) -> Iterator[Statement]:
        found = _LOOP.match(rest)
        turns = _turns(found[2].strip()) if found else None
        for turn in turns or [UNKNOWN]:
            values = {found[1]: turn} if found else {}
            yield from self._inside(line, body, values, depth, is_sure=bool(turns))
            if self._budget <= 0:
                return

    def _called(self, line: Line, name: str, given: list[str], depth: int) -> Iterator[Statement]:
        if name not in self._procedures:
            yield self._hidden(line.at)
            return
        parameters, body = self._procedures[name]
        yield from self._inside(line, body, dict(zip(parameters, given, strict=False)), depth)

    def _inside(
        self,
        line: Line,
        body: Sequence[Line],
        values: dict[str, str],
        depth: int,
        is_sure: bool = True,
    ) -> Iterator[Statement]:
        self._budget -= 20
        if self._budget <= 0 or depth > _DEEPEST:
            yield self._hidden(line.at)
            return
        outer, branches = dict(self._values), len(self._branches)
        self._budget -= len(outer)
        self._values.update(values)
        self._branches.append(_Branch(is_sure or None, True))
        yield from self.statements(body, depth + 1)
        del self._branches[branches:]
        # A #define inside is local and a #redefine is not, so a changed value is left unknown.
        self._values = {
            name: value
            for name, value in outer.items()
            if name in values or self._values.get(name) == value
        }


def _call(text: str) -> tuple[str, list[str]]:
    found = _CALL.match(text)
    assert found
    arguments = re.findall(r"(?:[^,|(]|\([^()]*\))+", found[2] or "")
    return found[1], [each.strip() for each in arguments]


def _turns(text: str) -> list[str] | None:
    """The values of a loop's variable, as in `1,5,2` or `{a,b}`."""
    if text.startswith("{") and text.endswith("}") and "..." not in text:
        return _call(f"list{text}")[1]
    bounds = [number for part in text.split(",") if (number := whole(part)) is not None]
    if len(bounds) != text.count(",") + 1 or len(bounds) not in (2, 3) or 0 in bounds[2:]:
        return None
    first, last, step = (*bounds, 1)[:3]
    turns = range(first, last + (1 if step > 0 else -1), step)
    return None if turns[1000:] else list(map(str, turns))
