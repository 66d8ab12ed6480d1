"""What the benchmarks share: the cores, tables, targets, and the measure of settling."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

import numpy as np

from estimation.gait import Array
from tuner.config.schema import Config
from tuner.offline import summary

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


def with_target(config: Config, **keys: object) -> Config:
    return config.model_copy(update={"target": config.target.model_copy(update=keys)})


def settled_at(errors_deg: Array) -> int:
    return summary.settled_at(errors_deg) or NEVER


def stride_percentile(strides: Iterable[int], percent: float) -> str:
    value = np.percentile(list(strides), percent, method="higher")
    return "never" if value >= NEVER - 1 else str(value)
