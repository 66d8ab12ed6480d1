"""What stands beside a group's arrays with a label for each row, and so may tell sensors apart."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from devices.recordings.containers import captions
from devices.recordings.containers.source import NUMBER_BYTES, Allowance
from devices.recordings.containers.tree import Group, Node, Numbers, Unread, texts
from devices.recordings.parts import NumberPart

_MOST_CODES = 64


def labels_in(group: Group) -> Group:
    """Its lists of text, its vectors of a few whole numbers, and what cannot be read."""
    return {
        name: node
        for name, node in group.items()
        if isinstance(node, Unread) or len(texts(node)) > 1 or _are_codes(name, node)
    }


def labelled(part: NumberPart, around: Sequence[Group], allowance: Allowance) -> NumberPart:
    """`around` are the labels in its own group, and then in those that hold it."""
    rows, width = part.values.shape
    labels: dict[str, list[str]] = {}
    for name, node in (each for group in around for each in group.items()):
        cells = node.values if isinstance(node, Numbers) else texts(node)
        if len(cells) == rows > width and name not in (*part.names, *labels):
            allowance.spend(rows * NUMBER_BYTES)
            labels[name] = cells if isinstance(cells, list) else [f"{n:.0f}" for n in cells]
    unread = ", ".join(name for name, node in around[0].items() if isinstance(node, Unread))
    note = f"{unread} could not be read; if that tells sensors apart, save each sensor by itself"
    return replace(part, labels=labels, notes=(note,) if unread else ())


def _are_codes(name: str, node: Node) -> bool:
    if not isinstance(node, Numbers) or node.values.ndim != 1:
        return False
    signal = captions.clock_of(name) is not None or re.search(r"(?i)[xyz]$", name)
    codes = np.unique(node.values[:: 1 + len(node.values) // 10_000]).astype(float)
    few = not signal and 2 <= len(codes) <= _MOST_CODES
    return bool(few and (node.values == np.round(node.values.astype(float))).all())
