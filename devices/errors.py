"""Errors that a user can cure. Their text names the cause and the cure."""


class InputError(ValueError):
    """A file, setting or argument that cannot be used."""
