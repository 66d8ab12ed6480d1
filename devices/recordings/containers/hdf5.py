"""HDF5 files as a tree. A group's attributes stand among its members."""

from typing import Any

from devices.recordings.containers import apdm, pandas_frames
from devices.recordings.containers.datasets import attributes, load, members, opened, plain_node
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
)
from devices.recordings.parts import Part


def read(source: Source) -> list[Part]:
    with opened(source) as file:
        root = _group(file, source.allowance, seen={file["/"]}, depth=0)
    return parts_in(apdm.monitors(root) or root, source)


def _group(group: Any, allowance: Allowance, seen: set[Any], depth: int) -> Group:
    nodes = attributes(group)
    for name, item in members(group).items():
        allowance.spend(NODE_BYTES)
        if isinstance(item, Unread):
            nodes[name] = item
        elif hasattr(item, "dtype"):
            nodes[name] = _dataset(item, allowance)
        elif item not in seen and depth < DEEPEST:  # a group can be linked into itself
            seen.add(item)
            nodes[name] = _group(item, allowance, seen, depth + 1)
    return pandas_frames.columns(nodes) or nodes


def _dataset(dataset: Any, allowance: Allowance) -> Node:
    if dataset.shape is None:
        return None
    item, shape = dataset.dtype.base, dataset.shape + dataset.dtype.shape
    if not (item.names or item.kind in "OS" or is_table(shape, item)):
        return None
    if isinstance(values := load(dataset, allowance), Unread):
        return values
    if item.names:
        return attributes(dataset) | _fields(values)
    node = plain_node(values)
    return Numbers(node.values, attributes(dataset)) if isinstance(node, Numbers) else node


def _fields(records: Any) -> Group:
    return {
        name: _fields(records[name]) if records.dtype[name].names else plain_node(records[name])
        for name in records.dtype.names
    }
