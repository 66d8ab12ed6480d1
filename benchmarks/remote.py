"""The real command serves its remote on loopback to three pages in Debian's Chromium, with the
emulators of [the live loop](validation.md#the-live-loop). It runs only on Linux. The browser shares
this computer, as a phone would not, and no Wi-Fi is included.

**A stop** is timed from when the browser is told of the touch until the emulator misses its first
pulse, which is 25 ms after its last. Each comes in mid-burst, from each page in turn. In a flood,
four more connections send orders as fast as they are answered. They have the secret, so they get
as far as any sender can.

**Jitter** is as in the live loop. Three phones are stood in for by a small program that asks just
what the page asks, so that this computer does no drawing for them. The three kinds of walk take
turns, and so meet the same load from outside. The emulators run at real-time priority where that
is allowed, since real devices would not wait for the browser.
"""

import multiprocessing
import os
import random
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from benchmarks.common import cannot_run_here, parser, print_table
from benchmarks.live import PERIOD_S, RATE_HZ, jitter_s
from benchmarks.priority import EMULATOR_PRIORITY, schedule_emulators
from tests.emulators.browser import CHROMIUM, LAUNCH, NO_CHROMIUM, PHONE, touch
from tests.emulators.lab import Lab
from tests.emulators.served import Caller, Served

STOPS, WALKS, WALK_S, SCREENS, FLOODERS = 150, 5, 30, 3, 4
SLOW_M_S = 0.6  # so that a burst would go on for far longer than a stop should take
NO_REMOTE, PHONES, PAGES = (
    "no remote",
    "three stand-ins for phones",
    "three pages drawn on this computer",
)
_ORDER = "name => import('./link.js').then(link => link.order(name))"


@contextmanager
def pages_of(browser: Any, address: str) -> Iterator[list[Any]]:
    pages = [browser.new_context(**PHONE).new_page() for _ in range(SCREENS)]
    for page in pages:
        page.goto(address)
        page.wait_for_selector("body:not(.lost)")
    yield pages
    for page in pages:
        page.context.close()


def serve(lab: Lab, *extra: str) -> str:
    """Returns the address. It ends in good order, or its loop would outlive the folder."""
    served = Served(lab, *extra)
    lab.callback(served.finish)
    lab.callback(served.process.terminate)
    return served.address


def call_from_afar(lab: Lab, address: str, flooding: bool) -> None:
    callers = multiprocessing.get_context("spawn").Process(target=call, args=(address, flooding))
    callers.start()
    lab.callback(callers.kill)


def call(address: str, flooding: bool) -> None:
    def send(caller: Caller) -> None:
        while flooding:
            caller.post("/order", {"name": "auto", "ticket": 0.0, "number": 0, "stops": 0})
        while True:
            caller.look()

    for screen in [0] * FLOODERS if flooding else range(SCREENS):
        threading.Thread(target=send, args=(Caller(address, f"{screen:08d}"),)).start()


def stop_times_s(browser: Any, stops: int, flooded: bool) -> list[float]:
    times_s, chance, in_burst = [], random.Random(0), threading.Event()
    with TemporaryDirectory() as folder, Lab(folder, "ximu3", "p24", RATE_HZ, SLOW_M_S) as lab:
        address = serve(lab)
        if flooded:
            call_from_afar(lab, address, flooding=True)
        with pages_of(browser, address) as pages:
            fingers = [page.context.new_cdp_session(page) for page in pages]
            box = pages[0].locator("#stop").bounding_box()
            for _ in range(2 * stops):
                in_burst.clear()
                lab.in_mid_burst(in_burst.set)
                pages[0].evaluate(_ORDER, "manual")
                if not in_burst.wait(6):
                    continue
                time.sleep(chance.uniform(0, PERIOD_S))
                finger, touched_s = fingers[len(times_s) % SCREENS], time.perf_counter()
                finger.send(*touch(box))
                time.sleep(0.6)
                finger.send(*touch())
                times_s.append(lab.stimulator.pulses[-1][0] + PERIOD_S - touched_s)
                if len(times_s) == stops:
                    return times_s
    raise SystemExit("The walk could not be armed. Close other programs.")


def walk_jitter_s(browser: Any, duration_s: float, screens: str) -> list[float]:
    with TemporaryDirectory() as folder, Lab(folder, "ximu3", "p24", RATE_HZ) as lab:
        if screens == NO_REMOTE:
            lab.start("--arm")
        elif screens == PHONES:
            call_from_afar(lab, serve(lab, "--arm"), flooding=False)
        else:
            lab.enter_context(pages_of(browser, serve(lab, "--arm")))
        lab.wait_for(lambda: len(lab.stimulator.pulses) > 100)
        with suppress(PermissionError):
            schedule_emulators(os.SCHED_RR, EMULATOR_PRIORITY)
            lab.callback(schedule_emulators, os.SCHED_OTHER, 0)
        before = len(lab.pulse_times_s())
        time.sleep(duration_s)
        return list(jitter_s(np.array(lab.pulse_times_s()[before:])))


def row(name: str, values_s: list[float], digits: int) -> tuple[str, ...]:
    figures_ms = 1e3 * np.percentile(values_s, (50, 99, 100))
    return name, str(len(values_s)), *(f"{ms:.{digits}f} ms" for ms in figures_ms)


def main() -> None:
    quick = parser(__doc__).parse_args().quick
    if sys.platform != "linux" or not CHROMIUM:
        cannot_run_here(f"{NO_CHROMIUM}." if sys.platform == "linux" else "Run it on Linux.")
    from playwright.sync_api import sync_playwright

    stops, walks, walk_s = (2, 1, 1) if quick else (STOPS, WALKS, WALK_S)
    sys.setswitchinterval(0.0002)  # the emulators are threads of this process
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(**LAUNCH)
        jitters_s: dict[str, list[float]] = {NO_REMOTE: [], PHONES: [], PAGES: []}
        for screens in list(jitters_s) * walks:
            jitters_s[screens] += walk_jitter_s(browser, walk_s, screens)
        rows = [
            row("A stop, with three pages", stop_times_s(browser, stops, False), 0),
            row("A stop, with three pages and a flood", stop_times_s(browser, stops, True), 0),
            *(row(f"Pulse jitter, with {name}", each, 2) for name, each in jitters_s.items()),
        ]
    print_table(("Measure", "n", "Median", "99th percentile", "Largest"), rows)


if __name__ == "__main__":
    main()
