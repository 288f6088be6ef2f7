"""Tells which program a text is from, and takes off what that program puts around a sum.

This comes before comments are removed: to FORM, `*` may begin a comment and `#` does not.
"""

import re
from dataclasses import replace

from sirena.reading.cleaning import CleanText, Dialect, Edit
from sirena.reading.patterns import regex

RUN_FORM = "run FORM, and give what it prints"

_COLOUR = regex(r"\x1b\[[0-9;]{0,30}m")
_LISTS = regex(r"(?i)\n[ \t]*sints[-_ ]?in\b")
_FLAT_INTEGRAL = regex(r"(?:i|I|sint|Sint|SInt)[(\[]\s*-?[0-9]+\s*,\s*-?[0-9]+\s*,")
_WOLFRAM_INTEGRAL = regex(r"\[\s*\{\s*-?[0-9]")
_NAME = r"(?:\w+|\[[^\n\]]{1,200}\])(?:\([^\n=]{1,200}\))?"

_PROGRAM = regex(
    rf"(?i)[\n;][ \t]*(?:(?:l|local|g|global)[ \t]+{_NAME}\s*=|\.(?:sort|end)\b"
    r"|(?:symbols?|c?functions?)[ \t]+\w+(?:,[\w, ]*)?;)"
)
_COMMENT = regex(r"(?<=\n)\*[^\n]*|(?<=;)[ \t]*\*[^\n]*")
_ECHOED_COMMENT = regex(r"(?<=\n)    \*[^\n]*|(?<=;)[ \t]*\*[^\n]*")
_INSTRUCTIONS = (
    r"(?:\$|(?i:include|call|do|enddo|if|ifdef|ifndef|else|elseif|endif|switch|case|procedure"
    r"|commentchar|inside|optimize|pipe|fromexternal|terminate)\b)"
)
_INSTRUCTION = regex(rf"\n[ \t]*(#{_INSTRUCTIONS})")
_SPACED_INSTRUCTION = regex(rf"\n[ \t]*(#[ \t]*{_INSTRUCTIONS})")
_FUNCTIONS = regex(
    r"(?i)[\n;][ \t]*(?:(n?f|n?functions?|ntensors?)|cf|c|cfunctions?|commuting|c?tensors?|t"
    r"|v|vectors?)[ \t,]+([\w\s,]{1,5000});"
)
_RATIO = regex(r"(?i)[\n;][ \t]*polyratfun[ \t,]+(\w+)")

_HEADER = r"(?:T|Par)?FORM [0-9][^\n]*Run:[^\n]*"
_STATISTICS = r"W?Time = +[0-9.]+ sec(?s:.{0,400}?)Bytes\s+used\s*=\s*[0-9]+"
_FOOTER = r" +(?:[0-9.]+ sec \+ [0-9.]+ sec: )?[0-9.]+ sec out of[^\n]*"
_LOG = regex(rf"\n(?:{_HEADER}|{_STATISTICS}|{_FOOTER})")
_HEADED = regex(rf"\n{_HEADER}")
_ECHOED_END = regex(r"\n    [ \t]*\.(?:sort|end)\b")
_PRINTED = regex(rf"\n   {_NAME} ?=")
_ASSIGNED = r" {0,3}[^\s=~#*%(/][^\n=]{0,200}="
_KEY = r"[ \t]*(?i:priority|family)[ \t]*[:=]"
_WRITTEN = regex(rf"\n(?!W?Time =|{_KEY}){_ASSIGNED}")
_FAILED = regex(r"\n(?:\S+ )?Line [0-9]+ --> (?!Warning)|\nProgram terminating")
_FOR_A_COMPILER = regex(r"\n     & |\n +Z[0-9]+_ ?=")
_IN_A_LOG = regex(
    rf"\n(?:(?P<statistics>{_STATISTICS})"
    rf"|(?P<key>{_KEY}(?:[ \t]*\n)?(?:[^\n]*[,(\[{{][ \t]*\n)*[^\n]*)"
    rf"|{_HEADER}|{_FOOTER}|(?:\S+ )?Line [0-9]+ --> [^\n]*"
    rf"|(?P<sum>{_ASSIGNED}[^;]*;?)|(?P<echo>    [^\n]*))"
)
_BROKEN_NUMBER = regex(r"(?<=[0-9])\n {6,}(?=[0-9])")

_OUT = regex(r"(?:\n|:=)[ \t]*Out\[([0-9]+)\](?://\w+)?=")
_IN = regex(
    r"(?:(?<=\n)[ \t]*|(?<=:= ))In\[([0-9]+)\]:="
    rf"((?:(?!Out\[[0-9]|In\[[0-9]|\n[ \t]*\n|\n{_KEY})(?s:.))*)"
)
_CONTINUED = regex(r"(\\?)\n(?:[ \t]*\n)?>[ \t]+")
_CONTINUED_ALONE = regex(r"(\\?)\n[ \t]*\n>[ \t]{2,}")
_RAISED = regex(r"(?:\A|\n[ \t]*)\n(?: +[^\s>][^\n]*\n){1,9}(?:Out\[[0-9]+\]=|> )")
_ANY_INTEGRAL = regex(rf"{_WOLFRAM_INTEGRAL.pattern}|{_FLAT_INTEGRAL.pattern}|\[List\[")


