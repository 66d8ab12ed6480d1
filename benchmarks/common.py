"""What the benchmarks share: the flags, the cores, tables, targets, and the measure of settling."""

import argparse
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from math import inf
from typing import NoReturn, TypeVar

from estimation.gait import Array
from tuner.config.schema import Config
from tuner.offline import summary

T = TypeVar("T")
R = TypeVar("R")

NEVER = inf  # as a stride's number
CANNOT_RUN_HERE = 77  # an exit status, which `benchmarks.figures --quick` takes for a skip
LEG_NAMES = {"mild": "Mild leg", "wide": "Wide leg", "myoleg": "MyoLeg"}


def parser(method: str | None) -> argparse.ArgumentParser:
    """With the flag that every script takes."""
    made = argparse.ArgumentParser(
        description=method, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    made.add_argument(
        "--quick", action="store_true", help="only check that it runs; the figures mean nothing"
    )
    return made


def cannot_run_here(reason: str) -> NoReturn:
    print(reason, file=sys.stderr)
    raise SystemExit(CANNOT_RUN_HERE)


def on_all_cores(work: Callable[[T], R], items: Iterable[T]) -> list[R]:
    with ProcessPoolExecutor() as pool:
        return list(pool.map(work, items))


def print_table(
    heading: Sequence[str], rows: Iterable[Sequence[object]], caption: str = ""
) -> None:
    if caption:
        print(caption, end="\n\n")
    for row in (heading, ["---"] * len(heading), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print()


def with_target(config: Config, **keys: object) -> Config:
    return config.model_copy(update={"target": config.target.model_copy(update=keys)})


def settled_at(errors_deg: Array) -> float:
    return summary.settled_at(errors_deg) or NEVER
