"""Statements of FORM, Mathematica and Python that stand beside a sum.

Those that cannot change it are passed over. Any other is refused, since dropping it would give
the result of a different calculation.
"""

import re

from sirena.reading.cursor import Cursor, quoted
from sirena.reading.dialects import RUN_FORM
from sirena.reading.integrals import ANY_INTEGRAL
from sirena.reading.patterns import regex
from sirena.reading.titles import is_prose, line_at

# A declaration with round brackets is not harmless: `Symbol ep(:2)` drops higher powers.
_LISTED = r"""(?:[\w \t.<>+\-]|,\s*|\[[^\]\n]{0,200}\]|=(?=[ \t]*\w+[ \t]*[,;]))*"""
_FORM_STATEMENT = regex(
    rf"""(?i:
      (?:s|symbols?|[cn]?f|c|[cn]?functions?|commuting|v|vectors?|i|index|indices|t|[cn]?tensors?
        |auto(?:declare)?|dimension|polyratfun|polyfun|unittrace)(?=[ \t,;])(?![ \t]*=){_LISTED}
      |sets?[ \t]+\w+[ \t]*:{_LISTED}
      |(?:n?print|format|off|on|a?b|(?:anti|a)?brackets?|keep|moduleoption)\b(?![ \t]*[=(])
        (?:"[^"\n]*"|,\s*|[^\n;=",])*
    )(\s*;)?""",
    re.VERBOSE,
)
_PRINTING = regex(r"(?i:print|format|off|on|bracket)\b[^\n;=]*(;)")
_HARMLESS = regex(
    r"Time = +[0-9.]+ sec.*|(?:\w+ +)?(?:Terms in output|Terms left|Bytes used) +=.*|T?FORM [0-9].*"
    r"|\.(?:end|sort|store|global)\b(?::[^;\n]*)?|[0-9.]+ sec .*"
    r"|\*+(?![* \t]*(?:[0-9(]|\w+[ \t]*[(\[*^/])).*"
    r"|[\w, ]{1,2000}= *(?:\w+\.)?(?:symbols|Symbol|var)\((?!.*commutative)[^;\n]*"
    r"|(?:from [\w.]+ import|import) [\w., *]+(?=[\n;]|\Z)"
    r"|(?i:print)[(\[][^;=\n]*[)\]](?=[ \t]*(?:[\n;]|\Z))"
)
"""What FORM prints around an expression, its comments, Python's declarations, and printing."""
_ALWAYS_FORM = regex(r"(?:id|identify|idold|Multiply|multiply)\b(?![ \t]*[-+*/^=\[:])")
_KEYWORD = regex(
    r"(?i)(?:id|identify|idold|idnew|al|also|multiply|repeat|endrepeat|if|else|elseif|endif|while"
    r"|argument|endargument|drop|skip|hide|unhide|discard|trace4|tracen|contract|symmetrize"
    r"|splitarg|factarg|chainin|chainout|transform|table|fill|modulus|load|collect)\b"
    r"(?![ \t]*[-+*/^=\[:])"
)
_CHANGES_A_LIST = regex(r"(?i)\b(?:sints|coeffs)_in[\[.]\w")
_CODE = regex(r"/\.|;\Z|\A(?:<<|%)|[-+*/^]=")
_CODE_OR_PROSE = regex(r";|\A[^\W\d][\w`]*\[.*\]\Z")
_CODE_AFTER_A_SUM = regex(r"->|:>|\A[^\W\d][\w.]*\(.*\)\Z")


def skip_harmless(cursor: Cursor) -> bool:
    """Only in FORM's own text are there declarations, and short forms such as S and B."""
    text, is_form = cursor.text, cursor.source.dialect.form
    statement = (_FORM_STATEMENT if is_form else _PRINTING).match(text, cursor.at)
    if statement and statement[1] and not ANY_INTEGRAL.search(text, cursor.at, statement.end() + 1):
        cursor.at = statement.end()
        return True
    if statement and "\n" in statement[0].strip() and not statement[1]:
        raise refusal(cursor, cursor.at)
    return bool(cursor.take(_HARMLESS))


def refuse_form_statement(cursor: Cursor) -> None:
    """Raises if one of FORM's statements begins at the cursor."""
    if _KEYWORD.match(cursor.text, cursor.at):
        line = line_at(cursor)
        is_sure = _ALWAYS_FORM.match(line) and not is_prose(line.partition(" ")[2])
        if cursor.source.dialect.form or is_sure or line.endswith(";"):
            raise refusal(cursor, cursor.at, is_form=True)


def is_command(line: str, after_sum: bool = False) -> bool:
    """Whether a line that is no key and no sum may be a statement, and not a title."""
    could_be = _CODE_OR_PROSE.search(line) or (after_sum and _CODE_AFTER_A_SUM.search(line))
    return bool(_CODE.search(line) or (could_be and not is_prose(line)))


def changes_a_list(line: str) -> bool:
    return bool(_CHANGES_A_LIST.search(line))


def refusal(cursor: Cursor, at: int, is_form: bool = False) -> Exception:
    cursor.at = at
    advice = "let its program evaluate the sum, and give what that prints"
    if is_form or cursor.source.dialect.form:
        advice = RUN_FORM
    statement = quoted("".join(line_at(cursor).partition(";")[:2]))
    return cursor.error(f"the statement {statement} could change the sum: {advice}")
