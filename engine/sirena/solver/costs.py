"""Rough peaks of the tasks' memory, in bytes, fitted to three- and four-loop runs."""

from __future__ import annotations


def elimination_memory(integrals: int) -> int:
    return 1000 * integrals


def link_memory(integrals: int) -> int:
    return 2000 * integrals


def selection_memory(integrals: int) -> int:
    return 50 * integrals


def replay_memory(nodes: int) -> int:
    return 1000 * nodes


def reconstruction_memory(coefficients: int, samples: int) -> int:
    return coefficients * (200 + 70 * samples)
