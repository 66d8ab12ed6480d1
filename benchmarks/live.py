"""Latency, jitter and load of the real command, over emulated ports at 200 Hz. Linux only."""

import os
import signal
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.common import print_table
from estimation.gait import Array
from tests.emulators.lab import Lab
from tuner.sessions.reader import open_session

STRIDES, TRIALS, PERIOD_S, RATE_HZ = 80, 3, 0.025, 200


def cpu_s(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def stolen_s() -> float:
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def jitter_s(times_s: Array) -> Array:
    """Of each interval within a burst. A dropped pulse counts as a whole period."""
    intervals_s = np.diff(times_s)
    return np.abs(intervals_s[intervals_s < 0.15] - PERIOD_S)


def latencies_s(lab: Lab, drawn: list[float]) -> Array:
    """From the write of the sample that turned the current on, to the first pulse."""
    with open_session(lab.session) as session:
        samples = np.array([row[:9] for row in session.samples()], dtype=float)
    # The session starts part-way through what was sent; its first values show where.
    window = np.lib.stride_tricks.sliding_window_view(np.array(drawn), 50)
    first = int(np.abs(window - samples[:50, 5]).max(axis=1).argmin())
    on = samples[:, 8] >= 0.5  # one step of the stimulator
    sent_s = np.array(lab.sensor.sent_s)[first + 1 + np.flatnonzero(on[1:] & ~on[:-1])]
    pulses_s = np.array(lab.pulse_times_s())
    return pulses_s[np.searchsorted(pulses_s, sent_s)] - sent_s


def walk(folder: str) -> list[tuple[str, str]]:
    lab = Lab(folder, "ximu3", "p24", RATE_HZ)
    drawn, step = [], lab.walker.step

    def noting(*currents_ma: float) -> tuple:
        sample = step(*currents_ma)
        drawn.append(sample[2][0])
        return sample

    lab.walker.step = noting
    with lab:
        process = lab.start("--arm", "--strides", STRIDES)
        lab.wait_for(lambda: lab.stimulator.pulses)
        began_stolen_s = stolen_s()
        began_s, began_cpu_s, woken_s = time.perf_counter(), cpu_s(process.pid), []
        for n in range(1, round(0.9 * STRIDES / PERIOD_S)):
            time.sleep(max(began_s + n * PERIOD_S - time.perf_counter(), 0))
            woken_s.append(time.perf_counter())
        load = (cpu_s(process.pid) - began_cpu_s) / (time.perf_counter() - began_s)
        stolen = (stolen_s() - began_stolen_s) / (time.perf_counter() - began_s)
        if process.wait() != 0:
            raise SystemExit(process.stderr.read())
    return [
        ("Triggering sample to first pulse", spread_ms(latencies_s(lab, drawn))),
        ("Pulse jitter", spread_ms(jitter_s(np.array(lab.pulse_times_s())))),
        ("Jitter of a bare sleep loop, at the same time", spread_ms(jitter_s(np.array(woken_s)))),
        ("Load", f"{load:.0%} of one core"),
        ("Time that the virtual machine's host took away", f"{stolen:.0%} of one core"),
    ]


def spread_ms(values_s: Array) -> str:
    median, tail = 1e3 * np.percentile(values_s, (50, 99))
    return f"median {median:.1f} ms, 99th percentile {tail:.1f} ms (n = {len(values_s)})"


def last_pulse_ms(kill: bool) -> float:
    with TemporaryDirectory() as folder, Lab(folder, "ximu3", "p24", RATE_HZ, 0.5) as lab:
        process = lab.start("--arm")
        if kill:
            lab.in_mid_burst(lambda: process.send_signal(signal.SIGKILL))
        else:
            lab.in_mid_burst(lambda: setattr(lab.sensor, "muted", True))
        process.wait()
        time.sleep(0.5)
        since_s = lab.acted_s if kill else lab.sensor.sent_s[-1]
        return 1e3 * (lab.stimulator.pulses[-1][0] - since_s)


def main() -> None:
    sys.setswitchinterval(0.0002)  # the emulators are threads of this process
    with TemporaryDirectory() as folder:
        rows = walk(folder)
    for name, kill in (("last good sample", False), ("kill; negative is before it", True)):
        worst_ms = max(last_pulse_ms(kill) for _ in range(TRIALS))
        rows.append((f"Last pulse after the {name}", f"{worst_ms:.0f} ms, the latest of {TRIALS}"))
    print_table(("Measure", "Value"), rows)


if __name__ == "__main__":
    main()
