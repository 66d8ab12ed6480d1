"""MATLAB's cell arrays, struct arrays and objects as nodes, whichever version of file held them."""

from collections import Counter

import numpy as np

from devices.recordings.containers.tree import Group, Node, Numbers, Unread, scalar, text

TABLE = Unread(
    "is a MATLAB table or another object, which only MATLAB can read. There, write it as CSV "
    "with writetable or writetimetable."
)
_TITLES = ("name", "label", "location", "position", "placement")
_MOST_IN_A_SAMPLE = 4  # a quaternion


def from_cells(cells: list[Node], shape: tuple[int, ...]) -> Node:
    """`cells` are row by row."""
    if all(cell is None or isinstance(cell, list) for cell in cells):
        return [text(cell) for cell in cells]
    width = shape[-1]
    names, body = [text(cell) for cell in cells[:width]], cells[width:]
    if len(shape) == 2 and all(names) and body:  # a header, as readcell leaves it
        if len(body) == width == len(set(names)):
            return dict(zip(names, body, strict=True))
        if all(cell is None or isinstance(cell, list) or scalar(cell) is not None for cell in body):
            values = np.array([scalar(cell) for cell in body], dtype=float).reshape(-1, width)
            worded = np.isnan(values).all(axis=0)
            if not worded.any() or len(set(names)) < width:
                return Numbers(values, {"columns": names})
            return {
                name: list(map(text, body[n::width])) if worded[n] else Numbers(values[:, n])
                for n, name in enumerate(names)
            }
    if all(scalar(cell) is not None for cell in cells):
        return Numbers(np.array([scalar(cell) for cell in cells]).reshape(shape).squeeze())
    # Each is a group, or arrays of one length would be taken for the columns of one sensor.
    return _numbered([cell if isinstance(cell, dict) else {"data": cell} for cell in cells])


def from_structs(structs: list[Group]) -> Node:
    if len(structs) < 2:
        return structs[0] if structs else None
    fields = {name: [struct.get(name) for struct in structs] for name in structs[0]}
    if any(_is_large(node) for nodes in fields.values() for node in nodes):
        return _numbered(structs)
    return {name: _stacked(nodes) for name, nodes in fields.items()}  # a struct for each sample


def _is_large(node: Node) -> bool:
    if isinstance(node, dict):
        return any(map(_is_large, node.values()))
    return isinstance(node, Numbers) and node.values.size > _MOST_IN_A_SAMPLE


def _stacked(nodes: list[Node]) -> Node:
    if len(groups := [node for node in nodes if isinstance(node, dict)]) == len(nodes):
        return from_structs(groups)
    shapes = {node.values.shape for node in nodes if isinstance(node, Numbers)}
    if len(shapes) != 1 or len(shape := shapes.pop()) > 1:
        return [text(node) for node in nodes]
    lost = np.full(shape, np.nan)
    return Numbers(np.array([node.values if isinstance(node, Numbers) else lost for node in nodes]))


def _numbered(groups: list[Group]) -> Group:
    """Each by its own name if it has one to itself, and otherwise by its number from 1."""
    titles = [
        next(filter(None, (text(n) for key, n in group.items() if key.lower() in _TITLES)), "")
        for group in groups
    ]
    seen = Counter(titles)
    return {
        title if title and seen[title] == 1 and not title.isdigit() else str(number): group
        for number, (title, group) in enumerate(zip(titles, groups, strict=True), 1)
    }
