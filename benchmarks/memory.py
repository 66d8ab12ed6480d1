"""The controller's largest size in each quarter of a long run on the simulated walker.

The size is that of every object that the controller holds, but for classes, modules and functions.
It is looked at about every 10 s of simulated time.
"""

import gc
import sys

from benchmarks.common import parser, print_table
from devices.simulated.motions import Stand
from tuner import Controller, load_config
from tuner.simulation import make_walker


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


def print_memory(quick: bool) -> None:
    walking_h, standing_h = (0.005, 0.005) if quick else (8, 1)
    print_table(
        ("Simulated time", "First quarter", "Second", "Third", "Last"),
        [
            (f"{walking_h} h of walking", *memory_kb(walking_h, standing=False)),
            (f"{standing_h} h of standing", *memory_kb(standing_h, standing=True)),
        ],
    )


def main() -> None:
    print_memory(parser(__doc__).parse_args().quick)


if __name__ == "__main__":
    main()
