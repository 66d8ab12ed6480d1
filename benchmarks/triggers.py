"""Each trigger on the public shank and waist recordings, with default settings."""

import argparse
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from benchmarks.common import on_all_cores, print_table
from benchmarks.timing import turning_dps
from benchmarks.trials import Trial, trials
from estimation.gait import Side
from estimation.triggers.interface import KINDS
from tuner.offline.trigger_trial.bursts import find_bursts
from tuner.offline.trigger_trial.scoring import Score, score, swings_s

SETS = {
    "shank-gyro": ("shank/stroke_treadmill",),
    "shank-accel": ("shank/stroke_treadmill",),
    "shank-tilt": ("shank/stroke_treadmill",),
    "waist": ("waist/stroke_treadmill", "waist/optical"),
    "heel-switch": ("shank/foot_switch",),
}
CALIBRATION_STRIDES = 12  # whatever a trigger needs beyond these counts against it
STANDING_DPS = 12.0


class Result(NamedTuple):
    score: Score
    calibration_strides: int
    standing_bursts: int


def measure(job: tuple[str, Trial, Side]) -> Result:
    name, trial, side = job
    events, recording = trial.table("events.csv"), trial.recording
    if "side" in events.dtype.names:
        events = events[events["side"] == side]
    swings = swings_s(
        *(events["time_s"][events["event"] == e] for e in ("toe_off", "initial_contact"))
    )
    bursts = find_bursts(recording, name, side)
    ready_s = np.inf if bursts.ready_s is None else bursts.ready_s
    allowed_s = swings[CALIBRATION_STRIDES - 1][1] if len(swings) > CALIBRATION_STRIDES else np.inf
    moving_s = recording.time_s[turning_dps(recording) > STANDING_DPS]
    return Result(
        score(bursts.found, KINDS[name].bursts[0], swings, min(ready_s, allowed_s)),
        sum(contact_s < ready_s for _, contact_s in swings),
        sum(np.abs(moving_s - burst.on_s).min() > 1.0 for burst in bursts.found),
    )


def row(name: str, results: list[Result]) -> tuple[list[object], float]:
    strides, right = (sum(getattr(r.score, key) for r in results) for key in ("strides", "right"))
    delays_ms = 1e3 * np.array([delay_s for r in results for delay_s in r.score.delays_s])
    return [
        name,
        f"{100 * right / strides:.1f} % of {strides}" if strides else "no stride to score",
        f"{delays_ms.mean():.0f} ± {delays_ms.std():.0f}" if right else "",
        max(r.calibration_strides for r in results),
        sum(r.standing_bursts for r in results),
    ], 100 * right / strides if strides else np.nan


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(SETS))
    for name in parser.parse_args().names:
        for folder in SETS[name]:
            jobs = [
                (name, trial, side)
                for trial in trials(folder)
                for side in (("left", "right") if trial.meta["side"] == "both" else (trial.side,))
            ]
            people = defaultdict(list)
            for (_, trial, _), result in zip(jobs, on_all_cores(measure, jobs), strict=True):
                people[trial.folder.name.split("_")[0]].append(result)
            rows, shares = zip(*(row(*item) for item in people.items()), strict=True)
            print(f"`{name}` on `{folder}`: median {np.nanmedian(shares):.1f} %.\n")
            print_table(
                ("Person", "Right", "Delay (ms)", "Strides to calibrate", "Bursts standing"), rows
            )


if __name__ == "__main__":
    main()
