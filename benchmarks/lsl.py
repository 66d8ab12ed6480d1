"""The real command walks 80 strides with an emulated x-IMU3 at 200 Hz and an emulated P24, with
Lab Streaming Layer off and on. All of it runs in a network namespace that has only loopback, where
real-time priority is refused. So it runs only on Linux.

**Jitter** is the error in the time between two pulses at the emulator, and a missed pulse counts as
25 ms of it. The recorder takes all four streams. In the last row the process that streams is frozen
once the walk has begun. A sample's time is compared with that at which the emulator took it.
"""

import os
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.common import cannot_run_here, parser, print_table
from benchmarks.live import RATE_HZ, STRIDES, jitter_s, spread_ms
from tests.emulators import namespace
from tests.emulators.inlets import Inlets
from tests.emulators.lab import Lab
from tuner.sessions.reader import open_session

CASES = ("Off", "On, with a recorder", "On, and frozen")


def freeze_children(pid: int) -> list[int]:
    children = list(map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()))
    for child in children:
        os.kill(child, signal.SIGSTOP)
    return children


def walk(case: str, strides: int) -> list[object]:
    with TemporaryDirectory() as folder, Lab(folder, "ximu3", "p24", RATE_HZ, wire="tcp") as lab:
        with lab.config.open("a", encoding="utf-8") as file:
            file.write(f"[lab]\nlsl = {str(case != 'Off').lower()}\n")
        process = lab.start("--arm", "--strides", strides)
        inlets = Inlets() if "recorder" in case else None
        lab.wait_for(lambda: lab.stimulator.pulses)
        frozen = freeze_children(process.pid) if "frozen" in case else []
        while process.poll() is None:
            time.sleep(0.1)
            if inlets:
                inlets.pull()
        for child in frozen:
            with suppress(ProcessLookupError):
                os.kill(child, signal.SIGCONT)
        if process.returncode:
            raise SystemExit(process.stderr.read())
        with open_session(lab.session) as session:
            missed, samples = session.missed_pulses(), [row[1:8] for row in session.samples()]
        error = "–"
        if inlets:
            times_s = {row[1:]: row[0] for row in samples}
            got = [(row[0], times_s[tuple(row[1:])]) for row in inlets.got["samples"]]
            error = spread_ms(np.abs([s - lab.sensor.host_time_s(own_s) for s, own_s in got]))
        return [case, spread_ms(jitter_s(np.array(lab.pulse_times_s()))), missed, error]


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--inside", action="store_true", help="it is in its namespace already")
    options = flags.parse_args()
    if not options.inside:
        if reason := namespace.why_not():
            cannot_run_here(f"Skipped, as {reason}.")
        done = namespace.isolated("-m", "benchmarks.lsl", "--inside", *sys.argv[1:])
        print(done.stdout, end="")
        raise SystemExit(done.returncode and done.stderr)
    namespace.enter()
    sys.setswitchinterval(0.0002)  # the emulators are threads of this process
    print_table(
        ("Streaming", "Pulse jitter", "Missed pulses", "Error of a streamed sample's time"),
        [walk(case, 3 if options.quick else STRIDES) for case in CASES],
    )


if __name__ == "__main__":
    main()
