"""From a container to its parts, through the reader of its kind."""

from pathlib import Path

from devices.errors import InputError
from devices.recordings.containers import archive
from devices.recordings.containers.kinds import head_of, kind_of
from devices.recordings.containers.source import Allowance, Source
from devices.recordings.parts import Part


def parts_of(path: Path, largest_bytes: int) -> list[Part]:
    """At least one part, in the file's own order. Raises `InputError`."""
    source = Source(path, str(path), Allowance(str(path), largest_bytes))
    try:
        source.allowance.check(path.stat().st_size)
        parts = _read(source)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if not parts:
        raise InputError(f"{path} holds no table of numbers. Give an export of the sensor.")
    return parts


def _read(source: Source) -> list[Part]:
    if kind_of(head_of(source.path), source.label) != "zip":
        raise InputError(f"{source.label} cannot be read. Save it as CSV.")
    with archive.opened(source) as zipped:
        return archive.read(source, zipped, lambda _: [])
