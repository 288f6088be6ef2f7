"""Statements of FORM, Mathematica and Python that stand beside a sum.

Those that cannot change it are passed over. Any other is refused, since dropping it would give
the result of a different calculation.
"""

from sirena.reading.cursor import Cursor, quoted
from sirena.reading.form.keywords import keyword
from sirena.reading.form.names import RUN_FORM
from sirena.reading.integrals import ANY_INTEGRAL
from sirena.reading.patterns import regex
from sirena.reading.titles import is_prose, line_at

_PRINTING = regex(r"(?i:print|format|off|on|bracket)\b[^\n;=]*;")
_HARMLESS = regex(
    r"Time = +[0-9.]+ sec.*|(?:\w+ +)?(?:Terms in output|Terms left|Bytes used) +=.*|T?FORM [0-9].*"
    r"|\.(?:end|sort|store|global)\b(?::[^;\n]*)?|[0-9.]+ sec .*"
    r"|\*+(?![* \t]*(?:[0-9(]|\w+[ \t]*[(\[*^/])).*"
    r"|[\w, ]{1,2000}= *(?:\w+\.)?(?:symbols|Symbol|var)\((?!.*commutative)[^;\n]*"
    r"|(?:from [\w.]+ import|import) [\w., *]+(?=[\n;]|\Z)"
    r"|(?i:print)[(\[][^;=\n]*[)\]](?=[ \t]*(?:[\n;]|\Z))"
)
"""What FORM prints around an expression, its comments, Python's declarations, and printing."""
_ALWAYS_FORM = regex(r"(?:id|identify|idold|Multiply|multiply)\b")
_WORD = regex(r"[A-Za-z]\w+\b(?![ \t]*[-+*/^=\[:])")
_CHANGES_A_LIST = regex(r"(?i)\b(?:sints|coeffs)_in[\[.]\w")
_CODE = regex(r"/\.|;\Z|\A(?:<<|%)|[-+*/^]=")
_CODE_OR_PROSE = regex(r";|\A[^\W\d][\w`]*\[.*\]\Z")
_CODE_AFTER_A_SUM = regex(r"->|:>|\A[^\W\d][\w.]*\(.*\)\Z")


def skip_harmless(cursor: Cursor) -> bool:
    """Only in FORM's own text are there declarations, and short forms such as S and B."""
    if cursor.source.dialect.form:
        from sirena.reading.form.program import follow_statement  # Other texts need none of this.

        start, is_passed = cursor.at, follow_statement(cursor)
        if is_passed is False:
            raise refusal(cursor, start)
        return is_passed or bool(cursor.take(_HARMLESS))
    printing = _PRINTING.match(cursor.text, cursor.at)
    if printing and not ANY_INTEGRAL.search(cursor.text, cursor.at, printing.end() + 1):
        cursor.at = printing.end()
        return True
    return bool(cursor.take(_HARMLESS))


def refuse_form_statement(cursor: Cursor) -> None:
    """Raises if a statement of FORM's that changes expressions begins at the cursor."""
    word = _WORD.match(cursor.text, cursor.at)
    if word and (known := keyword(word[0])) and known[1] == "acts":
        line, is_form = line_at(cursor), cursor.source.dialect.form
        is_sure = _ALWAYS_FORM.match(line) and (is_form or not is_prose(line.partition(" ")[2]))
        if is_sure or (line.endswith(";") and not ANY_INTEGRAL.search(line)):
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
