"""The time from a stop key to the last pulse. It does not run on Windows.

The real console runs on a pseudo-terminal, with the emulators of
[the live loop](validation.md#the-live-loop). Each key is pressed in mid-burst, while pulses are
coming every 25 ms. Page Up and Page Down are a clicker's keys, but no clicker's radio is included.
"""

import sys
import time
from functools import partial
from tempfile import TemporaryDirectory

from benchmarks.common import cannot_run_here, parser, print_table
from tests.emulators.lab import Lab

PRESSES = 15
KEYS = {"Space": b" ", "Esc": b"\x1b", "Page Up": b"\x1b[5~", "Page Down": b"\x1b[6~"}


def main() -> None:
    presses = 1 if parser(__doc__).parse_args().quick else PRESSES
    if sys.platform == "win32":
        cannot_run_here("It needs a pseudo-terminal, so run it on Linux or macOS.")
    from tests.emulators.keyboard import Keyboard

    sys.setswitchinterval(0.0002)  # the emulators are threads of this process
    rows = []
    with TemporaryDirectory() as folder, Lab(folder, "ximu3", "p24", 200) as lab:
        keyboard = Keyboard(lab)
        for name, key in KEYS.items():
            after_ms = []
            for _ in range(presses):
                lab.in_mid_burst(partial(keyboard.type, key))
                keyboard.type(b"a")
                lab.wait_for(lambda: lab.acted_s)
                time.sleep(0.5)
                after_ms.append(1e3 * lab.pulses_went_on_s())
            rows.append(
                (name, f"{sum(ms > 0 for ms in after_ms)} of {presses}", f"{max(after_ms):.0f} ms")
            )
        keyboard.type(b"q")
        keyboard.process.wait()
    print_table(
        ("Key", "Presses followed by a pulse", "Latest pulse; negative is before the key"), rows
    )


if __name__ == "__main__":
    main()
