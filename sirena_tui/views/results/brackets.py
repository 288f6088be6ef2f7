"""A coefficient's text, made easy to read."""

import re

_SHORT_BRACKET = re.compile(r"\([^()]{1,16}\)")


def as_factor(text: str) -> str:
    """In brackets only if it needs them, and with no line break inside (d - 4)."""
    depth, is_bare_sum = 0, False
    for sign in re.findall(r"[()\[\] ]", text):
        depth += (sign in "([") - (sign in ")]")
        is_bare_sum = is_bare_sum or (sign == " " and depth == 0)
    text = f"({text})" if is_bare_sum or text.startswith("-") else text
    return _SHORT_BRACKET.sub(lambda bracket: bracket[0].replace(" ", "\u00a0"), text)
