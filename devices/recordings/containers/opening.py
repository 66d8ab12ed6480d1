"""From a container to its parts, through the reader of its kind."""

import gzip
import zlib
from functools import partial
from pathlib import Path

from devices.errors import InputError
from devices.recordings.containers import archive, isolation, workbook
from devices.recordings.containers.kinds import head_of, kind_of
from devices.recordings.containers.source import Allowance, Source
from devices.recordings.parts import Part
from devices.text import GZIP

# The module that reads each binary kind, and the library that it needs.
_READERS = {
    "C3D": ("c3d", "ezc3d"),
    "HDF5": ("hdf5", "h5py"),
    "MAT": ("mat5", "scipy"),
    "MAT 7.3": ("mat73", "h5py"),
    "XDF": ("xdf", "pyxdf"),
}


def parts_of(path: Path, largest_bytes: int) -> list[Part]:
    """At least one part. Raises `InputError`."""
    source = Source(path, str(path), Allowance(str(path), largest_bytes))
    try:
        if path.stat().st_size > largest_bytes:
            raise InputError(
                f"{path} is over the limit of {largest_bytes / 1e6:g} MB. Export one trial or one "
                "sensor at a time."
            )
        parts = _read_plain_or_gzipped(source)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise source.damaged("gzip") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if not parts:
        raise InputError(f"{path} holds no table of numbers. Export it with the sensor's samples.")
    return parts


def _read_plain_or_gzipped(source: Source) -> list[Part]:
    with source.path.open("rb") as file:
        if file.peek(2)[:2] != GZIP:
            return _read(source, depth=0)
        with archive.unpacked(source, source.label, b"", gzip.GzipFile(fileobj=file)) as plain:
            return _read(plain, depth=0)


def _read(source: Source, depth: int) -> list[Part]:
    kind = kind_of(head_of(source.path), source.label)
    if kind == "zip":
        return _read_zip(source, depth)
    if kind == "xls":
        raise workbook.unsupported(source, "an old .xls workbook, or one with a password", depth)
    if kind is None:
        raise InputError(f"{source.label} is of no known kind. Export it as CSV.")
    module, library = _READERS[kind]
    source.require(library, kind)
    return isolation.read_apart(f"{__package__}.{module}", source, kind)


def _read_zip(source: Source, depth: int) -> list[Part]:
    with archive.opened(source) as zipped:
        names = set(zipped.namelist())
        if {"content.xml", "mimetype"} <= names:
            raise workbook.unsupported(source, "an OpenDocument file, such as .ods", depth)
        if "xl/workbook.bin" in names:
            raise workbook.unsupported(source, "a binary .xlsb workbook", depth)
        if "[Content_Types].xml" in names and any(name.startswith("xl/") for name in names):
            return workbook.read(source, zipped)
        if depth > 1:
            raise InputError(f"{source.label} is a zip file inside two others. Unpack them.")
        return archive.read(source, zipped, partial(_read, depth=depth + 1))
