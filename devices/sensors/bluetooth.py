"""The one place that imports bleak, which is an optional extra."""

from types import ModuleType

from devices.errors import DeviceError


def load_bleak() -> ModuleType:
    try:
        import bleak
    except ImportError:
        raise DeviceError(
            "no_bluetooth",
            'The Movella DOT needs an extra. In the clone, run: python -m pip install ".[dot]"',
        ) from None
    return bleak


def unavailable(error: Exception) -> DeviceError:
    """Each system's Bluetooth fails in exceptions of its own."""
    said = str(error.args[0] if error.args and not isinstance(error, OSError) else error)
    return DeviceError(
        "no_bluetooth",
        f"Bluetooth cannot be used ({said.rstrip('.') or type(error).__name__}). "
        "Switch it on, and allow this program to use it.",
    )
