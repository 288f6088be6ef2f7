"""The modules that the first screen does not need. Each is imported at its first use."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "dialogs",
    "engine",
    "epsilon_orders",
    "exports",
    "outliers",
    "parameter_file",
    "parser",
    "result_thread",
    "stored_result",
    "text_file",
]


class _Door:
    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> object:
        return getattr(import_module(self._module), name)


if TYPE_CHECKING:
    from sirena.bases import epsilon_orders
    from sirena.reading import files as text_file
    from sirena.reading import options as parameter_file
    from sirena.reading import problem as parser
    from sirena.runs import engine
    from sirena.solver import outliers
    from sirena.writing import export as exports
    from sirena.writing.stored import reader as stored_result
    from sirena_tui.dialogs import common as dialogs
    from sirena_tui.state import result_thread
else:
    epsilon_orders = _Door("sirena.bases.epsilon_orders")
    text_file = _Door("sirena.reading.files")
    parameter_file = _Door("sirena.reading.options")
    parser = _Door("sirena.reading.problem")
    engine = _Door("sirena.runs.engine")
    stored_result = _Door("sirena.writing.stored.reader")
    outliers = _Door("sirena.solver.outliers")
    exports = _Door("sirena.writing.export")
    dialogs = _Door("sirena_tui.dialogs.common")
    result_thread = _Door("sirena_tui.state.result_thread")
