"""A position in cleaned text, with the steps and errors that every parser shares."""

import re
import unicodedata
from collections.abc import Iterator

from sirena.errors import InputError
from sirena.reading.cleaning import Unwrap, clean
from sirena.reading.limits import MAX_NESTING, TOO_DEEP
from sirena.reading.patterns import regex

CLOSER = {"(": ")", "[": "]", "{": "}"}

_SPACE = regex(r"[ \t\n]*")
_COMMA = regex(r"[ \t]*,")
_KEY = regex(r"\s*\w+[ \t]*=")
_WORD = regex(r"\w{1,30}")


def quoted(text: str) -> str:
    """Short, and with control characters spelt out."""
    return repr(text if len(text) <= 40 else text[:40] + "…")


class Cursor:
    def __init__(self, text: str, source: str | None, unwrap: Unwrap | None = None) -> None:
        self.source = clean(text, source, unwrap)
        self.text = self.source.text
        self.at = 0
        self.depth = 0

    def ahead(self) -> int:
        """Where the next character that is not a space stands."""
        match = _SPACE.match(self.text, self.at)
        assert match
        return match.end()

    def peek(self) -> str:
        """Moves to the next character and returns it. It is empty at the end."""
        character = self.text[self.at : self.at + 1]
        if character in " \t\n":
            self.at = self.ahead()
            return self.text[self.at : self.at + 1]
        return character

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        match = pattern.match(self.text, self.at)
        if match:
            self.at = match.end()
        return match

    def error(self, cause: str, at: int | None = None) -> InputError:
        return self.source.error(cause, self.at if at is None else at)

    def expected(self, what: str) -> InputError:
        character = self.peek()
        if not character:
            return self.error(f"expected {what}, but the text ends", len(self.text.rstrip()))
        word = _WORD.match(self.text, self.at)
        found = quoted(word[0] if word else character)
        if not word and not character.isascii():
            found += f" ({unicodedata.name(character, 'an unnamed character').lower()})"
        return self.error(f"expected {what}, but found {found}")

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.error(TOO_DEEP)

    def open(self, what: str) -> int:
        """Enters a bracket of any style, and returns its position for `close`."""
        if self.peek() not in CLOSER:
            raise self.expected(what)
        self.descend()
        self.at += 1
        return self.at - 1

    def close(self, opener: int, otherwise: str = "") -> None:
        bracket = self.text[opener]
        if not self.peek():
            raise self.error(f"this bracket '{bracket}' is never closed", opener)
        if self.peek() != CLOSER[bracket]:
            line, column = self.source.place(opener)
            raise self.expected(
                f"{otherwise}'{CLOSER[bracket]}' to close the bracket '{bracket}' "
                f"at line {line}, column {column}"
            )
        self.at += 1
        self.depth -= 1

    def items(self, what: str, by_line: bool = False) -> Iterator[int]:
        """Stops at each item of a list in brackets, for the caller to read, and gives its start.

        With `by_line`, a line end separates items as a comma does.
        """
        opener = self.open(what)
        while self.peek() not in ("", ")", "]", "}"):
            yield self.at
            end = self.at
            if self.peek() == ",":
                self.at += 1
            elif not (by_line and "\n" in self.text[end : self.at]) or self.at_key():
                break
        self.close(opener, "',' or ")

    def bare_items(self) -> Iterator[int]:
        """The same for items with commas between them and no brackets around them."""
        while True:
            self.peek()
            yield self.at
            if not self.take(_COMMA):
                return
            if self.text[self.ahead() : self.ahead() + 1] in ("", ";") or self.at_key():
                return

    def skip_list_head(self) -> None:
        """FullForm's List[…] is a list like any other."""
        if self.peek() == "L" and self.text.startswith("List[", self.at):
            self.at += len("List")

    def at_key(self) -> bool:
        return bool(_KEY.match(self.text, self.at))

    def finish(self, what: str) -> None:
        if self.peek():
            raise self.expected(f"the end of {what}")
