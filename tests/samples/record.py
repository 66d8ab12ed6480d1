"""Records the sessions that pin a method down: `python -m tests.samples.record FOLDER`.

To keep them small the signals are rounded as a coarse sensor would, and the curves are left out.
"""

import lzma
import sqlite3
import sys
from contextlib import closing
from math import nan
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.set_up import as_set_up
from devices.axes import AS_THEY_ARE, parse_axes
from devices.simulated.fidgets import KneeExtensions
from devices.simulated.motions import Stand
from estimation.triggers.interface import KINDS
from tests.support import configured
from tuner import Controller
from tuner.sessions.learnt import start_from
from tuner.sessions.recorder import Recorder
from tuner.sessions.writer import SessionWriter
from tuner.simulation import configured_walker, make_person

WALKER = {"speed_m_s": 1.1, "rate_hz": 50.0}
BENCH = {"kind": "p24", "port": "none", "bench": True}  # for its steps of 0.5 mA
RADIO = {"kind": "generic", "port": "udp://127.0.0.1:9000", "resume_within_s": 1.0}
CUFF = {"tibial_threshold": 1.6, "peroneal_threshold": 1.8}  # finding them takes megabytes

# A script is a list of actions, and of what the person does between them.
ARM = ("arm",)
BY_HAND = [
    ("strides", 1), ("manual",), ("set_amplitude", "deep", 99), ("strides", 2),
    ("nudge", "superficial", 3), ("note", "firmer now"), ("strides", 1),
    ARM, ("hold", "superficial", True), ("set_target", 14, -1), ("strides", 2),
    ("set_ceiling", "deep", 17.2), ("hold", "superficial", False), ("strides", 4),
    ("stand", 3), ("test_burst",), ("stand", 1.5), ("strides", 1), ("spoil", 0.3), ("strides", 1),
    ARM, ("strides", 2), ("fail", "host_stall", False), ("acknowledge",), ("strides", 1),
]  # fmt: skip
GAPS = [
    ARM, ("strides", 4), ("walk", 0.5), ("report_missed_pulses", 3), ("strides", 1), ("walk", 0.5),
    ("gap", 0.3), ("strides", 3), ("report_clipping",), ("strides", 1), ("gap", 0.5), ("stop",),
    ("strides", 1), ARM, ("strides", 2), ("gap", 1.2), ("strides", 2),
]  # fmt: skip
SWAPPED = [  # for another sensor
    ARM, ("strides", 4), ("gap", 2.5), ("axes", "x,y,z,x,y,-z"), ("walk", 0.5), ARM, ("walk", 9),
    ARM, ("walk", 2),
]  # fmt: skip
INTEGRAL = [ARM, ("set_target", 40, 20), ("strides", 4), ("set_target", -10, 0), ("strides", 4)]
VISIT = [
    ("assess", 5), ("strides", 7), ARM, ("strides", 3), ("walk", 0.5), ("note", ""),
    ("set_burst", 0.25, 0.0, 0.2), ("strides", 12), ("stand", 2), ("note", "softer now", 1),
]  # fmt: skip
SHAPED = [
    ARM, ("strides", 13), ("fix_burst", "boost", 0.1), ("fix_burst", "delay_s", 0.04),
    ("strides", 2), ("manual",), ("strides", 2),
]  # fmt: skip
DETOURS = [
    ARM, ("strides", 4), *[("queue", {"clonus_deg": 5})] * 4, ("queue", {"direction_deg": 180}),
    ("queue", Stand(2)), ("queue", KneeExtensions(2, hold_s=0, rest_s=0.5)), ("strides", 7),
    ("walk", 0.5), ("pause",), ("strides", 2), ("end_pause",), ("strides", 1), ("manual",),
    ("strides", 1), ("stop",), ("manual",), ("strides", 3),
]  # fmt: skip


def record(path, config, script, seed=4, law="adaptive"):
    wired = configured_walker(config, seed)
    with SessionWriter(path, config, {"source": wired.identity, "law": law}) as writer:
        recorder = Recorder(Controller(config, law), writer.add_patiently, config.trigger.instep)
        currents_ma, axes = (0.0, 0.0), AS_THEY_ARE

        def step(spoilt=False):
            nonlocal currents_ma
            sample, second = wired.step(*currents_ma)
            time_s, acc, gyr, extra = _coarse(*sample)
            _, acc, gyr = axes.corrected(time_s, acc, gyr)
            output = recorder.step(time_s, (nan, 0, 0) if spoilt else acc, gyr, extra)
            if second:
                output = recorder.act("step_trigger", *_coarse(*second))
            currents_ma = output.currents_ma[:2]

        for name, *arguments in [*script, ("stop",)]:
            if name == "strides":
                wired.walker.standing, last = False, recorder.walked + arguments[0]
                while recorder.walked < last:
                    step()
            elif name == "queue":
                wired.walker.queue(*arguments)
            elif name == "axes":
                axes = parse_axes(*arguments)
            elif name == "gap":
                for n in range(round(arguments[0] * config.walker.rate_hz)):
                    wired.step(*currents_ma)
                    currents_ma = recorder.act("wait", n / config.walker.rate_hz).currents_ma[:2]
            elif name in ("walk", "stand", "spoil"):
                wired.walker.standing = name == "stand"
                for _ in range(round(arguments[0] * config.walker.rate_hz)):
                    step(spoilt=name == "spoil")
            else:
                recorder.act(name, *arguments)


