"""Tells which program a text is from, and takes off what that program puts around a sum.

This comes before comments are removed: to FORM, `*` may begin a comment and `#` does not.
"""

from dataclasses import replace

from sirena.reading.cleaning import CleanText, Dialect, Edit
from sirena.reading.exports import as_export
from sirena.reading.form import marks
from sirena.reading.form.names import Declarations
from sirena.reading.patterns import regex

_COLOUR = regex(r"\x1b\[[0-9;]{0,30}m")
_LISTS = regex(r"(?i)\n[ \t]*sints[-_ ]?in\b")
_FLAT_INTEGRAL = regex(r"(?:i|I|sint|Sint|SInt)[(\[]\s*-?[0-9]+\s*,\s*-?[0-9]+\s*,")
_WOLFRAM_INTEGRAL = regex(r"\[\s*\{\s*-?[0-9]")

_OUT = regex(r"(?:\n|:=)[ \t]*Out\[([0-9]+)\](?://\w+)?=")
_IN = regex(
    r"(?:(?<=\n)[ \t]*|(?<=:= ))In\[([0-9]+)\]:="
    rf"((?:(?!Out\[[0-9]|In\[[0-9]|\n[ \t]*\n|\n{marks.KEY})(?s:.))*)"
)
_CONTINUED = regex(r"(\\?)\n(?:[ \t]*\n)?>[ \t]+")
_CONTINUED_ALONE = regex(r"(\\?)\n[ \t]*\n>[ \t]{2,}")
_RAISED = regex(r"(?:\A|\n[ \t]*)\n(?: +[^\s>][^\n]*\n){1,9}(?:Out\[[0-9]+\]=|> )")
_ANY_INTEGRAL = regex(rf"{_WOLFRAM_INTEGRAL.pattern}|{_FLAT_INTEGRAL.pattern}|\[List\[")


def unwrapped(source: CleanText) -> CleanText:
    """The text without FORM's comments, echo and statistics, or Mathematica's prompts."""
    source = source.edited([(*found.span(), "") for found in _COLOUR.finditer(source.text)])
    text = source.text
    if export := as_export(source):
        return export
    if _LISTS.search(text):
        return source
    dialect = source.dialect._replace(
        flat_integrals=bool(_FLAT_INTEGRAL.search(text)),
        wolfram_integrals=bool(_WOLFRAM_INTEGRAL.search(text)),
    )
    return _form(source, dialect) or _mathematica(source, dialect)


def _form(source: CleanText, dialect: Dialect) -> CleanText | None:
    text = source.text
    is_printed = bool(marks.PRINTED.search(text))
    is_log = bool(marks.LOG.search(text) or (is_printed and marks.ECHO.search(text)))
    is_output = is_log and (is_printed or marks.ECHO.search(text))
    is_program = not is_output and marks.PROGRAM.search(text)
    is_flat = dialect.flat_integrals or (marks.SURELY_PRINTED.search(text) and ";" in text[-9999:])
    if not (is_log or is_program or (is_flat and not dialect.wolfram_integrals)):
        return None
    from sirena.reading.form import log, program  # Other texts need none of this.

    dialect = dialect._replace(declared=Declarations())
    if is_log and not is_program:
        return log.read_log(source, dialect, is_log) or program.as_program(
            log.echoed_program(source), dialect
        )
    if is_program:
        return program.as_program(source, dialect)
    program.refuse_instructions(source, is_program=False)
    if is_printed or (";" in text and marks.WRITTEN.search(text)):
        return log.read_log(source, dialect, is_log=False)
    return replace(source, dialect=dialect._replace(form=";" in text))


def _mathematica(source: CleanText, dialect: Dialect) -> CleanText:
    """In a session the outputs count. An input counts if it has integrals and printed nothing."""
    outputs = set(_OUT.findall(source.text))
    inputs = list(_IN.finditer(source.text)) if "In[" in source.text else []
    terms = dialect.integrand or _ANY_INTEGRAL
    silent = {x.start() for x in inputs if x[1] not in outputs and terms.search(x[2])}
    edits: list[Edit] = []
    for found in inputs:
        is_dropped = found[1] in outputs or (outputs and not silent)
        edits.append((found.start(), found.end() if is_dropped else found.start(2), ""))
    source = source.edited(edits)
    if outputs and (raised := _RAISED.search(source.text)):
        cause = "this output is in two dimensions, with exponents or numerators on a line above"
        raise source.error(f"{cause}: print it with InputForm", raised.end() - 1)
    breaks = (_CONTINUED if outputs else _CONTINUED_ALONE).finditer(source.text)
    source = source.edited([(*found.span(), "" if found[1] else " ") for found in breaks])
    return replace(source, dialect=dialect._replace(transcript=bool(outputs)))
