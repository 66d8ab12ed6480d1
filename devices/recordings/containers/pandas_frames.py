"""The columns of a DataFrame that pandas saved as HDF5. Its pickles are never run."""

import pickletools
import re

import numpy as np

from devices.recordings.containers.tree import Group, Node, Numbers, Unread, subgroup, text, texts

_PICKLED = Unread("is kept by pandas as a pickle. Save it with format='table', or as CSV.")


def columns(group: Group) -> Group | None:
    """None if the group is no frame."""
    kind = text(group.get("pandas_type"))
    if kind == "frame":
        return _fixed(group)
    return _table(group, subgroup(group, "table")) if kind == "frame_table" else None


def _fixed(group: Group) -> Group:
    found: Group = {}
    if isinstance(index := group.get("axis1"), Numbers):
        name = text(index.about.get("name"))
        found |= _index(index, "" if name == "N." else name, text(index.about.get("kind")))
    for key, block in group.items():
        if re.fullmatch(r"block\d+_values", key):
            items = key.replace("values", "items")
            names = _labels(group.get(items)) or _joined_levels(group, items)
            found |= _block(block, names, text(_about(block).get("value_type")))
    return found


def _table(group: Group, table: Group) -> Group:
    found: Group = {}
    if isinstance(index := table.get("index"), Numbers):
        info = _pickled(group.get("info"))
        named = "index_name" in info[:-1] and info[info.index("index_name") + 1]
        found |= _index(index, named or "", text(table.get("index_kind")))
    for key in _pickled(group.get("values_cols")):
        names = _pickled(table.get(f"{key}_kind"))
        found |= _block(table.get(key), names, text(table.get(f"{key}_dtype")))
    return found


def _index(index: Numbers, name: str, kind: str) -> Group:
    about = _time_unit(kind)
    return {"time" if about else name or "index": Numbers(index.values, about)}


def _block(block: Node, names: list[str], kind: str) -> Group:
    if isinstance(block, list) and names:
        return {name: block[n :: len(names)] for n, name in enumerate(names)}
    if not isinstance(block, Numbers):
        return {", ".join(names) or "data": block or _PICKLED}
    values = block.values.reshape(-1, 1) if block.values.ndim < 2 else block.values
    if values.shape[1] != len(names):
        return {"data": Numbers(block.values)}
    return {name: Numbers(values[:, n], _time_unit(kind)) for n, name in enumerate(names)}


def _time_unit(kind: str) -> Group:
    found = re.match(r"(?:datetime|timedelta)64(?:\[(\w+))?", kind)
    return {"units": [found[1] or "ns"]} if found else {}


def _about(node: Node) -> Group:
    return node.about if isinstance(node, Numbers) else {}


def _labels(node: Node) -> list[str]:
    if isinstance(node, Numbers):  # a frame with no names numbers its columns from 0
        return [f"column {int(number) + 1}" for number in node.values.flat]
    return texts(node)


def _joined_levels(group: Group, items: str) -> list[str]:
    levels: list[list[str]] = []
    while isinstance(codes := group.get(f"{items}_label{len(levels)}"), Numbers):
        names = _labels(group.get(f"{items}_level{len(levels)}"))
        levels.append([names[code] for code in np.atleast_1d(codes.values)])
    return [" ".join(words) for words in zip(*levels, strict=True)]


def _pickled(node: Node) -> list[str]:
    """The texts in a pickle, in their order."""
    try:
        steps = list(pickletools.genops(text(node).encode("latin-1", "replace")))
    except ValueError:
        return []
    return [value for step, value, _ in steps if step.name == "UNICODE" and isinstance(value, str)]