def _coarse(time_s, acc, gyr, extra):
    digits = 2 if len(extra) < 9 else None  # a cuff sends hundreds of values, in microvolts
    return (
        round(time_s, 2),
        [round(float(x) * 64) / 64 for x in acc],
        [round(float(x) * 8) / 8 for x in gyr],
        [round(x, digits) for x in extra],
    )


def record_all(folder):
    plain = configured(walker=WALKER)
    record(folder / "plain", plain, [ARM, ("strides", 20)])
    record(
        folder / "sweep", plain, [("sweep",), ARM, ("strides", 9), ("sweep", False), ("strides", 3)]
    )
    record(folder / "integral", plain, INTEGRAL, law="integral")
    record(folder / "by-hand", configured(walker=WALKER, stimulator=BENCH), BY_HAND)
    resumed, known = start_from(folder / "plain", plain)
    record(folder / "from", resumed, [("resume", known), ARM, ("strides", 4)])
    record(folder / "gaps", configured(walker=WALKER, sensor=RADIO), GAPS)
    record(folder / "visit", configured(walker=WALKER, person="P07"), VISIT)
    set_up = as_set_up(plain, make_person(plain, 4).leg, 4)
    record(folder / "seated", set_up, [("strides", 3), ARM, ("strides", 8)])
    learnt = configured(walker=WALKER, burst={"lead_s": 0.09, "shape": "learnt"})
    record(folder / "shaped", learnt, SHAPED)
    record(folder / "ilc", plain, [ARM, ("strides", 6)], law="ilc")
    record(folder / "detours", plain, DETOURS)
    peels = {"mishap": "deep_peels", "mishap_after_strides": 9, "mishap_lasts_strides": 8}
    record(folder / "peels", configured(walker=WALKER | peels), [ARM, ("strides", 23)])
    swapped = configured(walker=WALKER | {"mishap": "leads_swapped"})
    record(folder / "swapped", swapped, [ARM, ("strides", 13), ARM, ("strides", 2)])
    record(folder / "axes", configured(walker=WALKER, sensor=RADIO | {"axes": "y,z,x"}), SWAPPED)
    aims = {"at_stride_m": 0.8, "frame": "foot", "least_mid_swing_pitch_deg": -14}
    paced = configured(walker=WALKER | {"second_speed_m_s": 0.5, "toe_out_deg": 15}, target=aims)
    script = [
        ARM,
        ("strides", 14),
        ("set_toe_out", 25),
        ("set_mid_swing_floor", -9),
        ("strides", 8),
    ]
    record(folder / "aims", paced, [*script, ("set_mid_swing_floor", None), ("strides", 7)])
    for name, kind in KINDS.items():
        calf = {"calf": {"current_ma": 17}} if "calf" in kind.bursts else {}
        given, strides = (CUFF, 2) if name == "nerve-cuff" else ({}, 10)
        config = configured(walker=WALKER, trigger={"name": name} | given, **calf)
        record(folder / name, config, [ARM, ("strides", strides)])
    alone = configured(walker=WALKER, trigger={"name": "hand-switch", "instep": False})
    script = [ARM, ("set_amplitude", "deep", 99), ("strides", 3), ("stand", 2), ("press",)]
    record(folder / "no-instep", alone, [*script, ("stand", 2)])


def main(folder):
    if folder.exists():
        sys.exit(f"{folder} exists. A changed method needs a new number: see CONTRIBUTING.md.")
    with TemporaryDirectory() as scratch:
        record_all(Path(scratch))
        folder.mkdir()
        for path in Path(scratch).iterdir():
            with closing(sqlite3.connect(path)) as db:
                if path.name != "ilc":  # which learns from them
                    db.executescript("DELETE FROM curves; VACUUM")
            (folder / f"{path.name}.sqlite.xz").write_bytes(lzma.compress(path.read_bytes()))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
