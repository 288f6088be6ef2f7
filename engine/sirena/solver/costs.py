"""The tasks' peaks of memory in bytes, and their work in CPU seconds.

Both are fitted to three- and four-loop runs, and are good to a factor of about three. Memory
counts the inputs that a task maps. Of the work, only the ratios matter.
"""

import math

USUAL_BATCHES = 12
"""The replays that a large subsystem takes. Between 6 and 21 have been seen."""
USUAL_PRIMES = 4


def elimination_memory(integrals: int) -> int:
    return 2000 * integrals


def link_memory(integrals: int, integrals_below: int) -> int:
    return 2500 * integrals + 200 * integrals_below


def selection_memory(integrals_in_subsystem: int) -> int:
    """Also the peak of trimming."""
    return 500 * integrals_in_subsystem


def replay_memory(nodes: int) -> int:
    return 600 * nodes


def taylor_memory(nodes: int) -> int:
    return 1000 * nodes


def reconstruction_memory(coefficients: int, samples: int) -> int:
    return coefficients * (200 + 70 * samples)


def cut_work(integrals: int) -> float:
    return 3e-6 * integrals


def link_work(integrals: int) -> float:
    return 3e-6 * integrals


def selection_work(integrals_in_subsystem: int) -> float:
    """Also the work of trimming."""
    return 3e-7 * integrals_in_subsystem


def replay_work(nodes: int) -> float:
    return 8e-7 * nodes


def taylor_work(nodes: int, passes: int) -> float:
    """A pass serves as many targets as there are lanes."""
    return replay_work(nodes) * (0.4 + 0.3 * passes)


def reconstruction_work(coefficients: int) -> float:
    return 5e-6 * coefficients


def exact_work(elimination_work: float, targets: int) -> float:
    """All that follows the choice of masters, before the trace is known. A trace grows far
    more slowly than its targets, and a thousand need nearly all that any number would."""
    return 1.8 * elimination_work * math.pow(min(targets / 1000, 1), 0.3)
