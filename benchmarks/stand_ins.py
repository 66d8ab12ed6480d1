"""A folder laid out like the public recordings, so that the scripts can run without them.

Every trial in it is the same short walk of the simulated walker, whatever its name says, and its
"motion capture" only joins the true landings by straight lines. It shows that a script runs, and
no figure may come from it.
"""

import json
import shutil
from pathlib import Path

import numpy as np

from devices.simulated import body
from devices.simulated.walker import TrueStride
from estimation.gait import Array
from tuner import load_config
from tuner.simulation import make_person, make_walker

STRIDES, RATE_HZ, SPEED_M_S, SIDE = 30, 100, 1.1, "left"
TRIALS = {
    "foot": (
        "activities/cycling",
        "activities/pyshoe_side",
        "brisk/a",
        "closed_loop/b",
        "healthy_treadmill/c",
        "markers/tan_A",
        "markers/tan_B",
        "markers/kiel_d",
        "multiple_sclerosis/e",
        "optical/left",
        "optical/right",
        "stairs/f",
        "stroke_hard/g",
        "stroke_overground/h",
        "stroke_treadmill/i",
    ),
    "shank": ("foot_switch/j", "stroke_treadmill/k"),
    "waist": ("optical/l", "stroke_treadmill/m"),
}
_IMU = "time_s,acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z"


def _walk() -> tuple[dict[str, list[tuple[float, ...]]], list[TrueStride]]:
    """The samples at each place. The shank's end with the reading of a heel switch."""
    walker = make_walker(load_config().model_copy(update={"side": SIDE}), 0)
    walker.person.speed_m_s, walker.person.stumble_share = SPEED_M_S, 0.0
    shank, waist, heel = (
        sensor(0, SIDE, 1 / RATE_HZ) for sensor in (body.shank, body.waist, body.heel_switch)
    )
    samples: dict[str, list[tuple[float, ...]]] = {place: [] for place in TRIALS}

    def read(moment: body.Moment) -> body.Reading:
        (acc, gyr, _), on_the_belt = shank(moment), waist(moment)
        samples["shank"].append((moment.time_s, *acc, *gyr, *heel(moment)[2]))
        samples["waist"].append((moment.time_s, *on_the_belt[0], *on_the_belt[1]))
        return on_the_belt

    walker.other_sensor = read
    while not walker.standing or samples["foot"][-1][0] < walker.truth[-1].contact_s + 1:
        time_s, acc, gyr = walker.step(0.0, 0.0)
        samples["foot"].append((time_s, *acc, *gyr))
        walker.standing = len(walker.truth) >= STRIDES
    return samples, list(walker.truth)


def _write(path: Path, heading: str, rows: Array | list[tuple[object, ...]]) -> None:
    np.savetxt(path, np.array(rows, dtype=object), "%s", ",", header=heading, comments="")


def _write_references(folder: Path, time_s: Array, truth: list[TrueStride]) -> None:
    swings = [
        (s.heel_off_s, (s.toe_off_s + s.contact_s) / 2, s.contact_s + 0.2, s.length_m, 1)
        for s in truth
    ]
    _write(folder / "swings.csv", "start_s,mid_swing_s,end_s,length_m,clear", swings)
    events = [
        e for s in truth for e in ((s.toe_off_s, "toe_off"), (s.contact_s, "initial_contact"))
    ]
    _write(folder / "events.csv", "time_s,event", events)
    steps = [(s.toe_off_s, s.contact_s, "side_step") for s in truth]
    _write(folder / "activities.csv", "from_s,to_s,activity", steps)
    contacts_s = [s.contact_s for s in truth]
    angles_deg = [np.interp(time_s, contacts_s, [s.angles_deg[n] for s in truth]) for n in (0, 1)]
    heel_m = np.interp(time_s, contacts_s, np.cumsum([s.length_m for s in truth]))
    _write(
        folder / "angles.csv.gz",
        "time_s,pitch_deg,roll_deg,pitch_travel_deg,roll_travel_deg,heel_x_m,heel_y_m",
        np.column_stack([time_s, *angles_deg, *angles_deg, heel_m, np.zeros_like(time_s)]),
    )


def _write_map(path: Path) -> None:
    """One map, which is of the mild built-in leg."""
    config = load_config()
    limits_ma = np.array([(channel.threshold_ma, channel.max_ma) for channel in config.channels])
    leg, (deep_ma, superficial_ma) = make_person(config, 0).leg, np.linspace(*limits_ma.T, 21).T
    angles_deg = [[leg.response_deg(d, s) for s in superficial_ma] for d in deep_ma]
    path.parent.mkdir()
    np.savez(path, angles=[angles_deg], threshold_ma=[limits_ma[:, 0]], max_ma=[limits_ma[:, 1]])


def write_stand_ins(data: Path) -> None:
    samples, truth = _walk()
    meta = {
        "side": SIDE,
        "rate_hz": RATE_HZ,
        "toe_out_deg": 0.0,
        "vicon_mean_foot_strike_angle_deg": np.mean([s.angles_deg[0] for s in truth]),
        "caveats": ["A simulated stand-in."],
    }
    for place, names in TRIALS.items():
        first, *others = (data / place / name for name in names)
        first.mkdir(parents=True)
        table = np.round(samples[place], 4)
        _write(first / "imu.csv.gz", _IMU + ",heel_fsr" * (place == "shank"), table)
        _write_references(first, table[:, 0], truth)
        for folder in others:
            shutil.copytree(first, folder)
        for folder in (first, *others):
            text = json.dumps(meta | {"person": folder.name})
            (folder / "meta.json").write_text(text, encoding="utf-8")
    _write_map(data / "myoleg" / "maps.npz")
