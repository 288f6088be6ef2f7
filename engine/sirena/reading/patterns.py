"""Regular expressions that are compiled on first use.

Compiling all of the reader's takes 25 ms, and one input needs only a few of them.
"""

import re
from typing import Any, cast


class _Lazy:
    def __init__(self, text: str, flags: int) -> None:
        self.pattern, self._flags = text, flags

    def __getattr__(self, method: str) -> Any:
        found = getattr(re.compile(self.pattern, self._flags), method)
        setattr(self, method, found)
        return found


def regex(text: str, flags: int = 0) -> re.Pattern[str]:
    return cast("re.Pattern[str]", _Lazy(text, flags))
