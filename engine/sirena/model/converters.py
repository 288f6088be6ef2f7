"""What each key accepts, as a Python value or as its text."""

import operator
import os
import re
from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple, get_args

CoreLimit = int | Literal["auto"]


def _as_text(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_as_text, value))}]"
    return f'"{value}"' if isinstance(value, str) else str(value)


class Converter(NamedTuple):
    convert: Callable[[Any], Any]
    """Raises ValueError with the words that follow "must be"."""
    shape: str = "N"
    """What stands for the value in the command's help."""
    words: tuple[str, ...] = ()
    """All its values, if they are few."""
    when_empty: str = "auto"
    text: Callable[[Any], str] = _as_text
    """Spells a value for the parameter file."""
    is_list: bool = False
    """Its flag may be repeated, and its value may hold commas and = signs."""


_MOST_BYTES = 16 << 20
_UNITS = "KMGT"
_ABSENT = ("", "none", "null", "auto", "automatic")
_LIKE_DEFINITIONS = "names and their values, such as Epsilon = (3-d)/2, D = d+1"
_DEFINITION = r"""["']?([^\s"'=,:>-]+)["']?\s*(?:=|->|:)\s*["']?([^"'=]*[^\s"'=])["']?"""
_NEXT_DEFINITION = r"""[,;](?=\s*["']?[^\s"'=,:>-]{1,200}["']?\s*(?:=|->|:))"""
_NAME = r"[^\W\d]\w{0,99}"
_ITEM = r"""(?:"[^"]*"|\[[^\[\]]*\]|\([^()]*\)|[^\s,])+"""
_LABEL = r"(?:[^:]{1,200}:)?"
_PUNCTUATION = re.compile(r""""[^"]*"|(?<![\w'\]])'[^']*'|[][(){},]""")
_TRUTH = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(
    ("false", "no", "off", "0"), False
)


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] in "\"'" else text


def _word(value: Any) -> str | None:
    return _unquoted(value).lower() if isinstance(value, str) else None


def whole(low: int, high: int) -> Converter:
    def convert(value: Any) -> int:
        number = None
        if match := re.fullmatch(r"([-+−]?) ?([0-9]{1,18})(?:\.0{0,2})?", _word(value) or ""):
            number = int(match[2]) * (-1 if match[1] in ("-", "−") else 1)
        elif hasattr(value, "__index__") and not isinstance(value, bool):
            number = operator.index(value)
        if number is None or not low <= number <= high:
            raise ValueError(f"a whole number from {low} to {high}")
        return number

    return Converter(convert)


def choice(kind: Any) -> Converter:
    *others, last = choices = get_args(kind)

    by_word: dict[str | None, str] = {each.lower(): each for each in choices}

    def convert(value: Any) -> str | None:
        if _word(value) not in by_word:
            raise ValueError(f"{', '.join(others)} or {last}")
        return by_word[_word(value)]

    return Converter(convert, "|".join(choices), choices)


def optional(given: Converter, when_empty: str = "auto") -> Converter:
    def convert(value: Any) -> Any:
        return None if value is None or _word(value) in _ABSENT else given.convert(value)

    words = given.words and (when_empty, *given.words)
    return given._replace(convert=convert, words=words, when_empty=when_empty)


def _truth(value: Any) -> bool:
    word = _word(value) if isinstance(value, str) else str(value).lower()
    if word not in _TRUTH:
        raise ValueError("True or False")
    return _TRUTH[word]


def _core_limits(value: Any) -> tuple[CoreLimit, CoreLimit]:
    if isinstance(value, str):
        text = _unquoted(value) if value.count('"') + value.count("'") == 2 else value.strip()
        if text[:1] + text[-1:] in ("()", "[]", "{}"):
            text = text[1:-1]
        value = re.split(r"\s*[,;]\s*|\s+", text.strip().removesuffix(",").strip())
    limits = list(value) if isinstance(value, list | tuple) else [value]
    try:
        if "" in limits:
            raise ValueError
        convert = CORES.convert
        first: CoreLimit
        second: CoreLimit
        first, second = (convert(limit) or "auto" for limit in limits * (1 + (len(limits) == 1)))
    except ValueError:
        raise ValueError('two limits like ["auto", 4], each "auto" or at least 1') from None
    return first, second