def unwrapped(source: CleanText) -> CleanText:
    """The text without FORM's comments, echo and statistics, or Mathematica's prompts."""
    source = source.edited([(*found.span(), "") for found in _COLOUR.finditer(source.text)])
    text = source.text
    if _LISTS.search(text):
        return source
    if "\n#procedure sintsOut" in text:
        cause = "this is a result for FORM: give its `Local combined = …;` alone as the input"
        raise source.error(cause, 0)
    dialect = Dialect(
        flat_integrals=bool(_FLAT_INTEGRAL.search(text)),
        wolfram_integrals=bool(_WOLFRAM_INTEGRAL.search(text)),
    )
    is_log, is_printed = bool(_LOG.search(text)), bool(_PRINTED.search(text))
    if dialect.flat_integrals and (code := _FOR_A_COMPILER.search(text)):
        cause = "FORM has printed this for a compiler, in pieces: print it without the Format"
        raise source.error(cause, code.start() + 1)
    if is_log or (is_printed and _ECHOED_END.search(text)):
        if failed := _FAILED.search(text):
            raise source.error("FORM reports an error here: mend its program", failed.start() + 1)
        if is_printed or _WRITTEN.search(text) or not _PROGRAM.search(text):
            return _form_log(source, _declared(text, dialect))
    if _PROGRAM.search(text):
        return _form_program(source, _declared(text, dialect), is_log)
    if dialect.flat_integrals and not dialect.wolfram_integrals:
        _refuse_instructions(source, _INSTRUCTION)
        dialect = dialect._replace(form=";" in text or is_printed, printed=is_printed)
        return replace(source, dialect=dialect).edited(_joined(text) if is_printed else [])
    return _mathematica(source, dialect)


def _declared(text: str, dialect: Dialect) -> Dialect:
    declared = [(kind, re.findall(r"\w+", names)) for kind, names in _FUNCTIONS.findall(text)]
    ratio = _RATIO.search(text)
    return dialect._replace(
        form=True,
        functions=frozenset(name for _, names in declared for name in names),
        ordered=frozenset(name for kind, names in declared if kind for name in names),
        ratio=ratio[1] if ratio else None,
    )


def _refuse_instructions(source: CleanText, pattern: re.Pattern[str]) -> None:
    if found := pattern.search(source.text):
        cause = f"FORM's instruction `{found[1]}` could change the sum: {RUN_FORM}"
        raise source.error(cause, found.start(1))


def _form_program(source: CleanText, dialect: Dialect, is_echo: bool) -> CleanText:
    _refuse_instructions(source, _SPACED_INSTRUCTION)
    comments = (_ECHOED_COMMENT if is_echo else _COMMENT).finditer(source.text)
    source = source.edited([(*found.span(), "") for found in comments])
    return replace(source, dialect=dialect._replace(program=True))


def _joined(text: str, start: int = 0, end: int | None = None) -> list[Edit]:
    """FORM may break a line inside a number without a backslash."""
    breaks = _BROKEN_NUMBER.finditer(text, start, len(text) if end is None else end)
    return [(*found.span(), "") for found in breaks]


def _form_log(source: CleanText, dialect: Dialect) -> CleanText:
    """The printed expressions count, and the echoed program does not."""
    edits: list[Edit] = []
    went_on = False
    has_echo = bool(_HEADED.search(source.text) or _ECHOED_END.search(source.text))
    for found in _IN_A_LOG.finditer(source.text):
        kind = found.lastgroup
        if kind == "sum":
            went_on = False
            edits += _joined(source.text, *found.span())
            if not found[0].endswith(";"):
                cause = "this expression has no ; at its end, so the log is cut short"
                raise source.error(cause, found.start() + 1)
        elif kind != "key" and (has_echo or kind != "echo"):
            went_on = went_on or kind == "statistics"
            edits.append((*found.span(), ""))
    dialect = dialect._replace(printed=True, transcript=True, echoed=has_echo, went_on=went_on)
    return replace(source, dialect=dialect).edited(edits)


def _mathematica(source: CleanText, dialect: Dialect) -> CleanText:
    """In a session the outputs count. An input counts if it has integrals and printed nothing."""
    outputs = set(_OUT.findall(source.text))
    inputs = list(_IN.finditer(source.text)) if "In[" in source.text else []
    silent = {x.start() for x in inputs if x[1] not in outputs and _ANY_INTEGRAL.search(x[2])}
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
