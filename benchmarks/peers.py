"""Our sagittal angle beside those of other estimators, on the healthy walk with
[motion capture](validation.md#against-motion-capture).

Each runs at its defaults, and starts from gravity while the person stands. Each is given our
alignment of the sensor to the foot, and our times of foot-strike. It needs the `bench` extra, which
holds numpy back, so install that in an environment of its own.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from ahrs.common.orientation import acc2q
from ahrs.filters import EKF, Madgwick, Mahony
from gaitmap.trajectory_reconstruction import RtsKalman
from scipy.spatial.transform import Rotation
from vqf import VQF

from benchmarks.accuracy import BEFORE_CONTACT_S, referenced, spread
from benchmarks.common import parser, print_table
from benchmarks.trials import trials
from devices.recordings import Recording
from estimation.gait import Array
from estimation.instep import survey

QUICK_S = 10.0

# From acceleration and rate (rad/s) in the foot's axes, and Hz, to quaternions with w first.
Peer = Callable[[Array, Array, float], Array]


def with_gaitmap(acc: Array, gyr: Array, rate_hz: float) -> Array:
    columns = [f"{sensor}_{axis}" for sensor in ("acc", "gyr") for axis in "xyz"]
    table = pd.DataFrame(np.hstack([acc, np.degrees(gyr)]), columns=columns)
    smoother = RtsKalman(initial_orientation=np.roll(acc2q(acc[0]), -1))
    rotations = smoother.estimate(table, sampling_rate_hz=rate_hz).orientation_object_
    return np.roll(rotations.as_quat()[1:], 1, axis=1)  # its first is the initial orientation


PEERS: dict[str, Peer] = {
    "gaitmap `RtsKalman` (offline)": with_gaitmap,
    "vqf": lambda acc, gyr, rate_hz: VQF(1 / rate_hz).updateBatch(gyr, acc)["quat6D"],
    "ahrs Madgwick": lambda acc, gyr, rate_hz: Madgwick(gyr=gyr, acc=acc, frequency=rate_hz).Q,
    "ahrs Mahony": lambda acc, gyr, rate_hz: Mahony(gyr=gyr, acc=acc, frequency=rate_hz).Q,
    "ahrs EKF": lambda acc, gyr, rate_hz: EKF(gyr=gyr, acc=acc, frequency=rate_hz).Q,
}


def main() -> None:
    quick = parser(__doc__).parse_args().quick
    cells: dict[str, list[str]] = {name: [] for name in ("peroneal-tuner", *PEERS)}
    for trial in trials("foot/optical"):
        recording, optical = trial.recording, trial.table("angles.csv.gz")
        if quick:
            kept = recording.time_s < recording.time_s[0] + QUICK_S
            recording = Recording(recording.time_s[kept], recording.acc[kept], recording.gyr[kept])
        strides, axes = survey(recording.time_s, recording.acc, recording.gyr, trial.side)
        strides = referenced(trial, strides)
        before_s = np.array([stride.contact_s for stride in strides]) - BEFORE_CONTACT_S
        true_deg = np.interp(before_s, optical["time_s"], optical["pitch_deg"])
        cells["peroneal-tuner"] += spread([stride.sagittal_deg for stride in strides] - true_deg)
        acc, gyr = recording.acc @ axes.T, np.radians(recording.gyr @ axes.T)
        for name, peer in PEERS.items():
            quaternions = np.roll(peer(acc, gyr, trial.meta["rate_hz"]), -1, axis=1)
            pitch_deg = np.degrees(np.arcsin(Rotation.from_quat(quaternions).as_matrix()[:, 2, 0]))
            cells[name] += spread(np.interp(before_s, recording.time_s, pitch_deg) - true_deg)
    print_table(
        ("Sagittal error (°)", "Left: mean ± SD", "RMS", "Right: mean ± SD", "RMS"),
        [(name, *row) for name, row in cells.items()],
    )


if __name__ == "__main__":
    main()
