"""The lines by which a text is known to be FORM's."""

from sirena.reading.patterns import regex

NAME = r"(?:\w+|\[[^\n\]]{1,200}\])(?:\([^\n=]{1,200}\))?"
EXTRA_SYMBOL = r"[A-Za-z][A-Za-z0-9]{0,40}[0-9]_"
HEADER = r"(?:T|Par)?FORM (?:version )?[0-9][^\n]*(?:Run:|Run at:|-bits)[^\n]*"
FOOTER = r" +(?:[0-9.]+ sec \+ [0-9.]+ sec: )?[0-9.]+ sec out of[^\n]*"
SHORT_STATISTICS = r"(?:[0-9]+:)? +[0-9]+\.[0-9]+s +[0-9]+[>:][^\n]*"
KEY = r"[ \t]*(?i:priority|family)[ \t]*[:=]"
"""Our own keys may stand anywhere in a log."""

_ECHOED_END = r"    [ \t]*\.(?:sort|end)\b"
ECHO = regex(rf"\n(?:{HEADER}|{_ECHOED_END})")
LOG = regex(rf"\n(?:{HEADER}|W?Time = +[0-9.]+ sec|{SHORT_STATISTICS}|{FOOTER})")
PRINTED = regex(rf"\n   {NAME} ?=")
SURELY_PRINTED = regex(rf"\n   {NAME} ?=\s*\n {{6}}")
WRITTEN = regex(r"=  [-+] |\n {6}|factor_")
"""The layout of what `#write` gives for %E."""
PROGRAM = regex(
    rf"[\n;][ \t]*(?=[.lLgGsScCfF])(?i:(?:l|local|g|global)[ \t]+{NAME}\s*=|\.(?:sort|end)\b"
    r"|(?:symbols?|c?functions?)[ \t]+\w+(?:,[\w, ]*)?;)"
)
