"""MAT files up to version 7, through scipy."""

import struct
import warnings
import zlib
from dataclasses import replace
from typing import IO, Any

import numpy as np

from devices.recordings.containers import matlab
from devices.recordings.containers.isolation import confine
from devices.recordings.containers.source import Allowance, Source
from devices.recordings.containers.tabling import parts_in
from devices.recordings.containers.tree import DEEPEST, NODE_BYTES, Group, Node, numbers
from devices.recordings.parts import Part

_HEADER_BYTES = 128
_COMPRESSED = 15
_STEP_BYTES = 1 << 14  # zlib unpacks that to 17 MB at most


def read(source: Source) -> list[Part]:
    from scipy.io import loadmat

    with source.path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        confine(_unpacked_bytes(source, file))
        file.seek(0)
        variables = loadmat(file)
    root: Group = {
        _name(name, value): _node(value, source.allowance, depth=0)
        for name, value in variables.items()
        if not name.startswith("__")
    }
    return parts_in(root, source)


def _unpacked_bytes(source: Source, file: IO[bytes]) -> int:
    """Found by unpacking each variable and keeping none, since no size is stated for it."""
    size_bytes, allowance = source.path.stat().st_size, replace(source.allowance)
    header = file.read(_HEADER_BYTES)
    if 0 in header[:4]:  # version 4, which packs nothing
        return size_bytes
    order = "<" if header.endswith(b"IM") else ">"
    while len(tag := file.read(8)) == 8:
        kind, left_bytes = struct.unpack(f"{order}II", tag)
        if (end := file.tell() + left_bytes) > size_bytes:
            raise source.damaged("MAT")
        if kind == _COMPRESSED:
            stream = zlib.decompressobj()
            while not stream.eof and (block := file.read(min(_STEP_BYTES, end - file.tell()))):
                allowance.spend(len(stream.decompress(block)))
        else:
            allowance.spend(left_bytes)
        file.seek(end)
    return allowance.spent_bytes - source.allowance.spent_bytes


def _is_object(value: Any) -> bool:
    return type(value).__name__ == "MatlabOpaque"


def _name(name: str, value: Any) -> str:
    """Some versions of scipy call every object "None", and keep its name in a field."""
    if name == "None" and _is_object(value) and "s0" in value.dtype.names:
        return bytes(value["s0"][0]).decode(errors="replace")
    return name


def _node(value: Any, allowance: Allowance, depth: int) -> Node:
    allowance.spend(NODE_BYTES)
    if _is_object(value):
        return matlab.TABLE
    if not isinstance(value, np.ndarray) or not value.size or depth > DEEPEST:
        return None
    if fields := value.dtype.names:
        return matlab.from_structs(
            [{key: _node(each[key], allowance, depth + 1) for key in fields} for each in value.flat]
        )
    if value.dtype.kind == "O":
        cells = [_node(cell, allowance, depth + 1) for cell in value.flat]
        return matlab.from_cells(cells, value.shape)
    if value.dtype.kind == "U":
        return [str(line).strip(" \0") for line in value.flat]
    return numbers(value, allowance)
