"""What MAT and HDF5 files have in common: named arrays and texts, in nested groups."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from devices.recordings.containers.source import NUMBER_BYTES, Allowance

DEEPEST = 40
NODE_BYTES = 100  # what even an empty member is charged, so that their number is bounded


@dataclass(frozen=True, eq=False)
class Numbers:
    values: NDArray[Any]  # a number, a vector or a matrix
    about: "Group" = field(default_factory=dict)  # its attributes


@dataclass(frozen=True)
class Unread:
    """What may hold the samples, but cannot be read."""

    cause_and_cure: str


Group = dict[str, "Node"]
Node = Group | Numbers | list[str] | Unread | None


def is_table(shape: tuple[int, ...], dtype: np.dtype[Any]) -> bool:
    return dtype.kind in "biuf" and 0 not in shape and sum(size > 1 for size in shape) <= 2


def numbers(values: NDArray[Any], allowance: Allowance) -> Numbers | None:
    if not is_table(values.shape, values.dtype):
        return None
    allowance.spend(values.size * NUMBER_BYTES)
    return Numbers(values.squeeze())


def scalar(node: Node) -> float | None:
    return float(node.values) if isinstance(node, Numbers) and node.values.ndim == 0 else None


def text(node: Node) -> str:
    return node[0] if isinstance(node, list) and len(node) == 1 else ""


def texts(node: Node) -> list[str]:
    return node if isinstance(node, list) else []


def subgroup(node: Node, name: str) -> Group:
    """Empty if there is none."""
    child = node.get(name) if isinstance(node, dict) else None
    return child if isinstance(child, dict) else {}


def first_unread(node: Node, path: str = "") -> str | None:
    if isinstance(node, Unread):
        return f"{path} {node.cause_and_cure}"
    children = node.items() if isinstance(node, dict) else ()
    found = (first_unread(child, f"{path}/{name}".lstrip("/")) for name, child in children)
    return next(filter(None, found), None)
