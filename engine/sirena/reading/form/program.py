"""A program that FORM has not run. It is read only if it defines its sums and changes none."""

import re
from dataclasses import replace

from sirena.reading.cleaning import CleanText, Dialect
from sirena.reading.cursor import Cursor
from sirena.reading.form.declaring import Declarer, statement_keyword
from sirena.reading.form.keywords import FLOW_INSTRUCTIONS, INSTRUCTIONS, SILENT_INSTRUCTIONS
from sirena.reading.form.names import RUN_FORM
from sirena.reading.form.preprocessor import Statement
from sirena.reading.integrals import ANY_INTEGRAL
from sirena.reading.patterns import regex

_COMMENT = regex(r"(?<=\n)\*[^\n]*|(?<=;)[ \t]*\*[^\n]*")
_INSTRUCTION = regex(r"\n[ \t]*(#([ \t]*)(?::[ \t]*(?=(?i:commentchar)))?(\$|[A-Za-z]+))")
# A title may begin with a keyword, so a statement goes on to the next line only at a comma.
_REST = regex(r'(?:"[^"\n]*"|,\s*|\s+(?=[,;])|[^\n;",])*')


def as_program(source: CleanText, dialect: Dialect) -> CleanText:
    refuse_instructions(source, is_program=True)
    source = source.edited([(*found.span(), "") for found in _COMMENT.finditer(source.text)])
    return replace(source, dialect=dialect._replace(form=True, program=True))


def refuse_instructions(source: CleanText, is_program: bool) -> None:
    """Any other line with a # is a comment of ours, as `# add the ghosts` is."""
    for found in _INSTRUCTION.finditer(source.text):
        word = found[3].lower()
        acts = word in FLOW_INSTRUCTIONS if found[2] else word in INSTRUCTIONS or word == "$"
        if acts and word not in SILENT_INSTRUCTIONS and (is_program or not found[2]):
            cause = f"FORM's instruction `{found[1]}` could change the sum: {RUN_FORM}"
            raise source.error(cause, found.start(1))


def follow_statement(cursor: Cursor) -> bool | None:
    """Passes a statement that declares or prints. False is one that acts; None is no statement."""
    text, start = cursor.text, cursor.at
    known = statement_keyword(text, start)
    if not known or known[1] not in ("declares", "none"):
        return None
    word, effect, after = known
    rest = _REST.match(text, start)
    assert rest
    if ANY_INTEGRAL.search(text, start, rest.end() + 1) or text[after : after + 1] in "*/^(":
        return None
    if not text.startswith(";", rest.end()):
        return False if "\n" in rest[0].strip() else None
    if effect == "declares":
        declarer = Declarer(cursor.source, cursor.source.dialect.declared)
        if not declarer.declare(word, text[after : rest.end()], Statement(start, rest[0])):
            return False
    elif "=" in re.sub(r'"[^"]*"', "", rest[0]) and word != "format":
        return False
    cursor.at = rest.end() + 1
    return True
