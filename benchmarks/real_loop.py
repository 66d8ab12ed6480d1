"""The closed loop on real stroke gait, with a simulated drop foot and simulated muscles."""

import numpy as np

from benchmarks.common import on_all_cores, print_table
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
    chosen = trials("foot/stroke_overground", "foot/stroke_treadmill")
    results = [r for r in on_all_cores(close_the_loop, enumerate(chosen)) if r is not None]
    median, ninetieth = np.percentile(results, (50, 90), axis=0)
    names = ("Bias, absolute", "SD added by the controller", "The person's own SD")
    print(f"{len(results)} of {len(chosen)} recordings are long enough to score.\n")
    print_table(
        ("", "Sagittal, median", "90th percentile", "Coronal, median", "90th percentile"),
        [
            (name, *(f"{value[n, axis]:.2f}°" for axis in (0, 1) for value in (median, ninetieth)))
            for n, name in enumerate(names)
        ],
    )


if __name__ == "__main__":
    main()
