"""The views that a start seldom shows first. They load in the background."""

from sirena_tui.dialogs import export_dialog, help  # noqa: F401  So that no key waits for them.
from sirena_tui.views.masters.view import MastersView
from sirena_tui.views.parameters.view import ParametersView
from sirena_tui.views.results.view import ResultsView
from sirena_tui.views.runs.view import RunsView

VIEWS = {view.NAME: view for view in (ParametersView, MastersView, ResultsView, RunsView)}
