"""The tasks' peaks of memory in bytes, and their work in CPU seconds.

Both are fitted to three- and four-loop runs, and are good to a factor of about three. Memory
counts the inputs that a task maps. Of the work, only the ratios matter.
"""

import math

USUAL_PRIMES = 4
DETOUR_REPLAYS = 3


def elimination_memory(integrals: int) -> int:
    return 2000 * integrals


def link_memory(integrals: int, integrals_below: int, with_vectors: bool) -> int:
    return 2500 * integrals + (200 if with_vectors else 100) * integrals_below


def basis_memory(integrals: int) -> int:
    return 500 * integrals


def selection_memory(integrals_in_subsystem: int) -> int:
    """Also the peak of trimming."""
    return 300 * integrals_in_subsystem


def replay_memory(nodes: int) -> int:
    return 600 * nodes


def taylor_memory(nodes: int) -> int:
    return 500 * nodes


def reconstruction_memory(coefficients: int, samples: int) -> int:
    return coefficients * (200 + 70 * samples)


def cut_work(integrals: int, is_hard: bool) -> float:
    """Rows grow with the block where no triangle rule keeps them short."""
    return integrals * (2e-6 + is_hard * 6e-8 * math.sqrt(integrals))


def link_work(integrals: int, is_hard: bool, integrals_below: int, with_vectors: bool) -> float:
    if with_vectors:
        return cut_work(integrals, is_hard) + 2e-6 * integrals + 8e-7 * integrals_below
    return 0.6 * cut_work(integrals, is_hard) + 2e-7 * integrals_below


def basis_work(integrals: int, is_hard: bool) -> float:
    return 0.1 * cut_work(integrals, is_hard)


def selection_work(integrals_in_subsystem: int, in_rounds: bool = False) -> float:
    """Without rounds, also the work of trimming."""
    return (2e-6 if in_rounds else 3e-7) * integrals_in_subsystem


def replay_work(nodes: int) -> float:
    return 2e-6 * nodes


def later_replays(open_coefficients: int) -> float:
    """After the round at work. Each round leaves a few times fewer coefficients open."""
    return max(1.5 * math.log((open_coefficients + 1) / 30), 0.5)


def taylor_work(nodes: int, passes: int) -> float:
    """A pass serves as many targets as there are lanes."""
    return 4e-6 * nodes * (1 + passes)


def modular_rules_work(coefficients: int) -> float:
    return 2e-6 * coefficients


def exchange_work(coefficients: int, masters: int) -> float:
    return coefficients * (5e-7 + 1e-9 * masters)


def reconstruction_work(coefficients: int) -> float:
    return 5e-6 * coefficients


def finishing_work(coefficients: int, basis: str) -> float:
    """The change of basis and the output, which take one core."""
    return coefficients * (2.5e-5 if basis == "finite" else 5e-6)


def exact_work(elimination_work: float, highest_targets: float) -> float:
    """All that follows the choice of masters, before the trace is known. A trace grows far
    more slowly than the targets of the highest level, and a thousand need nearly all that any
    number would."""
    return 2.2 * elimination_work * math.pow(min(highest_targets / 1000, 1), 0.3)
