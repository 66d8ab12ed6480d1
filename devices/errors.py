"""Errors that a user can cure. Their text names the cause and the cure."""


class InputError(ValueError):
    """A file, setting or argument that cannot be used."""


class DeviceError(Exception):
    """A sensor or stimulator that cannot be used, or has stopped working.

    `cause` is a short code for programs and sessions, such as `no_port` or `electrode`.
    """

    def __init__(self, cause: str, message: str) -> None:
        super().__init__(cause, message)
        self.cause = cause
        self.message = message

    def __str__(self) -> str:
        return self.message
