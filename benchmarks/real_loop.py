"""Each recording of `stroke_overground` and `stroke_treadmill` is played with a
[simulated leg](simulation.md#on-your-own-recording). The timing, the impacts and the variability
are real. The drop of the foot and the muscles are simulated. Valid strides after the 15th are
scored.

No outside reference is used. The "true" angle is the one that is estimated from the untouched
recording, plus the turn that the simulation added. So an error of estimation that both runs share
is not seen.

In each walk, the **bias** is how far the mean landing lies from the target. The **SD added by the
controller** is how much the simulated turn varies from stride to stride. The **person's own SD** is
the scatter in the untouched recording. The table gives the median and the 90th percentile over the
walks. The second table sets the trapezoid beside the burst that the set-up writes.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.common import on_all_cores, parser, print_table
from benchmarks.trials import Trial, trials
from estimation.gait import Array
from tuner import Controller
from tuner.config.loading import load_config
from tuner.config.schema import Burst
from tuner.setup.outcome import LATE_BURST
from tuner.simulation import make_played_walker

AFTER_STRIDES = 15
FEWEST_SCORED = 5
BURSTS = {"The trapezoid": Burst(), "Learnt, with `lead_s`": LATE_BURST}


class Run(NamedTuple):
    errors_deg: Array  # bias, added SD and the person's own SD, each as (sagittal, coronal)
    lifted: list[bool]  # whether current flowed in the middle of each scored swing
    lead_s: float
    charge_mc: float
    alerted: bool


def close_the_loop(job: tuple[int, Trial], burst: Burst) -> Run | None:
    seed, trial = job
    config = load_config().model_copy(update={"side": trial.side, "burst": burst})
    walker, controller = make_played_walker(config, seed, trial.recording), Controller(config)
    controller.arm()
    currents_ma, valid_s, flowing, bursts, alerted = (0.0, 0.0), [], [], [], False
    while not walker.finished:
        output = controller.step(*walker.step(*currents_ma))
        currents_ma = (output.deep_ma, output.superficial_ma)
        flowing.append(output.deep_ma > 0)
        if output.stride and output.stride.valid:
            valid_s.append(output.stride.contact_s)
            bursts += [output.decision.burst] * (len(walker.landings) > AFTER_STRIDES)
            alerted |= bool(output.decision.plan.alerts)
    scored = [
        landing
        for landing in walker.landings[AFTER_STRIDES:]
        if any(abs(landing.swing.contact_s - contact_s) < 0.2 for contact_s in valid_s)
    ]
    if len(scored) < FEWEST_SCORED:
        return None
    target_deg = (config.target.sagittal_deg, config.target.coronal_deg)
    errors_deg = np.array(
        [
            np.abs(np.mean([landing.angles_deg for landing in scored], axis=0) - target_deg),
            np.std([landing.added_deg for landing in scored], axis=0),
            np.std([landing.swing.angles_deg for landing in scored], axis=0),
        ]
    )
    middles_s = [(each.swing.toe_off_s + each.swing.contact_s) / 2 for each in scored]
    return Run(
        errors_deg,
        [flowing[row] for row in trial.recording.time_s.searchsorted(middles_s)],
        float(np.median([each.lead_s for each in bursts if each])),
        float(np.mean([each.charge_mc for each in bursts if each])),
        alerted,
    )


def burst_row(name: str, runs: list[Run]) -> list[object]:
    bias_deg, sd_deg, _ = np.percentile([run.errors_deg[:, 0] for run in runs], (50, 90), axis=0).T
    return [
        name,
        "{:.2f}°, {:.2f}°".format(*bias_deg),
        "{:.2f}°, {:.2f}°".format(*sd_deg),
        f"{np.median([run.lead_s for run in runs]):.2f} s",
        f"{np.mean([run.charge_mc for run in runs]):.3f} mC",
        f"{100 * np.mean([on for run in runs for on in run.lifted]):.2f} %",
        sum(run.alerted for run in runs),
    ]


def main() -> None:
    quick = parser(__doc__).parse_args().quick
    chosen = trials("foot/stroke_overground", "foot/stroke_treadmill", quick=quick)
    runs = {
        name: list(filter(None, on_all_cores(partial(close_the_loop, burst=b), enumerate(chosen))))
        for name, b in BURSTS.items()
    }
    results = [run.errors_deg for run in runs["The trapezoid"]]
    median, ninetieth = np.percentile(results, (50, 90), axis=0)
    names = ("Bias, absolute", "SD added by the controller", "The person's own SD")
    print(f"{len(results)} of {len(chosen)} recordings are long enough to score.\n")
    print_table(
        ("Measure", "Sagittal, median", "90th percentile", "Coronal, median", "90th percentile"),
        [
            (name, *(f"{value[n, axis]:.2f}°" for axis in (0, 1) for value in (median, ninetieth)))
            for n, name in enumerate(names)
        ],
    )
    print_table(
        ("Burst", "Sagittal bias: median, 90th percentile", "SD added, likewise", "Lead, median",
         "Charge, mean", "On at mid-swing", "Walks with an alert"),
        [burst_row(*each) for each in runs.items()],
    )  # fmt: skip


if __name__ == "__main__":
    main()
