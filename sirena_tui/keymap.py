"""Every action, named once for the keys, the bar of buttons, the palette and the help."""

from collections.abc import Iterable
from dataclasses import dataclass

from textual.binding import Binding, BindingType

_KEY_LABELS = {
    "question_mark": "?",
    "slash": "/",
    "colon": ":",
    "left_square_bracket": "[",
    "right_square_bracket": "]",
    "escape": "esc",
    "delete": "del",
}


@dataclass(frozen=True)
class Action:
    name: str
    """As Textual runs it: `save` calls `action_save`."""
    keys: str
    """Separated by spaces. The first is the one that is shown."""
    title: str
    help: str = ""
    button: bool = True

    def key_labels(self, typing: bool = False) -> list[str]:
        """While the user types in a field, the keys that would be text there are left out."""
        labels = [_KEY_LABELS.get(key, key).replace("ctrl+", "^") for key in self.keys.split()]
        return [label for label in labels if len(label) > 1 or not typing]


@dataclass(frozen=True)
class ViewInfo:
    title: str
    help: str
    shortcuts: tuple[Action, ...]
    """Actions of the whole app, whose buttons come first in this view."""
    actions: tuple[Action, ...]


def bindings(actions: Iterable[Action], at_once: bool = False) -> list[BindingType]:
    """With `at_once`, a plain key acts before the next is read: a slow link sends keys in bursts.

    Ctrl keys and Escape also work in a field, so they wait for the text typed before them.
    """
    return [
        Binding(key, action.name, priority=at_once and not key.startswith(("ctrl+", "escape")))
        for action in actions
        for key in action.keys.split()
    ]


RUN = Action("run", "r ctrl+r", "Run", "Reduce the input with the current parameters")
OPEN = Action("open", "o ctrl+o", "Open", "Open an input file or a JSON result")
EXAMPLES = Action("examples", "E", "Examples", "Open an example, or an input that you did not save")
EXPORT = Action("export", "x", "Export", "Write the result to a file, in any format")
HELP = Action("help", "question_mark ctrl+g f1", "Help", "Show the help")
PALETTE = Action("palette", "ctrl+p colon", "Commands", "Search all actions")
LEAVE = Action("leave", "escape", "Back", "Leave a field or a panel, so that plain keys act")
QUIT = Action("quit", "q ctrl+q", "Quit", "Leave the app; runs go on and edits are kept")
CLOSE = Action("close", "escape ctrl+c", "Close")
_CANCEL = Action("cancel", "c", "Cancel", "Stop the run and keep its checkpoints")
_RESUME = Action("resume", "u", "Resume", "Continue a stopped run from its checkpoints")
USUAL_DIGITS = 20
_NUMBERS = Action(
    "numbers",
    "n",
    "Numbers",
    f"Give every master a value, to {USUAL_DIGITS} digits or to the parameter digits",
)
_WRITE_OUTPUT = Action(
    "write_output", "W", "Write output", "Write the command's output file again, after a change"
)

