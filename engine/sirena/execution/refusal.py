"""When the system refuses memory, as under `ulimit -v`: how that is recognised, and what to say.

The command and every worker import this at start-up, so it keeps to built-in modules.
"""

import errno
import mmap
import resource

from sirena.errors import SirenaError

_LIMITS = {resource.RLIMIT_AS: "ulimit -v", resource.RLIMIT_DATA: "ulimit -d"}
_LARGEST_LOAD = 48 << 20  # No import and no new thread takes more.


def system_limit() -> str:
    """Names the lowest limit on this process's memory. Empty if it has none."""
    limits = [(resource.getrlimit(kind)[0], command) for kind, command in _LIMITS.items()]
    for size, command in sorted(limits):
        if size >= 0:
            return f"the limit of {size / 2**20:.0f} MB a process ({command} {size >> 10})"
    return ""


def is_refusal(error: BaseException) -> bool:
    """An import or a thread that is refused memory fails in any way, so we see if some is left."""
    if isinstance(error, SirenaError) or not isinstance(error, Exception):
        return False
    if isinstance(error, OSError):
        return error.errno == errno.ENOMEM
    if isinstance(error, MemoryError):
        return True
    try:
        mmap.mmap(-1, _LARGEST_LOAD, mmap.MAP_PRIVATE).close()
    except (MemoryError, OSError):
        return True
    return False


def refused() -> str:
    """The cause, and the start of the remedy."""
    if limit := system_limit():
        return f"it reached {limit}. Raise that limit"
    return "the system refused it more memory. Free some"
