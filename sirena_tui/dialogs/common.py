"""The dialogs that can be opened from the first screen, which reaches them through `doors`."""

from sirena_tui.dialogs.confirm import Confirm
from sirena_tui.dialogs.export_dialog import ExportDialog
from sirena_tui.dialogs.file_dialog import FileDialog
from sirena_tui.dialogs.help import Help
from sirena_tui.dialogs.picker import Entry, Picker

__all__ = ["Confirm", "Entry", "ExportDialog", "FileDialog", "Help", "Picker"]
