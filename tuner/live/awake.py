"""Holds off sleep and the screen lock, either of which would leave a walk with no stop."""

from collections.abc import Iterator
from contextlib import contextmanager

from wakepy import keep

from tuner.config.schema import Config
from tuner.text.words import with_cure


@contextmanager
def kept_awake(config: Config) -> Iterator[list[str]]:
    """Gives a warning if the system does not allow it, and a real stimulator is in use."""
    with keep.presenting(on_fail="pass") as mode:
        yield [with_cure("may_sleep")] if config.stimulator and not mode.active else []
