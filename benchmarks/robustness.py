"""Every foot recording is run again with one change, and the two runs are compared.

A stride is gained or lost if it is 0.25 m or longer and only one of the runs found it. The change
of a recording's mean angle is that of its valid strides, for whichever of the two angles changed
more. The lower rate is made with no filter first, so that the impacts alias as in a cheap sensor.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.common import on_all_cores, parser, print_table
from benchmarks.trials import Trial, foot_walks
from devices.recordings import Recording
from estimation.gait import Side, Stride
from tuner.offline.analysis import find_strides

Change = Callable[[Recording, np.random.Generator], Recording]


def turned(r: Recording, rng: np.random.Generator) -> Recording:
    mounting = Rotation.from_quat(rng.normal(size=4))
    return Recording(r.time_s, mounting.apply(r.acc), mounting.apply(r.gyr))


def mirrored(r: Recording, rng: np.random.Generator) -> Recording:
    return Recording(r.time_s, r.acc * (1, -1, 1), r.gyr * (-1, 1, -1))


def resampled(r: Recording, rate_hz: float) -> Recording:
    """With no filter first, so that the impacts alias as in a cheap sensor."""
    time_s = np.arange(r.time_s[0], r.time_s[-1], 1 / rate_hz)
    acc, gyr = (
        np.column_stack([np.interp(time_s, r.time_s, x) for x in v.T]) for v in (r.acc, r.gyr)
    )
    return Recording(time_s, acc, gyr)


def biased(r: Recording, rng: np.random.Generator) -> Recording:
    return Recording(r.time_s, r.acc, r.gyr + 5 * rng.choice((-1, 1), size=3))


def thinned(r: Recording, rng: np.random.Generator) -> Recording:
    keep = rng.random(len(r.time_s)) >= 0.02
    return Recording(r.time_s[keep], r.acc[keep], r.gyr[keep])


CHANGES: dict[str, Change] = {
    "Random mounting": turned,
    "Mirrored to the other foot": mirrored,
    "50 Hz": lambda r, rng: resampled(r, 50),
    "5 deg/s of bias on each axis": biased,
    "2 % of samples lost": thinned,
}


class Difference(NamedTuple):
    strides: int  # of 0.25 m or more, in the recording as it is
    unmatched: int  # such strides that only one of the two runs found
    largest_deg: float  # of any stride
    mean_deg: float  # between the mean angles of the valid strides


def difference(before: list[Stride], after: list[Stride]) -> Difference:
    apart_s = np.abs(np.subtract.outer(*([s.contact_s for s in run] for run in (before, after))))
    unmatched = sum(
        stride.stride_length_m >= 0.25 and gap_s > 0.2
        for strides, gaps_s in ((before, apart_s.min(axis=1)), (after, apart_s.min(axis=0)))
        for stride, gap_s in zip(strides, gaps_s, strict=True)
    )
    pairs = [
        (before[i], after[j]) for i, j in enumerate(apart_s.argmin(axis=1)) if apart_s[i, j] < 0.2
    ]
    change_deg = np.array(
        [(b.sagittal_deg - a.sagittal_deg, b.coronal_deg - a.coronal_deg) for a, b in pairs]
    )
    valid = [a.valid and b.valid for a, b in pairs]
    return Difference(
        sum(stride.stride_length_m >= 0.25 for stride in before),
        unmatched,
        float(np.abs(change_deg).max()),
        float(np.abs(change_deg[valid].mean(axis=0)).max()) if any(valid) else 0.0,
    )


def compare(trial: Trial) -> list[Difference]:
    rng = np.random.default_rng(list(trial.folder.name.encode()))
    other: Side = "left" if trial.side == "right" else "right"
    before = find_strides(trial.recording, trial.side)
    return [
        difference(
            before,
            find_strides(change(trial.recording, rng), other if change is mirrored else trial.side),
        )
        for change in CHANGES.values()
    ]


def main() -> None:
    chosen = foot_walks(parser(__doc__).parse_args().quick)
    rows = []
    for name, results in zip(
        CHANGES, zip(*on_all_cores(compare, chosen), strict=True), strict=True
    ):
        strides, unmatched, largest_deg, mean_deg = np.array(results).T
        worst = chosen[int(mean_deg.argmax())].folder.name
        rows.append(
            (
                name,
                f"{unmatched.sum():.0f} of {strides.sum():.0f}",
                f"{np.median(mean_deg):.2f}°",
                f"{mean_deg.max():.2f}°" + (f" ({worst})" if mean_deg.max() > 0.01 else ""),
                f"{(mean_deg > 1).sum()} of {len(chosen)}",
                f"{largest_deg.max():.2f}°" if name in list(CHANGES)[:2] else "",
            )
        )
    heading = ("Strides gained or lost", "Change of the mean angle: median", "Worst")
    print_table(("Change", *heading, "Recordings over 1°", "Worst single stride"), rows)


if __name__ == "__main__":
    main()
