"""How often the [report of a study](study.md#the-results) finds a difference that is not there. It
should in no more than 5 % of studies, for each measure.

Each study has three conditions that are in truth the same. A study is a **false alarm** if any of
its three pairs is called higher or lower. The table pools the report's measures, and gives the
worst of them too. "Stride as the unit" is a t-test of all strides as if they were independent, with
the same allowance for three pairs.

**Simulated people** walk three equal blocks of 25 strides, of which 5 are skipped. Their muscles
tire meanwhile. The **real walks**, of stroke and multiple sclerosis, are cut into three blocks of
10 strides overground, or 20 on a treadmill after its first 30, and each person gives one walk. As
the blocks are equal, the order only decides their labels, so the same walks serve every order.
Each study draws its people and its seed anew. Studies share people, so the percentages are less
certain than their count suggests. For "Finds 2°", that much is added to one condition's toe lift.
"""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
from scipy import stats

from benchmarks.common import on_all_cores, parser, print_table
from benchmarks.trials import trials
from devices.recordings import Hints
from estimation.gait import Array
from tuner import load_config
from tuner.config.protocol import StudyProtocol
from tuner.live.fast import run_fast
from tuner.live.operator import Job, Request
from tuner.offline.analysis import find_records
from tuner.offline.conditions import COMPARED, study_of
from tuner.offline.paired import paired
from tuner.offline.walks import load_walk
from tuner.sessions.strides import StrideRecord, column
from tuner.study.order import order_for
from tuner.study.plan import Run, plan_for

PEOPLE, STUDIES = 240, 2000
REAL_SETS = ("stroke_overground", "stroke_hard", "stroke_treadmill", "multiple_sclerosis")
MODES = {"Simulated, manual": {"mode": "manual", "deep_ma": 20, "superficial_ma": 18}}
MODES["Simulated, automatic"] = {"mode": "auto"}


class Person(NamedTuple):
    """Each has a row for each block, as walked, and a column for each measure."""

    means: Array
    squares: Array  # the means of the squares
    counts: Array

    @classmethod
    def of(cls, blocks: list[list[StrideRecord]]) -> "Person":
        values = [np.ma.masked_invalid([column(rows, key) for key in COMPARED]) for rows in blocks]
        means, squares = ([(v**n).mean(axis=1).filled(np.nan) for v in values] for n in (1, 2))
        return cls(np.array(means), np.array(squares), np.array([v.count(axis=1) for v in values]))


def protocol(keys: dict[str, object], order: str = "given", seed: int = 0) -> StudyProtocol:
    blocks = [{"condition": name, "strides": 25, "skip_strides": 5, **keys} for name in "ABC"]
    return StudyProtocol.model_validate({"order": order, "seed": seed, "block": blocks})


def simulated(case: tuple[dict[str, object], int]) -> Person:
    config, (keys, seed) = load_config(), case
    plan = replace(plan_for(Run.new("null", protocol(keys), None), config), unattended=True)
    with TemporaryDirectory() as folder:
        job = Job(config, Path(folder) / "walk", seed, (Request("walk_block", (1,)),), plan=plan)
        run_fast(job, lambda event: None)
        study = study_of([load_walk(job.path, None, Hints())])
    return Person.of([study.people[0].counted.get(each, []) for each in study.conditions])


def real(quick: bool) -> list[Person]:
    people = {}
    for trial in trials(*(f"foot/{name}" for name in REAL_SETS), quick=quick):
        first, length = (30, 20) if "treadmill" in trial.folder.parent.name else (2, 10)
        first, length = (0, 2) if quick else (first, length)
        rows = [row for row, _ in find_records(trial.recording, trial.side, "travel") if row.valid]
        if len(rows := rows[first:]) >= 3 * length and trial.person not in people:
            people[trial.person] = Person.of([rows[n * length :][:length] for n in range(3)])
    return list(people.values())


def by_stride(study: Person) -> Array:
    """For each measure. Here the first axis is the person."""
    count = study.counts.sum(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean, square = (np.nansum(each * study.counts, axis=0) / count for each in study[:2])
        sd = np.sqrt((square - mean**2) * count / (count - 1))
        ps = [
            stats.ttest_ind_from_stats(mean[a], sd[a], count[a], mean[b], sd[b], count[b]).pvalue
            for a, b in ((0, 1), (0, 2), (1, 2))
        ]
    return (np.array(ps) < 0.05 / 3).any(axis=0)


def scores(case: tuple[list[Person], str, int, int]) -> list[str]:
    pool, order, size, studies = case
    rng, alarms, naive, found = np.random.default_rng(0), [], [], []
    known = np.isfinite([person.means for person in pool]).any(axis=(0, 1))
    for seed in range(studies):
        rule, drawn = protocol({"mode": "auto"}, order, seed), rng.permutation(len(pool))[:size]
        places = [np.argsort(order_for(rule, f"P{n}")) for n in range(1, size + 1)]
        people = [[each[at] for each in pool[n]] for n, at in zip(drawn, places, strict=False)]
        study = Person(*map(np.array, zip(*people, strict=True)))
        alarms.append(
            [any(t.clear for t in paired(each)) for each in study.means.transpose(2, 0, 1)]
        )
        naive.append(by_stride(study))
        found.append(paired(study.means[:, :, 0] + (0, 2, 0))[0].clear)
    rates, plain = (100 * np.mean(each, axis=0)[known] for each in (alarms, naive))
    return [f"{x:.1f}" for x in (rates.mean(), rates.max(), plain.mean(), 100 * np.mean(found))]


def main() -> None:
    quick = parser(__doc__).parse_args().quick
    people, studies = (4, 3) if quick else (PEOPLE, STUDIES)
    pools = {
        name: on_all_cores(simulated, [(keys, seed) for seed in range(people)])
        for name, keys in MODES.items()
    }
    pools["Real walks"] = real(quick)
    designs = [("latin-square", 12), ("random", 12), ("random", 5), ("given", 12)]
    cases = [(name, *design) for name in pools for design in designs]
    results = on_all_cores(scores, [(pools[name], *design, studies) for name, *design in cases])
    print_table(
        (
            "Walks", "Order", "People", "False alarms (%)", "In the worst measure",
            "With the stride as the unit", "Finds 2° (%)",
        ),
        [(*case, *result) for case, result in zip(cases, results, strict=True)],
        f"Each row has {studies} studies, drawn from {people} simulated people or from "
        f"{len(pools['Real walks'])} real ones.",
    )  # fmt: skip


if __name__ == "__main__":
    main()
