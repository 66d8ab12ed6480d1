"""From the stop key to the last pulse: the real console on a terminal, over emulated ports."""

import sys
import time
from functools import partial
from tempfile import TemporaryDirectory

from benchmarks.common import print_table
from tests.emulators.keyboard import Keyboard
from tests.emulators.lab import Lab

PRESSES = 15
KEYS = {"Space": b" ", "Esc": b"\x1b", "Page Up": b"\x1b[5~", "Page Down": b"\x1b[6~"}


def main() -> None:
    sys.setswitchinterval(0.0002)  # the emulators are threads of this process
    rows = []
    with TemporaryDirectory() as folder, Lab(folder, "ximu3", "p24", 200) as lab:
        keyboard = Keyboard(lab)
        for name, key in KEYS.items():
            after_ms = []
            for _ in range(PRESSES):
                lab.in_mid_burst(partial(keyboard.type, key))
                keyboard.type(b"a")
                lab.wait_for(lambda: lab.acted_s)
                time.sleep(0.5)
                after_ms.append(1e3 * lab.pulses_went_on_s())
            rows.append(
                (name, f"{sum(ms > 0 for ms in after_ms)} of {PRESSES}", f"{max(after_ms):.0f} ms")
            )
        keyboard.type(b"q")
        keyboard.process.wait()
    print_table(
        ("Key", "Presses followed by a pulse", "Latest pulse; negative is before the key"), rows
    )


if __name__ == "__main__":
    main()
