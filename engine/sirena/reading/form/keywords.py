"""The statements and instructions of FORM 4.3 and 5.0, from chapters 3 and 7 of its manual.

A keyword may be cut short anywhere after its `|`. What is not listed here has no known effect.
"""

from functools import cache, lru_cache
from typing import Literal

from sirena.reading.form.names import Kind

Effect = Literal["declares", "defines", "acts", "none"]

KINDS: dict[str, Kind] = {
    "symbols": "symbol",
    "vectors": "vector",
    "index": "index",
    "indices": "index",
    **dict.fromkeys(("cfunctions", "commuting", "tensors", "ctensors"), "function"),
    **dict.fromkeys(("functions", "nfunctions", "ntensors"), "ordered"),
}

_STATEMENTS: dict[Effect, str] = {
    # These say what the names and numbers in the output mean.
    "declares": """
        s|ymbols v|ectors i|ndex i|ndices c|functions co|mmuting t|ensors ct|ensors f|unctions
        n|functions nt|ensors auto|declare d|imension m|odulus polyfun polyratfun moduleoption
        extrasymbols table ctable ntable loa|d
    """,
    "defines": "l|ocal g|lobal",
    # These change an expression, and what FORM prints afterwards is the result.
    "acts": """
        lf|actorized localfactorized gf|actorized globalfactorized a|lso antiputinside
        an|tisymmetrize apply argexplode argimplode argtoextrasymbol argument break canonicalize
        case chainin chainout chisholm chop cleartable clearuserflag collect commuteinset contract
        copyspectator createall createspectator cy|clesymmetrize deallocatetable default delete
        denominators dis|card disorder do drop dropcoefficient dropsymbols else elseif
        emptyspectator endargument enddo endif endinexpression endinside endmodel endrepeat
        endswitch endterm endwhile evaluate exit factarg factdollar factorize fill fillexpression
        fi|xindex frompolynomial go|to hide id|entify idn|ew ido|ld if ifmatch ifnomatch
        inexpression inside intohide la|bel makeinteger many merge model multi mu|ltiply ndrop
        nfactorize nhide nintohide normalize nskip nunfactorize nunhide once only particle pophide
        pushhide putinside ratio rc|yclesymmetrize r|edefine removespectator renumber repeat
        replaceloop select setexitflag setuserflag shuffle skip sort splitarg splitfirstarg
        splitlastarg strictrounding stuffle sum switch symm|etrize tablebase term testuse tofloat
        topolynomial torational tospectator totensor tovector trace4 tracen transform tryreplace
        unfactorize unhide vertex while
    """,
    # These concern the layout of the output, speed, or only statements that act.
    "none": """
        ab|rackets antib|rackets b|rackets multibracket keep fo|rmat p|rint np|rint printtable on
        off w|rite nw|rite comp|ress funpowers inparallel notinparallel insidefirst metric
        processbucketsize threadbucketsize propercount sa|ve set u|nittrace
    """,
}


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


SILENT_INSTRUCTIONS = _words("""
    define redefine undefine message write append create close remove appendpath prependpath
    procedureextension addseparator rmseparator preout printtimes reset show setrandom timeoutafter
    sortreallocate
""")
"""These put no statement into the program and take none out."""

FLOW_INSTRUCTIONS = _words("""
    if ifdef ifndef elseif else endif switch case endswitch do enddo procedure endprocedure call
    include reverseinclude commentchar terminate inside optimize pipe fromexternal
""")
_OTHER_INSTRUCTIONS = _words("""
    default break breakdo continuedo endinside factdollar exchange clearoptimize skipextrasymbols
    system external toexternal setexternal setexternalattr rmexternal prompt opendictionary add
    closedictionary usedictionary startfloat endfloat
""")
INSTRUCTIONS = SILENT_INSTRUCTIONS | FLOW_INSTRUCTIONS | _OTHER_INSTRUCTIONS


@cache
def _entries() -> list[tuple[str, str, Effect]]:
    return [
        (word.partition("|")[0], word.replace("|", ""), effect)
        for effect, words in _STATEMENTS.items()
        for word in words.split()
    ]


@lru_cache(maxsize=1 << 10)
def keyword(word: str) -> tuple[str, Effect] | None:
    """The full keyword and its effect."""
    word = word.lower()
    fitting = [
        (full, effect)
        for shortest, full, effect in _entries()
        if word.startswith(shortest) and full.startswith(word)
    ]
    return min(fitting, key=lambda each: each[0] != word, default=None)
