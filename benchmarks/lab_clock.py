"""An hour's walk in real time, with an emulated x-IMU3 at 100 Hz whose clock is off by 100 ppm, and
an emulated P24. An emulated Nexus and an emulated QTM start or stop a capture every 10 s. The
session is then exported, and the exported times are compared with those at which the emulators
acted. The aim is that a mark lands within 10 ms.

The radio holds samples back in bunches of 60 ms, and every 30 s it stalls for 60 ms more. All is on
one computer, so the times hold nothing of USB, a network or a real device. **A delay that every
sample has cannot be seen, and adds to these errors.** "With the drift left in" ties the two clocks
once, at the first sample.
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.common import parser, print_table
from estimation.gait import Array
from tests.emulators.capture import Nexus, Qtm
from tests.emulators.lab import Lab
from tuner import load_config
from tuner.export.folder import export
from tuner.export.sources import sources_of
from tuner.live.operator import Job, Snapshot
from tuner.live.remote import HEARTBEAT_S, RemoteLoop

LINKS = {"Cable, +100 ppm": (100e-6, 0.0), "Radio, −100 ppm": (-100e-6, 0.06)}
AIM_MS = 10.0


def walk(lab: Lab, nexus: Nexus, qtm: Qtm, duration_s: float, every_s: float) -> None:
    """It arms again whenever a freeze of this computer has stopped the current."""
    loop, began_s, marks = RemoteLoop(Job(load_config(lab.config), lab.session)), None, 0
    while not loop.ended and (began_s is None or time.perf_counter() - began_s < duration_s):
        for event in loop.events(HEARTBEAT_S):
            if isinstance(event, Snapshot):
                began_s = began_s or time.perf_counter()
                if event.status.mode == "stopped":
                    loop.send("arm")
        if began_s and time.perf_counter() - began_s > (marks + 0.5) * every_s:
            nexus.tell("CaptureStop" if marks % 2 else "CaptureStart", f"walk{marks // 2}")
            qtm.tell(4 if marks % 2 else 3)
            marks += 1
            if lab.sensor.air.bunch_s and marks % 3 == 0:
                lab.sensor.air.stall(0.06)
    if not (ended := loop.close()).recorded or ended.why.alarm:
        raise SystemExit(ended.why.message)


def errors_s(link: tuple[float, float], duration_s: float, every_s: float) -> dict[str, Array]:
    sys.setswitchinterval(0.0002)  # the emulators are threads of this process
    with TemporaryDirectory() as folder:
        lab = Lab(folder, "ximu3", "p24", wire="udp" if link[1] else "tcp", resume_within_s=2)
        lab.sensor.drift, lab.sensor.air.bunch_s = link
        nexus, qtm = Nexus(), Qtm(folder)
        with lab.config.open("a", encoding="utf-8") as file:
            file.write(f'[lab]\nvicon_listen = "{nexus.listen}"\nqualisys = "{qtm.server}"\n')
        with lab, qtm:
            walk(lab, nexus, qtm, duration_s, every_s)
        to_utc_s = time.time() - time.perf_counter()
        export(sources_of([lab.session]), Path(folder), bids=False)
        samples, pulses, captures = (
            pd.read_csv(Path(folder) / f"{name}.csv") for name in ("samples", "pulses", "captures")
        )
    found, true_s = {}, lab.sensor.host_time_s
    for name, system, told_s in (
        ("Nexus", "vicon", nexus.times_s),
        ("QTM", "qualisys", qtm.times_s),
    ):
        marks_s = captures.loc[captures.system == system, ["start_s", "stop_s"]].to_numpy().ravel()
        found[f"A mark from {name}, among the samples"] = true_s(marks_s[: len(told_s)]) - told_s
    taken_s = true_s(times_s := samples.time_s.to_numpy())
    found["A sample's UTC"] = samples.utc_s.to_numpy() - to_utc_s - taken_s
    found["The same, with the drift left in"] = times_s - times_s[0] + taken_s[0] - taken_s
    sent_s, given_s = pulses.utc_s[pulses.deep_ma > 0] - to_utc_s, lab.pulse_times_s()
    if len(sent_s) != len(given_s):
        raise SystemExit(f"{len(sent_s)} pulses were stored, and {len(given_s)} were given.")
    found["A pulse's UTC, against its arrival"] = sent_s.to_numpy() - given_s
    return found


def main() -> None:
    duration_s, every_s = (4.0, 1.0) if parser(__doc__).parse_args().quick else (3600.0, 10.0)
    with ProcessPoolExecutor(len(LINKS)) as pool:  # side by side, however few the cores
        runs = [pool.submit(errors_s, link, duration_s, every_s) for link in LINKS.values()]
    rows = []
    for link, run in zip(LINKS, runs, strict=True):
        for name, each_s in run.result().items():
            each_ms = 1e3 * np.abs(each_s)
            spread = (f"{ms:.1f}" for ms in np.percentile(each_ms, (50, 99, 100)))
            rows.append((link, name, len(each_ms), *spread, int((each_ms > AIM_MS).sum())))
    heading = ("Median error (ms)", "99th percentile", "Largest", f"Over {AIM_MS:g} ms")
    print_table(("Link", "Time", "Count", *heading), rows)


if __name__ == "__main__":
    main()
