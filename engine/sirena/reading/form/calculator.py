"""The preprocessor's arithmetic and conditions. None stands for a value that we cannot know."""

import operator
import re

from sirena.reading.patterns import regex

UNKNOWN = "\0"
"""Takes the place of a variable whose value the log does not show."""

_NUMBER = r"(?:(?<![0-9])[-+])?[0-9]{1,18}"
_LEVELS = [regex(rf"({_NUMBER})([{signs}])({_NUMBER})") for signs in ("*/%", "-+")]
_INNERMOST = regex(r"\(([^()]*)\)")
_BRACES = regex(r"\{([^{},]*)\}")
_COMPARISON = regex(r"([^=!<>]*)(==?|!=|<=?|>=?)([^=!<>]*)")
_COMPARE = {
    "=": operator.eq,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_LONGEST = 200


def whole(text: str) -> int | None:
    """The value of whole numbers with + - * / % and brackets."""
    text = "".join(text.split())
    if len(text) > _LONGEST:
        return None
    while inner := _INNERMOST.search(text):
        if re.match(r"\w", text[inner.start() - 1 : inner.start()]):
            return None  # A function such as termsin(F), which only the run can answer.
        text = f"{text[: inner.start()]}{whole(inner[1])}{text[inner.end() :]}"
    for level in _LEVELS:
        while found := level.search(text):
            value = _applied(int(found[1]), found[2], int(found[3]))
            text = f"{text[: found.start()]}{value}{text[found.end() :]}"
    return int(text) if re.fullmatch(_NUMBER, text) else None


def _applied(left: int, sign: str, right: int) -> int | None:
    if sign in "/%":
        return None if left < 0 or right <= 0 else divmod(left, right)[sign == "%"]
    return left * right if sign == "*" else left + right if sign == "+" else left - right


def calculated(text: str) -> str:
    """With each {…} that is arithmetic replaced by its value."""

    def value(braces: re.Match[str]) -> str:
        number = whole(braces[1])
        return braces[0] if number is None else str(number)

    return _BRACES.sub(value, text) if "{" in text else text


def truth(condition: str) -> bool | None:
    if len(condition) > _LONGEST or ("&&" in condition and "||" in condition):
        return None
    parts = [_compared(part.strip(" \t()")) for part in re.split(r"&&|\|\|", condition)]
    deciding = "||" in condition
    if re.search(r"\)\s*[=!<>]|[=<>]\s*\(", condition):
        return None  # What stands in these brackets is itself compared.
    return deciding if deciding in parts else None if None in parts else not deciding


def _compared(text: str) -> bool | None:
    found = _COMPARISON.fullmatch(text)
    if not found:
        return bool(int(text)) if re.fullmatch(_NUMBER, text) else None
    left, right = (side.strip().strip('"') for side in (found[1], found[3]))
    if re.fullmatch(_NUMBER, left) and re.fullmatch(_NUMBER, right):
        return bool(_COMPARE[found[2]](int(left), int(right)))
    if found[2] in ("=", "==", "!=") and re.fullmatch(r"\w*", left + right):
        return bool(_COMPARE[found[2]](left, right))
    return None
