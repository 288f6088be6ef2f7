"""A container that only places its children."""

from textual.containers import Container


class Panes(Container):
    # Otherwise Textual renders each row behind the children, whenever a view is shown.
    BLANK = True
