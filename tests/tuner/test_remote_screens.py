"""Which pages count as a stop, and which of their orders are obeyed. The test gives the time."""

import json
from itertools import count
from typing import get_args

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.emulators.screen import Line
from tests.support import configured
from tuner.desk.desk import Desk
from tuner.remote.messages import Look, Order
from tuner.remote.rates import Rates
from tuner.remote.screens import Screens

NAMES = get_args(Order.model_fields["name"].annotation)


class Room:
    def __init__(self, plan=None, **changes):
        self.line = Line(configured(**changes), plan)
        self.desk = Desk(self.line.walk.config, self.line)
        self.screens, self._numbers, self.now_s = Screens(self.desk), count(), 100.0
        self.desk.beat()

    def look(self, key="a", age_s=0.0, visible=True):
        self.desk.beat()
        look = Look(ticket=self.now_s - age_s, visible=visible)
        return self.screens.take(key, look, self.now_s)

    def order(self, name, key="a", age_s=0.0, **details):
        stamps = {"number": next(self._numbers), "stops": self.desk.stops}
        order = Order(name=name, ticket=self.now_s - age_s, **stamps | details)
        return self.screens.take(key, order, self.now_s)

    def wait(self, duration_s):
        self.now_s += duration_s
        self.screens.count_heard(self.now_s)

    @property
    def commands(self):
        return [sent for sent in self.line.sent if sent[0] != "ways_to_stop"]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("age_s", [0.61, 60, -0.01])
def test_any_order_that_is_late_or_from_the_future_is_dropped(name, age_s):
    room = Room()
    assert "too late" in room.order(name, age_s=age_s)["refused"] and room.commands == []


def test_one_in_time_acts_once_and_only_in_its_turn():
    room = Room()
    assert room.order("up", age_s=0.59, number=5) == {}
    assert all("twice" in room.order("up", number=n)["refused"] for n in (5, 4))
    assert room.commands == [("nudge", "deep", 1)]


@pytest.mark.parametrize("name", ["auto", "manual", "resume", "test_burst", "walk_block"])
@pytest.mark.parametrize("between", ["stop", "pause", "fault"])
def test_a_start_that_was_asked_for_before_a_stop_does_not_undo_it(name, between):
    room = Room()
    room.order("auto")
    stops = room.look()["stops"]
    if between == "fault":
        room.line.walk.controller.fail("electrode")
        room.desk.beat()
    else:
        room.desk.halt() if between == "stop" else room.order("pause", "b")
    before = room.commands
    assert "meanwhile" in room.order(name, stops=stops)["refused"] and room.commands == before


def test_a_page_is_a_stop_while_it_is_visible_and_answers_a_fresh_view():
    room, heard = Room(), []
    room.desk.hear(terminal=False)
    for step in (
        lambda: room.screens.take("a", Look(ticket=None, visible=True), room.now_s),
        room.look,
        lambda: room.wait(0.99),
        lambda: room.wait(0.02),
        lambda: room.look(age_s=1.01),
        room.look,
        lambda: room.look(visible=False),
    ):
        step()
        heard.append(room.line.walk.controller.stop_heard)
    assert heard == [False, True, True, False, False, True, False]


def test_only_the_screen_in_control_changes_anything_until_it_has_long_been_silent():
    room = Room()
    room.order("manual")
    room.look()
    for name in ("auto", "manual", "resume", "up", "down", "hold", "let_go", "test_burst"):
        assert "Screen 1 has control" in room.order(name, "b")["refused"]
    assert "has control" in room.order("ask", "b", question="ceilings")["refused"]
    assert room.order("mark", "b") == room.order("pause", "b") == {}
    assert room.commands == [("manual",), ("note", ""), ("pause",)]
    room.wait(10.1)
    assert room.order("up", "b") == {} and room.desk.in_control != "screen 1"


def test_an_open_form_cannot_undo_anothers_ceiling_but_a_note_keeps():
    room = Room()
    room.order("ask", question="ceilings")
    room.order("take_over", "b")
    room.order("ask", "b", question="ceilings")
    room.order("answer", "b", texts=["15", "30"])
    room.order("take_over")
    assert "has had control" in room.order("answer", texts=["27", "30"])["refused"]
    assert room.commands == [("set_ceiling", "deep", 15)]
    room.order("ask", question="note")
    room.wait(600)
    assert room.order("answer", texts=["Tired"]) == {} and room.commands[-1][1] == "Tired"


def test_a_frozen_loop_is_an_alarm_with_no_values_and_takes_no_orders():
    room = Room()
    room.order("auto")
    room.line.events = list
    views = [room.look() for _ in range(8)]
    assert "does not answer" in views[-1]["waiting"] and "channels" not in views[-1]
    assert "does not answer" in room.order("manual")["refused"] and room.desk.board.alarms
    del room.line.events
    assert room.look()["alarms"] == [] and room.commands == [("arm",)]


def test_the_session_is_not_ended_under_a_walking_foot():
    room = Room()
    room.order("auto")
    room.line.walk.take(2).into_swing()
    room.look()
    assert "is walking" in room.order("quit")["refused"]


def test_a_note_is_text_that_steers_no_terminal():
    room = Room()
    room.order("ask", question="note")
    room.order("answer", texts=["$auto \x1b[2J<b>\n_"])
    assert room.commands[-1] == ("note", "$auto [2J<b> _", 1)


def test_without_an_instep_sensor_it_says_so():
    view = Room(trigger={"name": "shank-gyro", "instep": False}).look()
    assert view["angles"] == [] and "No instep sensor" in view["why"]


_TEXTS = st.lists(
    st.sampled_from(["", "12", "-3", "1e999", "nan"]) | st.text(max_size=5), max_size=4
)
_DETAILS = st.fixed_dictionaries(
    {
        "name": st.sampled_from(
            ["ask", "answer"] * 4 + [n for n in NAMES if n not in ("quit", "stand_or_walk")]
        ),
        "key": st.sampled_from("ab"),
        "channel": st.integers(0, 1),
        "question": st.sampled_from(get_args(Order.model_fields["question"].annotation)),
        "texts": _TEXTS,
    }
)


@given(st.lists(_DETAILS, max_size=25))
def test_no_orders_raise_an_error_or_spoil_the_view(orders):
    room = Room()
    for details in orders:
        answers = json.dumps([room.order(**details), room.look()["message"]], allow_nan=False)
        assert "$" not in answers or any("$" in text for text in details["texts"])


def test_each_screen_has_its_own_rate_and_there_are_only_so_many():
    rates = Rates()
    assert sum(rates.refusal("a", n / 1000) is None for n in range(2000)) in (89, 90)
    assert all(rates.refusal("b", 2 + n / 20) is None for n in range(100))
    assert [bool(rates.refusal(str(n), 7)) for n in range(7)] == [False] * 6 + [True]
    assert rates.refusal("6", 12.1) is None
