"""Walking a protocol: what needs the operator, and which strides count."""

import time
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.emulators.lab import Lab
from tests.emulators.screen import Line
from tests.support import block, change, configured, planned, write_protocol
from tuner import load_config
from tuner.desk.board import Board
from tuner.live.operator import Job, Notice, Snapshot
from tuner.live.remote import RemoteLoop
from tuner.sessions.writer import SessionWriter

OFF, AUTO, LOW, HIGH = (
    block("stopped"),
    block("auto"),
    block("manual", "low", deep_ma=14),
    block("manual", "high", deep_ma=18),
)
SHAM = block("manual", "sham", deep_ma=0, superficial_ma=0)


@contextmanager
def walking(*blocks, **keys):
    """Into walk.sqlite, with the first block begun."""
    plan, config = planned(*blocks, **keys), configured(person="P01")
    with SessionWriter(Path("walk.sqlite"), config, plan.meta) as writer:
        line = Line(config, plan, writer.add_patiently)
        line.send("walk_block", 1)
        yield line


def table(tuner, *sessions):
    folder = f"tables{len(list(Path().glob('tables*')))}"
    assert tuner("export", *(sessions or ["walk.sqlite"]), "--to", folder).returncode == 0
    return pd.read_csv(f"{folder}/strides.csv", dtype={"left_out": object}).fillna(
        {"left_out": "", "block": 0}
    )


def where(line):
    return line.guide.progress[:2]


@pytest.mark.parametrize(
    ("first", "second", "by_itself"),
    [
        (OFF, AUTO, False), (OFF, LOW, False), (AUTO, OFF, False), (LOW, OFF, False),
        (AUTO, SHAM, False), (SHAM, AUTO, False), (SHAM, LOW, False), (AUTO, LOW, False),
        (HIGH, LOW, False), (LOW, HIGH, False), (LOW, AUTO, False),
        (AUTO, AUTO | {"target": {"sagittal_deg": -5}}, False),
        (LOW, LOW | {"burst": {"delay_s": 0.5}}, False), (LOW, LOW | {"superficial_ma": 0}, False),
        (LOW, LOW, True), (AUTO, AUTO, True), (OFF, OFF, True),
    ],
)  # fmt: skip
def test_only_the_operator_changes_what_the_person_gets(first, second, by_itself):
    line = Line(configured(), planned(first, second))
    line.send("walk_block", 1)
    line.walk.take(6)
    assert where(line) == ("walking" if by_itself else "waiting", 2)
    assert line.walk.decisions[-1].mode == (second if by_itself else first)["mode"]
    if not by_itself:
        assert any(line.walk.decisions[-1].delivered_ma) == any(line.walk.decisions[3].delivered_ma)
        line.send("walk_block", 2)
        assert line.walk.take(2).decisions[-1].mode == second["mode"]


def test_in_a_blind_protocol_every_block_waits():
    line = Line(configured(), planned(OFF, OFF, blind=True))
    line.send("walk_block", 1)
    line.walk.take(6)
    assert where(line) == ("waiting", 2)


@pytest.mark.parametrize("each", [AUTO, HIGH])
def test_a_block_that_follows_undoes_no_lowered_current_and_only_a_press_ends_an_alert(each):
    line = Line(configured(), planned(each, each))
    line.send("walk_block", 1)
    line.walk.take(3)
    line.send("set_amplitude", "deep", 12)
    line.walk.controller._chooser.heed_wrong_axes()
    line.walk.take(3)
    assert where(line) == ("walking", 2) and line.guide.progress.last == (1, 3, 4, 1)
    assert line.walk.controller.alerts
    line.send("walk_block", 2)
    assert not line.walk.controller.alerts
    assert each is AUTO or line.walk.take(1).decisions[-1].delivered_ma[0] == 12


def test_a_timed_block_needs_a_stride():
    line = Line(configured(), planned(block("auto", duration_s=2)))
    line.walk.walker.standing = True
    line.send("walk_block", 1)
    assert line.walk.wait(5) and where(line) == ("walking", 1)
    line.walk_on()
    assert where(line)[0] == "done"


def test_the_current_goes_on_after_the_last_block():
    line = Line(configured(), planned(AUTO))
    line.send("walk_block", 1)
    assert all(line.walk.take(7).decisions[-1].delivered_ma)
    assert where(line)[0] == "done" and not line.guide.progress.may_end


def test_a_block_without_current_lets_the_swing_keep_its_burst(tuner):
    with walking(AUTO, OFF) as line:
        line.walk.take(4).into_swing()
        line.send("walk_block", 2)
        line.walk.take(5)
    assert line.walk.bursts()[-1][1] > line.walk.strides[4].contact_s
    assert len(line.walk.bursts()) == 5 and where(line)[0] == "done"
    assert table(tuner).block.tolist() == [1] * 4 + [0] + [2] * 4
    assert tuner("replay", "walk.sqlite").returncode == 0


