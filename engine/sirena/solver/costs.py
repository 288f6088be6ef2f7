"""Peaks of the tasks' memory, in bytes, fitted to three- and four-loop runs.

They count the inputs that a task maps, and are good to a factor of about three.
"""


def elimination_memory(integrals: int) -> int:
    return 2000 * integrals


def link_memory(integrals: int, integrals_below: int) -> int:
    return 2500 * integrals + 200 * integrals_below


def selection_memory(integrals_in_subsystem: int) -> int:
    """Also the peak of trimming."""
    return 500 * integrals_in_subsystem


def replay_memory(nodes: int) -> int:
    return 600 * nodes


def reconstruction_memory(coefficients: int, samples: int) -> int:
    return coefficients * (200 + 70 * samples)