def _size(value: Any) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = _word(value) if isinstance(value, str) else str(value)
    match = re.fullmatch(r"([0-9]{1,18})(?:\.([0-9]{0,9}))?\s*(?:([kmgt])i?)?b?", text or "")
    if match:
        decimals = match[2] or ""
        unit: int = 1024 ** (_UNITS.index(match[3].upper()) + 1) if match[3] else 1
        size: int = int(match[1] + decimals) * unit // 10 ** len(decimals)
        if 2**20 <= size < 10**18:
            return size
    raise ValueError("a size of at least 1M with its unit, such as 500M or 4G")


def _size_text(size: int | None) -> str:
    for power in range(len(_UNITS), 0, -1):
        if size and size % 1024**power == 0:
            return f'"{size // 1024**power}{_UNITS[power - 1]}"'
    return str(size)


def _address(value: Any) -> str:
    text = _unquoted(value) if isinstance(value, str) else ""
    if not re.fullmatch(r"[-\w.:/@\[\]~+]{1,500}", text):
        raise ValueError("an address, such as tcp://host:8786")
    return text


def _definitions(value: Any) -> tuple[str, ...]:
    """Each NAME=VALUE of a list or a dict, or of a text that has commas between them."""
    if isinstance(value, Mapping):
        value = [f"{name}={meaning}" for name, meaning in value.items()]
    texts = value if isinstance(value, list | tuple) else [] if value is None else [value]
    if not all(isinstance(text, str) for text in texts):
        raise ValueError(_LIKE_DEFINITIONS)
    found = []
    for text in map(str.strip, texts):
        if text[:1] + text[-1:] in ("()", "[]", "{}"):
            text = text[1:-1].strip().removesuffix(",")
        for part in [] if _word(text) in _ABSENT else re.split(_NEXT_DEFINITION, text):
            match = re.fullmatch(_DEFINITION, part.strip())
            if not match:
                raise ValueError(_LIKE_DEFINITIONS)
            found.append(f"{match[1]}={' '.join(match[2].split())}")
    return tuple(found)


def _split(value: Any, like: str, sign: str) -> list[str]:
    """Of a list, of a dict, or of a text with commas outside its brackets and quotes."""
    if isinstance(value, Mapping):
        return [" ".join(f"{left}{sign}{right}".split()) for left, right in value.items()]
    texts = value if isinstance(value, list | tuple) else [] if value is None else [value]
    if not all(isinstance(text, str) or hasattr(text, "free_symbols") for text in texts):
        raise ValueError(like)
    items = []
    for text in (" ".join(str(text).split()) for text in texts):
        depth, start, closed = 0, 0, []
        for mark in _PUNCTUATION.finditer(text):
            depth += (mark[0] in "([{") - (mark[0] in ")]}")
            if depth == 0 and mark[0] in ")]}":
                closed.append(mark.end())
            if depth == 0 and mark[0] == ",":
                items.append(_unquoted(text[start : mark.start()]))
                start = mark.end()
        is_wrapped = text[:1] in "([{" and closed == [len(text)] and not start
        if is_wrapped and not re.fullmatch(r"\[[^\]\[\"',]*[-+*][^\]\[\"',>]*\]", text):
            items += _split(text[1:-1], like, sign)
        else:
            items.append(_unquoted(text[start:]))
    return [] if len(items) == 1 and _word(items[0]) in _ABSENT[:3] else [*filter(None, items)]


def split_list(text: str) -> list[str]:
    return _split(text, "a list", "")


def _listing(like: str, pattern: str, form: str, shape: str) -> Converter:
    """Each item must match the pattern, and is kept in the form."""

    def convert(value: Any) -> tuple[str, ...]:
        sign = "->" if "->" in form else "^" if shape == "POWER" else "="
        matches = [re.fullmatch(pattern, item) for item in _split(value, like, sign)]
        if not all(match and match[0].isprintable() for match in matches):
            raise ValueError(like)
        return tuple(dict.fromkeys(match.expand(form) for match in matches if match))

    return Converter(convert, shape, when_empty="none", is_list=True)


def name_and_formula(item: str) -> tuple[str, str]:
    """Of an entry of `sums`. The formula is empty if the input has the sum."""
    name, _, formula = item.partition("=")
    return name.strip(), formula.strip()


