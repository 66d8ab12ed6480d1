"""The console's keys for a trial before walking, a timed walk, and an exercise."""

import asyncio
import re
import time

from pytest import approx

from tests.emulators.screen import Line, drive, piloted
from tests.emulators.simulated_time.processes import simulated
from tests.support import Walk, configured
from tuner.console.live import LiveConsole
from tuner.control.exercise import Exerciser
from tuner.sessions.recorder import Recorder
from tuner.simulation.exercising import exercising_walker


def peaks_ma(walk):
    return [
        max(
            o.currents_ma[:2]
            for t, o in zip(walk.times_s, walk.outputs, strict=True)
            if a <= t <= b
        )
        for a, b in walk.bursts()
    ]


def test_typed_currents_are_tried_a_step_at_a_time_before_the_first_stride():
    async def script(line, press, app):
        line.stand()
        assert "Press m for manual first" in await press("e")
        await press("m")
        assert "must be a number from 0 to 30" in await press("e", *"31", "enter")
        screen = await press("backspace", "backspace", *"20", "tab", *"15", "enter")
        assert "up to 20.0" in screen and "press b to try it" in screen
        for _ in range(4):
            await press("b", "b", beats=8)
            line.walk.wait(2)
            screen = await press()
        assert "20 and 15 mA moved the foot by" in screen and not line.walk.strides
        await press("b", beats=8)
        line.walk.wait(0.3)
        await press("down", beats=6)
        line.walk.wait(2)
        assert "20 and 15 mA moved the foot by" in await press()
        await press("up", "a")
        line.walk_on()
        assert peaks_ma(line.walk) == [(10, 10), (14, 14), (18, 15), *[(20, 15)] * 3]

    drive(script)


def test_a_trial_earns_nothing_from_a_stopped_burst_and_nothing_without_a_way_to_stop():
    walk = Walk()
    walk.walker.standing, controller = True, walk.controller
    for before, after in (
        (lambda: None, lambda: None),
        (lambda: None, controller.stop),
        (lambda: controller.report_stop_heard(False), lambda: None),
        (lambda: None, lambda: None),
    ):
        before()
        controller.manual()
        controller.set_amplitude("deep", 30)
        walk.wait(1)
        controller.test_burst(climbs=True)
        walk.wait(0.5)
        after()
        walk.wait(1.5)
    assert [deep_ma for deep_ma, _ in peaks_ma(walk)] == [10, 14, 10, 10]


def test_only_the_keys_that_apply_are_listed():
    async def script(line, press, app):
        listed = {"": await press(), "a": await press("a"), "m": await press("m")}
        where = lambda words: {key for key, screen in listed.items() if words in screen}  # noqa: E731
        assert where("try clicker") == where("g assessment") == {""}
        assert where("hold deep") == {"a"} and where("e type mA") == where("↑↓ deep") == {"m"}
        assert not (
            where("h switch") | where("skip sweep") | where("f effort") | where("Enter clear")
        )
        line.send("sweep")
        assert "k skip sweep" in await press("a")

    async def with_a_switch(line, press, app):
        screen = await press()
        assert "h switch" in screen and "t targets" not in screen

    drive(script)
    drive(with_a_switch, trigger={"name": "hand-switch", "instep": False})


def test_two_presses_time_a_walk_and_an_effort_follows():
    async def script(line, press, app):
        assert "Time a walk with d first" in await press("f")
        assert "Timing: 0 s" in await press("d", "d", beats=8)  # the second is a bounce
        line.walk_on(8)
        await press()
        time.sleep(12.5)
        screen = await press("d")
        assert re.search(
            r"10 m in 12.\d s, 0.(7|8)\d m/s \(by the sensor, 0.(7|8)\d\), without", screen
        )
        assert "from 0 to 10" in await press("f", *"11", "enter")
        assert "effort 6 of 10" in await press("backspace", "backspace", "6", "enter")
        assert "discarded" in await press("f", "tab", "0", "enter")
        assert line.sent == [
            ("start_timing",), ("end_timing", approx(12.6, abs=0.2)),
            ("rate_walk", 6, 10), ("rate_walk", 6, 0),
        ]  # fmt: skip

    drive(script)


def test_an_exercise_looks_and_sounds_unlike_a_walk():
    async def main():
        line = Line(config := configured(deep={"start_ma": 18}, exercise={"duration_min": 0.5}))
        line.recorder = Recorder(Exerciser(config), lambda entry: None)
        line.walk.controller, line.walk.step = line.recorder.controller, line.recorder.step
        line.walk.walker = exercising_walker(config, 0).walker
        app, rings_s = LiveConsole(config, line, exercise=True), []
        app.bell = lambda: rings_s.append(line.walk.times_s[-1])
        async with piloted(app) as press:
            screen = await press()
            assert "Seated, not for walking" in screen and "0 of 2 done, 0:26 left" in screen
            assert not any(
                word in screen for word in ("Stride", "assessment", "test burst", "10 m")
            )
            for key in "sgbd":
                assert "this is an exercise" in await press(key)
            assert "Press a to hold 8°" in await press("t", "8", "enter")
            assert "Holding 8°" in await press("a") and app.screen.has_class("exercise")
            while not app.board.calling:
                line.walk.wait(0.25)
                app._listen()
            assert "The exercise is complete" in await press(beats=5)
            starts_s = line.walk.bursts()[:, 0]
            before_s = [round(min(starts_s[starts_s > s]) - s + 0.2) for s in rings_s[:-2]]
            assert before_s == [3, 2, 1] * 2 and len(rings_s) == 8

    with simulated():
        asyncio.run(main())