VIEWS = {
    "input": ViewInfo(
        "Input",
        "Open, paste or type diagrams, or sum-integrals as lists or whole sums.",
        (RUN, OPEN, EXAMPLES),
        (
            Action("edit", "enter", "Edit", "Put the cursor in the editor"),
            Action("save", "s ctrl+s", "Save", "Save the input to its file"),
            Action("declare", "m", "Momenta", "Say what each momentum of the diagrams is"),
            Action("search", "slash", "Find", "Find text; Enter goes to the next place"),
            Action("go_to_error", "g", "Go to error", "Put the cursor on the error"),
            Action("edit_externally", "e", "$EDITOR", "Edit the input in your own editor"),
            Action("save_as", "S", "Save as", "Save the input under another name"),
            Action("new", "n", "New", "Start an empty input"),
            Action("discard", "D", "Discard edits", "Go back to the input as it was saved"),
            Action("wrap", "w", "Wrap", "Wrap long lines, or stop wrapping them"),
        ),
    ),
    "parameters": ViewInfo(
        "Parameters",
        "Set how the next run is done, and see what it will cost. ↑ ↓ move, ← → choose.",
        (RUN,),
        (
            Action("edit", "enter", "Edit", "Put the cursor in the form", button=False),
            Action("load", "l ctrl+l", "Load", "Load a parameter file"),
            Action("save", "s ctrl+s", "Save", "Save the parameters to a file"),
            Action("defaults", "D", "Defaults", "Set every parameter to its default"),
        ),
    ),
    "run": ViewInfo(
        "Run",
        "Watch a run. It has its own process, and goes on if you quit or the link drops.",
        (EXPORT, RUN),
        (
            _CANCEL,
            _RESUME,
            _NUMBERS,
            _WRITE_OUTPUT,
            Action(
                "zoom", "z enter", "Zoom", "Give the focused panel the whole view, or undo that"
            ),
            Action("verbose", "v", "Details", "Show or hide the log's details"),
        ),
    ),
    "masters": ViewInfo(
        "Masters",
        "Choose the masters that you can evaluate. Results follow without a new run.",
        (),
        (
            Action("fold", "enter space", "Products", "On the products' row: show or hide them"),
            Action("replace", "enter", "Replace", "List what could replace this master"),
            Action("adopt", "enter p", "Pin it", "In that list: pin the highlighted replacement"),
            Action("pin", "p", "Pin", "Pin the highlighted master"),
            Action("type", "t", "Type", "Type an integral, see its effect and pin it"),
            Action("unpin", "u delete", "Unpin", "Remove this master's pin"),
            Action("undo", "z ctrl+z", "Undo", "Undo the last change of pins or basis"),
            _WRITE_OUTPUT,
            _NUMBERS,
            Action(
                "card", "v", "Card", "Read this master's card, with its value, in the whole view"
            ),
            Action("basis", "b", "Basis", "Switch to another basis"),
            Action("move(-1)", "left_square_bracket shift+up", "Earlier", "Move this pin up"),
            Action("move(1)", "right_square_bracket shift+down", "Later", "Move this pin down"),
            Action("write_pins", "w", "Save pins", "Save the pins in the run's own input file"),
            Action("search", "slash", "Search", "Filter the masters by indices or topology"),
            Action("sort", "s", "Sort", "Sort by basis order, worst pole or uses"),
            Action("uses", "f", "Find uses", "Show the rules that use this master"),
            Action("unpin_all", "U", "Unpin all", "Remove every pin, also those without effect"),
        ),
    ),
    "results": ViewInfo(
        "Results",
        "Read the input's sums and the rules, and export them.",
        (EXPORT,),
        (
            Action("search", "slash", "Search", "Filter the rules by indices, topology or master"),
            Action("read", "enter", "Read", "Read this rule in the whole view"),
            _WRITE_OUTPUT,
            _NUMBERS,
            Action("show_series", "v", "Series", "Show the series in ε and the closed forms"),
            Action("hide_series", "v", "Hide series", "Show the rules alone again"),
            Action("plain", "p", "Plain text", "Show this rule as text for copying, or typeset it"),
            Action("combined", "c", "Sum", "Read the input's sum, or its next one"),
            Action("expand", "e", "Expand", "Set the order in ε of the series"),
            Action("copy", "y", "Copy", "Copy this rule to the terminal's clipboard"),
            Action("save_rule", "s", "Save rule", "Save this rule alone to a file"),
        ),
    ),
    "runs": ViewInfo(
        "Runs",
        "Running and past runs, also those of other terminals and of the sirena command.",
        (),
        (
            Action("attach", "enter", "Attach", "Watch this run, or reopen its result"),
            _RESUME,
            _CANCEL,
            Action("search", "slash", "Search", "Filter the runs by input, status or parameters"),
            Action("delete", "d delete", "Delete", "Delete this run and its checkpoints"),
            Action("free", "f", "Free disk", "Remove this run's checkpoints, and keep its result"),
            Action("load_input", "i", "Edit input", "Take this run's input and parameters"),
        ),
    ),
}

EVERYWHERE = (
    RUN,
    OPEN,
    EXAMPLES,
    EXPORT,
    *(
        Action(f"show('{name}')", str(number), view.title, f"Go to the {view.title} view")
        for number, (name, view) in enumerate(VIEWS.items(), 1)
    ),
    Action("next_view", "ctrl+n", "Next view", "Go to the next view, also from a field"),
    LEAVE,
    Action("interrupt", "ctrl+c", "Cancel", "Cancel the run, change or numbers under way"),
    PALETTE,
    HELP,
    Action("toggle_dark", "ctrl+t", "Light or dark", "Switch between the light and dark theme"),
    Action("toggle_colours", "T", "16 colours", "Use the terminal's own colours, or the app's"),
    QUIT,
)
