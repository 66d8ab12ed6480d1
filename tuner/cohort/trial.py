"""Walks every person under every law, on all the cores."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import redirect_stdout
from functools import partial
from itertools import islice
from typing import NamedTuple

from devices.errors import InputError
from tuner.balancing.failures import LawFailure
from tuner.cohort.scores import Score, score
from tuner.cohort.walks import Landing, landings
from tuner.config.schema import Config, Trigger
from tuner.control.controller import Controller
from tuner.laws.deadline import offline
from tuner.laws.source import LawSource
from tuner.simulation import make_walker


class Result(NamedTuple):
    seed: int
    walk: list[Landing]
    score: Score | None  # None if the walk was cut short
    cut_short: LawFailure | None


def simulated(config: Config, leg: str | None) -> Config:
    """With no sensor and no other trigger. A stimulator stays for its steps, and is not opened."""
    walker = config.walker.model_copy(update={"leg": leg or config.walker.leg})
    changes = {"walker": walker, "sensor": None, "trigger": Trigger(), "calf": None}
    return config.model_copy(update=changes)


def trial(
    config: Config, laws: Sequence[LawSource], seeds: Sequence[int], strides: int
) -> Iterator[list[Result]]:
    """For each person in turn, a result for each law."""
    work = partial(_under_each_law, config, laws, strides)
    if (processes := min(os.cpu_count() or 1, len(seeds), 60)) == 1:  # Windows allows 61
        yield from map(work, seeds)
        return
    context, ignore = multiprocessing.get_context("spawn"), (signal.SIGINT, signal.SIG_IGN)
    pool = ProcessPoolExecutor(processes, context, signal.signal, ignore)
    try:
        yield from pool.map(work, seeds)
    except BrokenExecutor:
        raise InputError(
            "A process died while it walked. If a law ended it, try that law alone with "
            "`tuner run --headless --law`; if memory ran out, close other programs."
        ) from None
    finally:
        for worker in multiprocessing.active_children():  # after Ctrl-C, no walk is waited for
            worker.terminate()
        pool.shutdown(cancel_futures=True)


def _under_each_law(
    config: Config, laws: Sequence[LawSource], strides: int, seed: int
) -> list[Result]:
    with redirect_stdout(sys.stderr):  # what a law prints stays out of the table
        return [_walked(config, law, strides, seed) for law in laws]


def _walked(config: Config, law: LawSource, strides: int, seed: int) -> Result:
    controller = Controller(config, law.maker(offline))
    walk = list(islice(landings(make_walker(config, seed), controller, config), strides))
    if controller.law_failure is None and len(walk) == strides:
        return Result(seed, walk, score(walk), None)
    other = LawFailure(controller.fault or "no_strides", "the strides could not be followed", "")
    return Result(seed, walk, None, controller.law_failure or other)