def test_a_late_press_does_not_begin_the_next_block():
    line = Line(configured(), planned(OFF, AUTO))
    line.send("walk_block", 1)
    line.walk.take(4)
    line.send("walk_block", 1)
    assert not line.walk.take(2).bursts().size and where(line) == ("waiting", 2)


steps = st.sampled_from(["stop", "pause", "end_pause", "fault", "choose", "begin", "walk", "walk"])


@settings(max_examples=25)
@given(st.permutations([OFF, AUTO, LOW, HIGH]), st.lists(steps, min_size=6, max_size=14))
def test_whatever_happens_only_a_press_ends_a_stop_and_no_block_stops_by_itself(blocks, script):
    line = Line(configured(), planned(*({**each, "strides": 1} for each in blocks)))
    controller, may_flow = line.walk.controller, False
    for step in script:
        if step == "walk":
            count = len(line.walk.outputs)
            flowed = any(any(o.currents_ma) for o in line.walk.take(2).outputs[count:])
            assert flowed == (may_flow and not controller.resting) or (not flowed and not may_flow)
        elif step == "begin" and where(line)[0] != "done":
            may_flow = line.guide.progress.step.lifts
            line.send("walk_block", where(line)[1])
            line.walk.wait(0.02)
        elif step == "choose":
            line.send("choose_block", 2)
        elif step != "begin":
            line.send(*(("fail", "electrode") if step == "fault" else (step,)))
            may_flow &= step not in ("stop", "fault")


def test_a_stop_and_an_override_suspend_the_count(tuner):
    with walking(block("auto", strides=6, skip_strides=1)) as line:
        line.walk.take(2)
        for command, stage in ((["stop"], "halted"), (["manual"], "overridden")):
            line.send(*command)
            line.walk.take(1)
            assert where(line) == (stage, 1)
        line.send("walk_block", 1)
        line.walk.take(2)
        line.send("hold", "deep")
        line.walk.take(1)
        line.send("hold", "deep", False)
        line.send("pause")
        line.walk.take(1)
        line.send("end_pause")
        line.walk.take(4)
    rows, out = table(tuner), ["interrupted"] * 2
    assert rows.left_out.tolist() == [
        "skipped",
        "",
        *out,
        "skipped",
        "",
        *out,
        "",
        "",
        "",
        "no_block",
    ]
    assert set(rows[rows.counts == 1]["mode"]) == {"auto"}


def test_going_on_keeps_a_current_that_the_operator_lowered(tuner):
    with walking(block("manual", deep_ma=18, strides=9)) as line:
        line.walk.take(3)
        line.send("set_amplitude", "deep", 12)
        line.send("stop")
        line.send("walk_block", 1)
        line.walk.take(6)
    rows = table(tuner)
    assert rows.deep_ma.tolist() == [10, 14, 18, 10, *[12] * 5]
    assert rows.left_out.tolist() == ["climbing", "climbing", "", "climbing", *[""] * 5]


def test_only_the_last_complete_attempt_counts(tuner):
    with walking(AUTO, OFF) as line:
        for strides in (4, 4, 2):
            line.walk.take(strides)
            line.send("choose_block", 1)
            line.send("walk_block", 1)
    rows = table(tuner)
    assert rows.attempt.tolist() == [1] * 4 + [2] * 4 + [3] * 2
    assert rows.left_out.tolist() == ["repeated"] * 4 + [""] * 4 + ["unfinished"] * 2


def test_a_repeat_is_told_as_complete_even_with_the_same_counts():
    line, board = Line(configured(), planned(OFF, AUTO)), Board(configured())
    line.walk.take(3)
    for _ in range(2):
        board.message = ""
        line.send("choose_block", 1)
        line.send("walk_block", 1)
        line.walk.take(4)
        for event in line.events():
            board.take(event)
        assert board.message == "Block 1 is complete: 4 of 4 strides are sound."


def test_a_timed_block_counts_standing_and_no_rest():
    line = Line(configured(), planned(block("auto", duration_s=8), OFF))
    line.send("walk_block", 1)
    line.walk.wait(5)
    line.send("pause")
    line.walk.wait(10)
    assert line.guide.progress.walked in (4, 5)
    line.send("end_pause")
    line.walk.walker.standing = True
    line.walk.until(lambda _: where(line) == ("waiting", 2))
    assert line.walk.times_s[-1] == pytest.approx(18, abs=0.1)


def test_a_block_sets_its_target_burst_and_law_and_the_next_has_none_of_them(tuner):
    keys = {"target.sagittal_deg": 8, "burst.rise_s": 0.2, "law": "integral"}
    write_protocol("p.toml", block("auto", "a", **keys), block("auto", "b"), block("auto", **keys))
    done = tuner("run", "--protocol", "p.toml", "--seed", 4, "--out", "walk.sqlite")
    rows = table(tuner)
    assert rows.target_sagittal_deg.tolist() == [8] * 4 + [12] * 4 + [8] * 4
    assert rows.rise_s.tolist() == [0.2] * 4 + [0.1] * 4 + [0.2] * 4
    assert (rows.decision == "law").tolist() == [True] * 4 + [False] * 4 + [True] * 4
    assert pd.read_csv("tables0/stretches.csv").law.fillna("").tolist() == [
        "integral",
        "",
        "integral",
    ]
    assert "settings were changed" not in done.stdout and len(list(Path().glob("*.toml"))) == 1
    assert tuner("replay", "walk.sqlite").returncode == 0


