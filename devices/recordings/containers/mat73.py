"""MAT files of version 7.3. They are HDF5 files, with every array transposed."""

from typing import Any

import numpy as np

from devices.recordings.containers import matlab
from devices.recordings.containers.datasets import attributes, load, members, opened
from devices.recordings.containers.source import Allowance, Source
from devices.recordings.containers.tabling import parts_in
from devices.recordings.containers.tree import (
    DEEPEST,
    NODE_BYTES,
    Group,
    Node,
    Numbers,
    Unread,
    is_table,
    text,
)
from devices.recordings.parts import Part


def read(source: Source) -> list[Part]:
    with opened(source) as file:
        root: Group = {
            name: _node(item, source.allowance, ())
            for name, item in members(file).items()
            if not name.startswith("#")  # what cells and objects point to
        }
    return parts_in(root, source)


def _node(item: Any, allowance: Allowance, around: tuple[Any, ...]) -> Node:
    allowance.spend(NODE_BYTES)
    if isinstance(item, Unread):
        return item
    about = attributes(item)
    if "MATLAB_object_decode" in about:
        return matlab.TABLE
    if {"MATLAB_empty", "MATLAB_sparse"} & set(about) or item in around or len(around) > DEEPEST:
        return None
    around = (*around, item)
    if not hasattr(item, "dtype"):
        return _struct(members(item), allowance, around)
    if _is_references(item):
        return matlab.from_cells(_referred(item, allowance, around), item.shape[::-1])
    if not is_table(item.shape or (), item.dtype):
        return None
    if isinstance(values := load(item, allowance), Unread):
        return values
    if text(about.get("MATLAB_class")) == "char":
        rows = np.atleast_2d(values.T).astype("<u2")
        return [row.tobytes().decode("utf-16-le", "replace").strip(" \0") for row in rows]
    return Numbers(values.T.squeeze())


def _struct(fields: dict[str, Any], allowance: Allowance, around: tuple[Any, ...]) -> Node:
    # In an array of structs each field is a list of references, and unlike a cell has no class.
    if fields and all(_is_references(f) and "MATLAB_class" not in f.attrs for f in fields.values()):
        columns = [_referred(field, allowance, around) for field in fields.values()]
        rows = zip(*columns, strict=True)
        return matlab.from_structs([dict(zip(fields, row, strict=True)) for row in rows])
    return {name: _node(field, allowance, around) for name, field in fields.items()}


def _is_references(item: Any) -> bool:
    import h5py

    return isinstance(item, h5py.Dataset) and h5py.check_ref_dtype(item.dtype) is not None


def _referred(item: Any, allowance: Allowance, around: tuple[Any, ...]) -> list[Node]:
    if isinstance(references := load(item, allowance), Unread):
        return [references] * item.size
    file = item.file
    return [_node(file[each], allowance, around) if each else None for each in references.T.flat]
