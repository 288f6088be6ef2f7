"""The Input view."""
