"""Notes, arrows, forms and the clicker: what each key does, and what the console says of it."""

import pytest

from tests.emulators.screen import drive
from tuner.live.stop_keys import holds_a_stop


def test_a_note_in_mid_walk_marks_the_moment_and_leaves_the_current_on():
    async def script(line, press, app):
        await press("a")
        line.walk.take(3).into_swing()
        await press()
        assert "Marked as note 1" in await press("n")
        assert line.sent[-1] == ("note", "") and line.walk.wait(0.05).currents_ma[0] > 0
        await press(beats=20)
        assert "MANUAL" in await press("m")

        line.stand()
        await press()
        assert "Note 1, after stride 3:" in await press("n")
        screen = await press(*"a", "space", *"trip", "tab", *"tired", "enter")
        notes = [sent[1:] for sent in line.sent if sent[0] == "note"]
        assert notes == [("",), ("",), ("a trip", 1), ("tired", 2)]
        assert line.walk.controller.mode == "stopped" and "Press a or m" in screen

    drive(script)


def test_words_that_follow_a_mark_from_habit_are_words_and_never_commands():
    async def script(line, press, app):
        await press("a")
        line.walk.take(3)
        await press()
        await press("n", "n", beats=15)
        assert "a space now drops the foot" in await press(*"quite", beats=50)
        assert line.sent[-1] == ("note", "") and line.walk.controller.mode == "auto"
        await press("space", "a", "space", *"twinge", "enter")
        assert line.sent[-3:] == [("stop",), ("stop",), ("note", "quite a twinge", 2)]

    drive(script)


def test_a_note_that_is_open_when_the_person_walks_on_warns_and_stays_open():
    async def script(line, press, app):
        rings = []
        app.bell = lambda: rings.append(1)
        assert "Note 1" in await press("a", "n")
        line.walk_on()
        assert "WALKING: a space" in await press(beats=50) and len(rings) == 2
        await press(*"mild")
        assert line.walk.controller.mode == "auto"
        await press("pagedown", *"er", "escape")
        assert ("note", "milder", 1) in line.sent

    drive(script)


def test_the_words_of_a_note_start_nothing_while_stopped_and_survive_quitting():
    async def script(line, press, app):
        line.walk.take(2)
        await press()
        await press("n", *"am")
        assert line.walk.controller.mode == "stopped"
        await app.action_quit()
        assert line.sent == [("note", ""), ("stop",), ("note", "am", 1)]

    drive(script)


def test_an_arrow_always_says_what_it_did_or_why_it_could_not():
    async def script(line, press, app):
        line.stand()
        assert "Press m for manual first" in await press("up")
        assert "cannot rise above 10.0 mA until the person has felt" in await press("m", "up")
        assert "Deep has 9.5 mA from the next burst. Press b" in await press("down")
        await press("c", "tab", "9", "enter")
        assert "Superficial is at its ceiling, 9.0 mA" in await press("right")
        line.walk_on(2)
        assert "Deep has 10.0 mA" in await press("up")

    drive(script)


def test_the_reason_is_that_of_the_present_mode():
    async def script(line, press, app):
        line.walk.take(2)

        async def why(*keys):
            return next(row for row in (await press(*keys)).splitlines() if "Why:" in row)

        assert "stopped" in await why()
        assert "set by hand" in await why("m")
        assert "balancing begins" in await why("a")
        line.walk.take(2)
        assert "moving towards" in await why()
        assert "stopped" in await why("space")

    drive(script)


def test_stopped_shows_the_current_that_arming_gives():
    async def script(line, press, app):
        await press("a")
        line.walk.take(8)
        assert line.walk.decisions[-1].delivered_ma[0] > 16
        assert (await press("space")).count("12.0 mA once armed") == 1
        await press("a")
        assert line.walk.take(1).decisions[-1].delivered_ma == (12, 10)

    drive(script, deep={"start_ma": 12})


def test_quick_typing_lands_in_the_right_fields_and_is_no_command():
    async def script(line, press, app):
        await press("t", "8", "tab", "2", "enter", "c", "1", "9", "backspace", "8", "enter", "m")
        assert line.sent == [("set_target", 8, 2), ("set_ceiling", "deep", 18), ("manual",)]
        await press("t", "home", "1", "end", "left", "delete", "0", "shift+tab", "down", "enter")
        assert line.sent[-1] == ("set_target", 10, 2)

    drive(script)


def test_a_learnt_number_is_empty_until_it_is_fixed_and_the_peak_is_shown():
    async def script(line, press, app):
        await press("a")
        line.walk.take(16)
        screen = await press()
        assert "peak" in screen and "Lead 0." in screen
        screen = await press("s")
        assert "An empty number is learnt" in screen
        await press(*"0.2", "enter")
        assert line.sent[-1] == ("fix_burst", "rise_s", 0.2)
        await press("s", "backspace", "enter")
        assert line.walk.controller.status().burst.learns("rise_s")

    drive(script, burst={"lead_s": 0.09, "shape": "learnt"})


def test_the_shape_of_the_burst_can_be_changed_while_walking():
    async def script(line, press, app):
        await press("a")
        line.walk.take(1)
        assert "from 0.01 to 1" in await press("s", "3", "enter")
        await press("backspace", *"0.2", "tab", "0", "enter")
        assert line.walk.controller.status().burst_s == (0.2, 0, 0.08)
        await press("s", "tab", "tab", "tab", *"0.05", "tab", *"0.1", "enter")
        burst = line.walk.controller.status().burst
        assert (burst.delay_s, burst.lead_s) == (0.05, 0.1)
        assert line.walk.controller.mode == "auto"

    drive(script)


@pytest.mark.parametrize(
    ("keys", "said", "verdict"),
    [
        (("pageup", "pagedown", "f5"), "Page Down is a STOP", "The clicker is a stop"),
        (("pagedown", "b"), "b is NOT SAFE: it gives a test burst", "Do not use this clicker"),
        (("left", "right", "a"), "Right arrow is NOT SAFE", "Do not use this clicker"),
        (("pagedown", "enter"), "Enter is NOT SAFE", "Do not use this clicker"),
        (("f5",), "it is not a stop", "No stop came"),
    ],
)
def test_a_clicker_can_be_tried_before_arming_and_no_key_acts(keys, said, verdict):
    async def script(line, press, app):
        assert said in await press("p", *keys)
        assert verdict in await press("p") and set(line.sent) == {("stop",)}
        await press("a")
        assert "before arming" in await press("p") and line.walk.controller.mode == "auto"

    drive(script)


@pytest.mark.parametrize(
    "typed", [" ", "\x1b", "\x1b[5~", "\x1b[6~", "\x1b[6;2~", "\x1b[5;1:1~", "\x1b[57422u"]
)
def test_stops_are_seen_as_the_terminal_sends_them(typed):
    assert holds_a_stop(typed) and holds_a_stop(f"a{typed}")


@pytest.mark.parametrize("typed", ["5~", "b", "\x1b[A", "\x1bOB", "\x1b[15~", "\x1b[3~", "\x1b[Z"])
def test_other_keys_are_not(typed):
    assert not holds_a_stop(typed)


@pytest.mark.parametrize("key", ["n", "m", "z", "up", "1", "b", "t"])
def test_a_key_that_meets_a_frozen_loop_is_refused_and_the_console_stays_up(key):
    async def script(line, press, app):
        await press("a")
        line.events = list
        await press(beats=8)
        assert "does not answer" in await press(key) and line.sent == [("arm",)]
        await press("space")
        assert line.walk.controller.mode == "stopped"

    drive(script)
