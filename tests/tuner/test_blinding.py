"""A protocol on the screens: they guide it, and can hide its conditions but no stop or alarm."""

import json
import re

import pytest

from tests.emulators.screen import drive
from tests.support import block, planned, write_protocol
from tests.tuner.test_remote_screens import Room
from tuner.live.operator import Notice

BLOCKS = (
    block("stopped", "without"),
    block("manual", "by-hand", deep_ma=17, burst={"rise_s": 0.2}),
    block("auto", "other-law", law="ilc", target={"sagittal_deg": 9}),
)


def test_the_console_guides_each_block():
    async def script(line, press, app):
        assert "Block 1 of 3, without: press j. No lift" in await press()
        assert "takes no assessment" in await press("g")
        await press("j", beats=8)
        line.walk_on(2)
        assert "Block 1 of 3, without: 2 of 4 strides" in await press()
        line.walk_on(2)
        screen = await press()
        assert "Block 2 gives 17 mA deep and 10 mA superficial, for 4 strides" in screen
        assert "Block 1 is complete: 4 of 4 strides are sound" in screen and app.board.calling
        await press("j", beats=8)
        assert "Press j to go on with block 2" in await press("space")
        assert "must be a number from 1 to 3" in await press("l", "4", "enter")
        assert "Block 3 of 3, other-law: press j" in await press("backspace", "3", "enter")
        assert "Law: ilc" in await press("j")

    drive(script, plan=planned(*BLOCKS))


def test_a_held_key_begins_only_one_block():
    async def script(line, press, app):
        await press("j")
        line.walk_on(4)
        for _ in range(10):
            await press("j")
        assert line.guide.progress[:2] == ("waiting", 2)

    drive(script, plan=planned(*BLOCKS))


def without_pace(text):
    return re.sub(r"\d\.\d\d m/s.*", "", text)


@pytest.mark.parametrize("large", [False, True])
def test_a_blind_console_looks_the_same_in_every_condition(large):
    seen = []

    async def script(line, press, app):
        screens = [await press(*["v"] * large), await press("j", beats=8)]
        line.walk_on(2)
        line.stand()
        for key in ("1", "up", "a", "m", "t", "s", "e", "b", "z", "z", "space", "j"):
            screens.append(await press(key, beats=8))
        line.extra.append(Notice("battery", "The battery is low."))
        seen.append([without_pace(each) for each in (*screens, await press())])

    for each in BLOCKS:
        drive(script, plan=planned(each, blind=True))
    assert seen[0] == seen[1] == seen[2]
    *_, refused, paused, resumed, stopped, again, alarmed = seen[0]
    assert "condition is hidden. Press j" in refused and "The battery is low" in alarmed
    if not large:
        assert "PAUSED" in paused and "STOPPED" in stopped and "STOPPED" not in resumed + again


def test_a_blind_remote_is_sent_the_same_in_every_condition():
    seen = []
    for each in BLOCKS:
        room, views = Room(planned(each, blind=True)), []
        for name in ("walk_block", "pause", "resume", "auto", "up"):
            views += [room.order(name), room.look()]
            room.line.walk_on(name == "walk_block")
        room.desk.halt()
        seen.append([*views, room.look()])
    assert seen[0] == seen[1] == seen[2]
    assert [view["mode"] for view in seen[0] if "mode" in view] == [
        "BLIND", "PAUSED", "BLIND", "BLIND", "BLIND", "STOPPED",
    ]  # fmt: skip
    assert "other-law" not in json.dumps(seen)


def test_a_fault_and_an_alert_are_never_hidden():
    room = Room(planned(BLOCKS[2], blind=True))
    room.order("walk_block")
    room.line.walk.controller._chooser.heed_wrong_axes()
    assert "axis of the sensor" in room.look()["alarms"][0] and room.look()["alerts"]
    room.line.walk.controller.fail("sensor_frozen")
    assert room.look()["mode"] == "STOPPED"


def test_anyone_can_show_the_condition_and_then_override_it():
    room = Room(planned(BLOCKS[1], blind=True))
    room.order("walk_block", "a")
    assert room.order("reveal", "b") == {}
    view = room.look()
    assert view["mode"] == "MANUAL" and "by-hand" in view["assessment"] and view["channels"]
    assert room.order("down", "a") == {} and room.order("hide", "b") == {}
    assert room.look()["hidden"]


def test_the_terminal_keeps_the_secret_too(tuner):
    blocks = [{k: v for k, v in each.items() if not isinstance(v, dict)} for each in BLOCKS]
    done = tuner("run", "--protocol", write_protocol("p.toml", *blocks, blind=True), "--seed", 4)
    assert done.returncode == 0 and "Block 3: complete" in done.stdout
    assert not re.search("without|by-hand|other-law|manual|auto|mA|°", done.stdout + done.stderr)


def test_taking_it_up_again_with_what_was_learnt_tells_nothing(tuner):
    write_protocol("p.toml", block("auto", strides=9, **{"target.sagittal_deg": 5}), blind=True)
    tuner("run", "--protocol", "p.toml", "--strides", 6, "--out", "a.db")
    done = tuner("run", "--resume", "a.db", "--from", "a.db", "--out", "b.db")
    assert done.returncode == 0 and not re.search("mA|°", done.stdout + done.stderr)


def test_showing_a_paused_block_without_current_leaves_a_way_on():
    room = Room(planned(BLOCKS[0], blind=True))
    for name in ("walk_block", "pause", "reveal", "walk_block"):
        assert room.look() and room.order(name) == {}
    room.line.walk_on(2)
    assert "2 of 4 strides" in room.look()["assessment"]
