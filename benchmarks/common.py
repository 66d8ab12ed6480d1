"""What the benchmarks share: the cores, tables, and the measure of settling."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

import numpy as np

from estimation.gait import Array

T = TypeVar("T")
R = TypeVar("R")

NEVER = 999


def on_all_cores(work: Callable[[T], R], items: Iterable[T]) -> list[R]:
    with ProcessPoolExecutor() as pool:
        return list(pool.map(work, items))


def print_table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (heading, ["---"] * len(heading), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print()


def settled_at(errors_deg: Array) -> int:
    """The first of five strides running with both angles within 2°, counting from 1."""
    inside = (np.abs(errors_deg) <= 2.0).all(axis=1)
    return next((n + 1 for n in range(len(inside) - 4) if inside[n : n + 5].all()), NEVER)


def stride_percentile(strides: Iterable[int], percent: float) -> str:
    value = np.percentile(list(strides), percent, method="higher")
    return "never" if value >= NEVER - 1 else str(value)
