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
walks.
"""

import numpy as np

from benchmarks.common import on_all_cores, parser, print_table
from benchmarks.trials import Trial, trials
from estimation.gait import Array
from tuner import Controller
from tuner.config.loading import load_config
from tuner.simulation import make_played_walker

AFTER_STRIDES = 15
FEWEST_SCORED = 5


def close_the_loop(job: tuple[int, Trial]) -> Array | None:
    """Bias, added SD and the person's own SD, each as (sagittal, coronal)."""
    seed, trial = job
    config = load_config().model_copy(update={"side": trial.side})
    walker, controller = make_played_walker(config, seed, trial.recording), Controller(config)
    controller.arm()
    currents_ma, valid_s = (0.0, 0.0), []
    while not walker.finished:
        output = controller.step(*walker.step(*currents_ma))
        currents_ma = (output.deep_ma, output.superficial_ma)
        if output.stride and output.stride.valid:
            valid_s.append(output.stride.contact_s)
    scored = [
        landing
        for landing in walker.landings[AFTER_STRIDES:]
        if any(abs(landing.swing.contact_s - contact_s) < 0.2 for contact_s in valid_s)
    ]
    if len(scored) < FEWEST_SCORED:
        return None
    target_deg = (config.target.sagittal_deg, config.target.coronal_deg)
    return np.array(
        [
            np.abs(np.mean([landing.angles_deg for landing in scored], axis=0) - target_deg),
            np.std([landing.added_deg for landing in scored], axis=0),
            np.std([landing.swing.angles_deg for landing in scored], axis=0),
        ]
    )


def main() -> None:
    quick = parser(__doc__).parse_args().quick
    chosen = trials("foot/stroke_overground", "foot/stroke_treadmill", quick=quick)
    results = [r for r in on_all_cores(close_the_loop, enumerate(chosen)) if r is not None]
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


if __name__ == "__main__":
    main()