def _folder(value: Any) -> str:
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(text, str) or not _unquoted(text).isprintable() or '"' in _unquoted(text):
        raise ValueError("the path of a folder")
    return _unquoted(text)


def _file_with_text(value: Any) -> tuple[str, str]:
    """A file is read at once, so that a run and its stored result keep what it held."""
    if isinstance(value, list | tuple) and [*map(type, value)] == [str, str]:
        return value[0], value[1]
    try:
        path = _folder(value)
        if not os.path.isfile(os.path.expanduser(path)):
            raise ValueError
        with open(os.path.expanduser(path), "rb") as file:
            content = file.read(_MOST_BYTES + 1)
        is_wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        text = content.decode("utf-16" if is_wide else "utf-8-sig")
    except (OSError, ValueError):
        raise ValueError("the path of a text file that can be read") from None
    if len(content) > _MOST_BYTES:
        raise ValueError(f"a file of at most {_MOST_BYTES >> 20} MB")
    return path, text.replace("\r\n", "\n")


def _name(value: Any) -> str:
    """A SymPy symbol serves as its name."""
    text = _unquoted(str(value))
    if not re.fullmatch(_NAME, text):
        raise ValueError("a name of letters and digits")
    return text


def _items(pattern: str, like: str, shape: str) -> Converter:
    """A list of items that match the pattern. Those of a dict are KEY:VALUE."""

    def convert(value: Any) -> tuple[str, ...]:
        if isinstance(value, Mapping):
            value = [f"{name}:{each}" for name, each in value.items()]
        found = []
        for text in map(str, value if isinstance(value, list | tuple) else [value]):
            text = re.sub(r"\s*(?::|->)\s*", ":", text.strip())
            if text[:1] + text[-1:] in ("()", "[]", "{}"):
                text = text[1:-1]
            for item in [] if _word(text) in ("", "none") else re.findall(_ITEM, text):
                if not re.fullmatch(pattern, item := _unquoted(item)):
                    raise ValueError(like)
                found.append(item)
        return tuple(found)

    def text(items: tuple[str, ...]) -> str:
        return ", ".join(items) or "[]"

    return Converter(convert, shape, when_empty="none", text=text, is_list=True)


def by_label(items: tuple[str, ...]) -> dict[str, str]:
    """For items such as Pi1:4. A value with no label stands under ""."""
    return {_unquoted(label): value for label, _, value in (x.rpartition(":") for x in items)}


TRUTH = Converter(_truth, words=("True", "False"))
CORES = optional(whole(1, 1_000_000))
CORE_LIMITS = Converter(_core_limits, "N,N")
BYTES = Converter(_size, "SIZE", text=_size_text)
ADDRESS = Converter(_address, "ADDRESS")
DEFINITIONS = Converter(_definitions, "NAME=VALUE", when_empty="none", is_list=True)
RULES = _listing(
    "rules, such as g^2 -> g^2*(1 + c*g^2), m2 -> 0", r"(.+?) ?(?:->|:>|=) ?(.+)", r"\1->\2", "RULE"
)
POWERS = _listing("powers of symbols, such as g^6, lam^3", r"(.+)", r"\1", "POWER")
SUMS = _listing("names of sums, such as mass, quartic", r"([^=]+(?:=.*\S.*)?)", r"\1", "NAME")
FOLDER = Converter(_folder, "DIR")
FILE = Converter(_file_with_text, "FILE", text=lambda file: _as_text(file and file[0]))
NAME = Converter(_name, "NAME")
NAMES = _items(_NAME, "names, such as p1,p2", "NAME,…")
WEIGHTS = _items(
    rf"{_NAME}(?:\[[^\[\]:]{{1,99}}\]|\([^():]{{1,99}}\))?(?::[1-9])?",
    "names, each perhaps with a weight from 1 to 9, such as k,m2:2",
    "NAME[:N],…",
)
ORDERS = _items(
    rf"{_LABEL}-?(?:1?[0-9]|20)",
    "a weight up to 20, or one for each sum, such as Pi1:4,Pi2:2",
    "[SUM:]N,…",
)
LOOP_RULES = _items(
    rf"{_LABEL}(?:scaleless|lower|[1-5])",
    "scaleless, lower or a number of loops, or one of these for each sum, such as F2:2,F3:lower",
    "[SUM:]RULE,…",
)