def test_what_no_block_sets_stays_the_operators(tuner):
    with walking(block("auto", target={"sagittal_deg": 8}), AUTO) as line:
        line.send("fix_burst", "rise_s", 0.3)
        line.send("set_ceiling", "deep", 15)
        line.walk.take(4)
        line.send("walk_block", 2)
        line.walk.take(2)
        line.send("set_target", 5, 0)
        line.walk.take(1)
        line.send("walk_block", 2)
        line.walk.take(2)
    rows = table(tuner)
    assert set(rows.rise_s) == {0.3} and rows.deep_ma.max() == 15
    assert rows.counts.tolist() == [1] * 6 + [0, 1, 1]


def test_an_interrupted_protocol_is_taken_up_again(tuner):
    with walking(OFF, AUTO, HIGH) as line:
        line.walk.take(4)
        line.send("walk_block", 2)
        line.send("set_ceiling", "deep", 16)
        line.walk.take(2)
    first = tuner(
        "run", "--resume", "walk.sqlite", "--strides", 5, "--seed", 4, "--out", "b.sqlite"
    )
    assert "Block 3, high: not completed" in first.stdout and "--resume b.sqlite" in first.stdout
    assert tuner("run", "--resume", "b.sqlite", "--seed", 4, "--out", "c.sqlite").returncode == 0
    rows = table(tuner, "c.sqlite", "walk.sqlite", "b.sqlite")
    counted = rows[rows.counts == 1].groupby(["person", "block", "session", "attempt"]).size()
    assert list(counted.index) == [("P01", 1, "walk", 1), ("P01", 2, "b", 2), ("P01", 3, "c", 2)]
    assert rows.deep_ma.max() == 16
    write_protocol("other.toml", OFF)
    for flags, words in (
        (("c.sqlite",), "That protocol is complete"),
        (("b.sqlite", "--law", "ilc"), "under the law adaptive"),
        (("b.sqlite", "--person", "P02"), "is P01's, and not P02's"),
        (("b.sqlite", "--protocol", "other.toml"), "is not the protocol"),
    ):
        assert words in tuner("run", "--resume", *flags).stderr
    change("b.sqlite", "UPDATE blocks SET block = 9")
    assert "b.sqlite is damaged" in tuner("export", "b.sqlite", "c.sqlite", "--to", "x").stderr


@pytest.mark.usefixtures("simulated_time")
class TestWithRealDevices:
    @pytest.mark.parametrize(
        ("blocks", "flags", "words"),
        [
            ((OFF, AUTO), ["--arm"], "block 2 needs the operator"),
            ((AUTO, OFF), ["--arm"], "block 2 needs the operator"),
            ((AUTO,), [], "Add --arm"),
        ],
    )
    def test_no_screen_means_no_change_of_current(self, tuner, tmp_path, blocks, flags, words):
        with Lab(tmp_path) as lab:
            done = tuner(*lab.arguments, "--protocol", write_protocol("p.toml", *blocks), *flags)
        assert done.returncode == 2 and words in done.stderr and not lab.stimulator.pulses

    def test_the_lift_outlasts_a_protocol_that_has_no_screen(self, tuner, tmp_path):
        with Lab(tmp_path) as lab:
            protocol = write_protocol("p.toml", AUTO, AUTO)
            done = tuner(*lab.arguments, "--protocol", protocol, "--arm", "--strides", 11)
        assert "complete. Let the person stand" in done.stdout
        assert table(tuner).tail(2)[["block", "mode"]].values.tolist() == [[0, "auto"]] * 2

    def test_a_block_cannot_begin_without_the_stimulator(self, tmp_path):
        with Lab(tmp_path) as lab:
            config, heard = load_config(lab.config), []
            loop = RemoteLoop(Job(config, lab.session, plan=planned(AUTO, config=config)))

            def until(done):
                end_s = time.perf_counter() + 20
                while not any(map(done, heard)):
                    assert time.perf_counter() < end_s
                    heard.extend(loop.events(0.1))

            until(lambda event: isinstance(event, Snapshot))
            lab.stimulator.unplug()
            until(lambda event: isinstance(event, Notice) and event.alarm)
            loop.send("walk_block", 1)
            until(lambda event: isinstance(event, Notice) and event.cause == "not_ready")
            loop.close()
        assert {e.block.stage for e in heard if isinstance(e, Snapshot)} == {"waiting"}


def test_a_step_that_has_begun_is_of_no_later_block(tuner):
    with walking({**LOW, "strides": 1}, LOW) as line:
        line.walk.walker.person.speed_m_s = 1.35  # its first stride ends as the next begins
        line.walk.take(1)
        assert line.walk.controller.stepping
        line.walk.take(5)
    rows = table(tuner)
    assert rows.block.tolist() == [1, 0, 2, 2, 2, 2]
