"""Which kind of container a file is, by its first bytes."""

import gzip
import zlib
from pathlib import Path
from typing import Literal

from devices.text import GZIP

Kind = Literal["zip", "xls", "C3D", "MAT", "MAT 7.3", "HDF5", "XDF"]

HEAD_BYTES = 4096 + 8
_HDF5 = b"\x89HDF\r\n\x1a\n"
_HDF5_OFFSETS = (0, 512, 1024, 2048, 4096)  # after a block of the user's own, if there is one
C3D_BLOCK_BYTES = 512
_C3D_PROCESSORS = (b"T", b"U", b"V")  # Intel, DEC, MIPS


def is_container(path: Path) -> bool:
    try:
        # A pipe is left alone, since a look at it would use up its first bytes.
        return path.is_file() and kind_of(head_of(path), path.name) is not None
    except (OSError, EOFError, zlib.error):
        return False


def head_of(path: Path) -> bytes:
    with path.open("rb") as file:
        zipped = file.peek(2)[:2] == GZIP
        return (gzip.GzipFile(fileobj=file) if zipped else file).read(HEAD_BYTES)


def kind_of(head: bytes, name: str) -> Kind | None:
    """The name only helps with the kinds that have a weak mark, or none."""
    suffix = name.lower().removesuffix(".gz").rpartition(".")[2]
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08")):
        return "zip"
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return "xls"
    if head.startswith(b"XDF:"):
        return "XDF"
    if any(head.startswith(_HDF5, offset) for offset in _HDF5_OFFSETS):
        return "MAT 7.3" if head.startswith(b"MATLAB") else "HDF5"
    if head[124:128] in (b"\x00\x01IM", b"\x01\x00MI") or head.startswith(b"MATLAB 5.0 MAT"):
        return "MAT"
    if suffix == "mat" and head[12:16] == bytes(4) and any(head[:12]):  # version 4 has no mark
        return "MAT"
    return "C3D" if _is_c3d(head, suffix) else None


def _is_c3d(head: bytes, suffix: str) -> bool:
    # The second byte is "P", as in some text; but text has no zeros so early.
    if head[1:2] != b"P" or head[0] < 2 or 0 not in head[:24]:
        return False
    at = (head[0] - 1) * C3D_BLOCK_BYTES + 3
    return suffix == "c3d" or head[at : at + 1] in _C3D_PROCESSORS
