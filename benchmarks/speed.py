"""Time per sample beside ahrs, the slowest step, the start-up time, and memory over hours."""

import argparse
import gc
import subprocess
import sys
from time import perf_counter

import numpy as np
from ahrs.filters import Madgwick

from benchmarks.common import print_table, with_target
from benchmarks.trials import trials
from devices.simulated.motions import Stand
from tuner import Controller, load_config
from tuner.simulation import make_walker

ALL_AIMS = {"at_stride_m": 0.8, "frame": "foot", "least_mid_swing_pitch_deg": -20.0}


def time_steps() -> None:
    """The two take turns on each recording, so that a busy moment slows both."""
    config = with_target(load_config(), **ALL_AIMS)
    ours_s, theirs_s, stride_ends_s = [], [], []
    for trial in trials("foot/stroke_overground", "foot/stroke_treadmill")[::5]:
        recording, controller = (
            trial.recording,
            Controller(config.model_copy(update={"side": trial.side})),
        )
        controller.arm()
        columns = (recording.time_s, recording.acc, recording.gyr)
        for sample in zip(*(column.tolist() for column in columns), strict=True):
            began_s = perf_counter()
            output = controller.step(*sample)
            ours_s.append(perf_counter() - began_s)
            if output.stride:
                stride_ends_s.append(ours_s[-1])
        madgwick, quaternion = Madgwick(), np.array([1.0, 0.0, 0.0, 0.0])
        for acc, gyr in zip(recording.acc[:3000], np.radians(recording.gyr), strict=False):
            began_s = perf_counter()
            quaternion = madgwick.updateIMU(quaternion, gyr, acc, dt=0.01)
            theirs_s.append(perf_counter() - began_s)
    help_s = []
    for _ in range(9):
        began_s = perf_counter()
        subprocess.run([sys.executable, "-m", "tuner", "--help"], capture_output=True, check=True)
        help_s.append(perf_counter() - began_s)
    print_table(
        ("Measure", "Value"),
        [
            ("The whole controller, mean per sample", f"{1e6 * np.mean(ours_s):.0f} µs"),
            ("One ahrs Madgwick update", f"{1e6 * np.mean(theirs_s):.0f} µs"),
            ("Their ratio", f"{np.mean(ours_s) / np.mean(theirs_s):.2f}"),
            (
                "The step that ends a stride: median, 99th percentile",
                "{:.1f} ms, {:.1f} ms".format(*1e3 * np.percentile(stride_ends_s, (50, 99))),
            ),
            ("`tuner --help`, median", f"{np.median(help_s):.2f} s"),
        ],
    )


def size_kb(root: object) -> float:
    """Everything that `root` holds, but for classes, modules and functions."""
    seen, waiting, total = set(), [root], 0
    while waiting:
        item = waiting.pop()
        if id(item) not in seen and not callable(item) and not isinstance(item, type(sys)):
            seen.add(id(item))
            total += sys.getsizeof(item)
            waiting += gc.get_referents(item)
    return total / 1000


def memory_kb(hours: float, standing: bool) -> list[str]:
    """The controller's largest size in each quarter of the time."""
    walker, controller = make_walker(load_config(), 0), Controller(load_config())
    controller.arm()
    if standing:
        walker.queue(Stand(3600 * hours))
    currents_ma, peaks_kb = (0.0, 0.0), []
    for _ in range(4):
        peak_kb = 0.0
        for sample in range(round(hours * 90_000)):
            output = controller.step(*walker.step(*currents_ma))
            currents_ma = (output.deep_ma, output.superficial_ma)
            if sample % 1009 == 0:
                peak_kb = max(peak_kb, size_kb(controller))
        peaks_kb.append(f"{peak_kb:.0f} kB")
    return peaks_kb


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--memory", action="store_true", help="measure memory; takes minutes")
    if parser.parse_args().memory:
        print_table(
            ("Largest size of the controller", "First quarter", "Second", "Third", "Last"),
            [
                ("8 simulated hours of walking", *memory_kb(8, standing=False)),
                ("1 simulated hour of standing", *memory_kb(1, standing=True)),
            ],
        )
    else:
        time_steps()


if __name__ == "__main__":
    main()
