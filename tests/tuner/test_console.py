"""The console under Textual's pilot, with a simulated walk in place of the live loop."""

import asyncio

import pytest

from tests.emulators.screen import Line, drive
from tests.support import configured
from tuner.console.live import LiveConsole
from tuner.live.operator import Notice


def test_it_opens_stopped_and_shows_everything_at_80_by_24():
    async def script(line, press, app):
        assert "STOPPED" in await press() and line.sent == []
        await press("a")
        line.walk.take(12)
        screen = await press()
        for words in (
            "AUTO", "Stride 12", "m/s", "mid stance", "Sensor 100 Hz", "ceiling 30", "target +12°",
            "●", "Why: On target", "eversion", "Fatigue", "Space/Esc STOP", "n note",
            "hold deep", "walk/stand",
        ):  # fmt: skip
            assert words in screen
        assert "…" not in screen

    drive(script)


@pytest.mark.parametrize("key", ["space", "escape", "pageup", "pagedown", "shift+pagedown"])
@pytest.mark.parametrize("dialog", [(), ("t",), ("c",), ("s",), ("n", "h"), ("v",)])
def test_the_stop_keys_work_everywhere(key, dialog):
    async def script(line, press, app):
        await press("a", *dialog)
        assert line.walk.controller.mode == "auto"
        await press(key)
        assert line.walk.controller.mode == "stopped"

    drive(script)


def test_manual_steps_and_holding():
    async def script(line, press, app):
        assert "Press m for manual" in await press("a", "up")
        line.walk.take(1)
        assert "13.5 mA" in await press("m", "up", "up", "down")
        assert "HELD" in await press("a", "2")
        assert "13.0 mA" in await press("left", "left")

    drive(script)


def test_targets_ceilings_and_notes():
    async def script(line, press, app):
        assert "target +9.5°" in await press("t", "9", ",", "5", "enter")
        assert "from 0 to 30" in await press("c", "4", "0", "enter")
        assert "ceiling 25 of 30" in await press("backspace", "backspace", "2", "5", "enter")
        await press("a", "n", *"q_am", "enter")
        assert line.sent[-1] == ("note", "q am", 1) and line.walk.controller.mode == "auto"
        await press("t", "5", "ctrl+x")
        assert line.walk.controller.status().target_deg == (9.5, 0)

    drive(script)


def test_the_pace_the_floor_and_toe_out_are_shown_and_can_be_set():
    async def script(line, press, app):
        await press("a")
        line.walk.take(12)
        screen = await press()
        assert f"target {line.walk.decisions[-1].target_deg[0]:+.1f}°" in screen
        assert "(+12° at 0.6)" in screen and "Toe-out +15°" in screen and "floor" not in screen
        assert "Toes down is negative" in await press("t", "tab", "tab", "7", "enter")
        assert "from -60 to 20" in await press("backspace", *"-70", "enter")
        await press("backspace", "tab", *"22", "enter")
        line.walk.take(6)
        screen = await press()
        for words in ("floor -7°", "Toe-out +22° set", "mid-swing floor holds the current up"):
            assert words in screen
        assert "…" not in screen and line.walk.controller.status().target_deg == (12, 0)
        assert "floor -7°" not in await press("t", "tab", "tab", "backspace", "enter")

    drive(script, target={"at_stride_m": 0.6, "frame": "foot"}, walker={"toe_out_deg": 15})


def test_an_alarm_stays_until_it_is_acknowledged_and_the_bell_can_be_muted():
    async def script(line, press, app):
        rings = []
        app.bell = lambda: rings.append(1)
        line.extra = [Notice("x", "The [red]cable is out.")]
        await press()
        assert "ALARM" in await press("a") and "[red]cable" in await press("x")
        line.extra = [Notice("y", "And another.")]
        assert "+1 more" in await press() and len(rings) == 1
        assert "ALARM" not in await press("enter", "enter")
        assert line.sent[-3:] == [("mute", True), ("acknowledge",), ("acknowledge",)]

    drive(script)


def test_with_no_instep_it_says_so_and_the_key_is_the_hand_switch():
    async def script(line, press, app):
        screen = await press("a")
        assert "MANUAL" in screen and "No instep sensor" in screen
        assert len(line.walk.wait(3).bursts()) == 0
        await press("h")
        assert len(line.walk.wait(3).bursts()) == 1
        assert "Burst 1" in await press()

    drive(script, trigger={"name": "hand-switch", "instep": False})


def test_an_alert_is_an_alarm_with_its_cure_and_stays_in_view():
    async def script(line, press, app):
        await press("a")
        line.walk.take(20)
        screen = " ".join((await press()).split())
        assert "The leads seem to be swapped. Stop; connect the deep channel" in screen
        assert "then arm again" in screen and "…" not in screen
        cleared = await press("enter")
        assert "connect the deep" not in cleared and "ALERT: the leads seem" in cleared
        assert "ALERT" not in await press("space", "a")

    drive(script, walker={"mishap": "leads_swapped"})


def test_a_pause_is_shown_until_it_ends_and_warnings_until_arming():
    async def script(line, press, app):
        line.extra += [Notice("warning", text, alarm=False) for text in ("First.", "Second.")]
        assert "(+1 more): First." in await press() and "Second." in await press("enter")
        assert "Second." not in await press("a")
        line.walk.take(2).controller.wait(0.2)
        next_ma = line.walk.controller.status().next_ma
        line.extra.append(Notice.of("paused"))
        screen = await press()
        assert "PAUSED" in screen and "A gap in the samples" in screen
        assert "the arrows act as they did" in await press("enter", "up")
        assert line.walk.controller.paused and line.walk.controller.status().next_ma == next_ma
        line.walk.take(2)
        screen = await press()
        assert "AUTO" in screen and "ALARM" not in screen

    drive(script, sensor={"kind": "dot", "port": "D4:22", "resume_within_s": 1})


@pytest.mark.parametrize("dialog", [(), ("n",)])
def test_the_timer_may_fire_at_any_moment_from_opening_to_closing(dialog):
    """Textual takes the screens down before it stops the timers."""
    line, screens, timers = Line(configured()), set(), []
    app = LiveConsole(line.walk.config, line)

    async def fire_at_every_turn(fire):
        while 0 not in screens:
            screens.add(len(app.screen_stack))
            fire()
            await asyncio.sleep(0)

    async def main():
        app.set_interval = lambda _, fire: timers.append(
            asyncio.create_task(fire_at_every_turn(fire))
        )
        async with app.run_test(size=(80, 24)) as pilot:
            await pilot.press(*dialog)
        await asyncio.gather(*timers)

    asyncio.run(main())
    assert screens == {0, 1}
