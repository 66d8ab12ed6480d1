"""One person's sessions in a row: what carries over, whose it is, and notes added afterwards."""

import csv
import re
from pathlib import Path

import pytest

from tests.samples.record import ARM, WALKER, record
from tests.support import SAMPLES, change, configured, unpacked
from tuner import InputError
from tuner.config.writing import as_toml
from tuner.sessions.notes import notes
from tuner.sessions.reader import open_session

LOWERED = [ARM, ("strides", 8), ("set_ceiling", "deep", 16), ("strides", 3)]


def visit(path, script, person="P07", day="2026-03-02"):
    record(Path(path), configured(walker=WALKER, person=person), script)
    change(path, f"UPDATE meta SET value = '{day}T12:00:00+00:00' WHERE key = 'created_utc'")


def start(tuner, earlier, out="today", **changes):
    Path("c.toml").write_text(as_toml(configured(walker=WALKER, **changes), ""), encoding="utf-8")
    options = ("--headless", "--strides", 8, "--seed", 4, "--out", out)
    return tuner("run", "--config", "c.toml", "--from", earlier, *options)


def most_deep_ma(path):
    with open_session(Path(path)) as session:
        return max(row[8] for row in session.samples())


def test_a_lowered_ceiling_carries_over_from_visit_to_visit(tuner):
    visit("first", LOWERED)
    for earlier, out in (("first", "second"), ("second", "third")):
        result = start(tuner, earlier, out, person="P07")
        assert "The deep ceiling was lowered to 16 mA, and still holds." in result.stdout
        assert "superficial ceiling" not in result.stdout and most_deep_ma(out) == 16
        assert tuner("replay", out).returncode == 0


@pytest.mark.parametrize("method", range(1, 6))
def test_so_does_that_of_an_old_session(tuner, tmp_path, method):
    old = unpacked(SAMPLES / f"method-{method}" / "by-hand.sqlite.xz", tmp_path)
    printed = start(tuner, old, person="P07").stdout
    assert "lowered to 17.2 mA" in printed and most_deep_ma("today") == 17.2
    assert "names no person, so check that it is P07's" in printed
    assert "target for toe lift was changed to 14°; today it is 12°" in printed
    assert "Noted after stride 3: firmer now" in printed


def test_a_ceiling_that_was_raised_again_is_gone_and_a_lower_maximum_wins(tuner):
    visit("raised", [*LOWERED, ("set_ceiling", "deep", 30)])
    assert "ceiling" not in start(tuner, "raised", "a", person="P07").stdout
    assert most_deep_ma("a") > 16
    visit("lowered", LOWERED)
    assert "keeps to that" in start(tuner, "lowered", "b", person="P07", deep={"max_ma": 15}).stdout
    assert most_deep_ma("b") == 15


def test_a_session_that_is_no_start_still_tells_of_its_ceiling(tuner):
    visit("first", [("set_ceiling", "superficial", 12), ("strides", 1)])
    result = start(tuner, "first", person="P07")
    assert result.returncode == 2 and "ceiling was lowered to 12 mA" in result.stderr
    assert "lowered to 12 mA" in start(tuner, "first").stderr
    assert "ceiling" not in start(tuner, "first", person="P08").stderr


@pytest.mark.parametrize(
    ("person", "cure"), [("P08", "a session of P08"), (None, 'person = "P07"')]
)
def test_another_persons_session_is_refused(tuner, person, cure):
    visit("first", LOWERED)
    result = start(tuner, "first", person=person)
    assert result.returncode == 2 and not Path("today").exists()
    assert "P07's session of 2026-03-0" in result.stderr and cure in result.stderr


def test_it_says_whose_session_and_which_day_and_shows_what_was_changed(tuner):
    changes = [("set_burst", 0.2, 0.1, 0.1), ("note", "sore\x1b[2J"), ("set_mid_swing_floor", -30)]
    visit("first", [*LOWERED, *changes])
    result = start(tuner, "first", person=" p07")
    printed = result.stderr  # before any current; the summary has it again
    assert all(line.removeprefix("Note: ") in result.stdout for line in printed.splitlines())
    assert re.match(
        r"Note: Starting from P07's session of 2026-03-0[23], left foot: first", printed
    )
    assert "burst was changed to rise 0.2 s" in printed and "floor was changed to -30°" in printed
    assert "sore" in printed and "\x1b" not in printed
    tuner("report", "today", "--out", "r.html")
    assert "Starting from P07" in Path("r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("person", ["", " ", "a\nb", "x" * 41, 7])
def test_a_person_is_a_short_code(person):
    with pytest.raises(InputError, match="person"):
        configured(person=person)


def test_words_are_added_afterwards_and_nothing_else_changes(tuner):
    visit("s", [ARM, ("strides", 2), ("note", ""), ("strides", 1), ("note", ""), ("note", "a", 2)])
    assert "Note 1, after stride 2: (marked, with no words)" in tuner("note", "s").stdout
    assert tuner("note", "s", "toe", "caught", "--number", 1).returncode == 0
    assert "note 3" in tuner("note", "s", "=skin was sound").stdout
    for arguments, words in (
        (("x", "--number", 1), "never overwritten"),
        (("x", "--number", 9), "has no note 9"),
        ((" ",), "needs 1 to 500"),
    ):
        result = tuner("note", "s", *arguments)
        assert result.returncode == 2 and words in result.stderr
    with open_session(Path("s")) as session:
        found = [(note.stride, note.text) for note in notes(session)]
    assert found == [(2, "toe caught"), (3, "a"), (None, "=skin was sound")]
    assert "identical" in tuner("replay", "s").stdout
    tuner("export", "s", "--to", "out")
    with open("out/events.csv", newline="", encoding="utf-8") as file:
        exported = [row["detail"] for row in csv.DictReader(file) if row["name"] == "note"]
    assert exported == ["toe caught", "a", "'=skin was sound"]


def test_it_asks_for_the_words_of_each_marked_moment(tuner, monkeypatch):
    visit("s", [("note", ""), ("note", "has words"), ("note", "")])
    answers = iter(["", "now it has"])
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr("typer.prompt", lambda *_, **__: next(answers))
    assert tuner("note", "s").returncode == 0
    with open_session(Path("s")) as session:
        assert [note.text for note in notes(session)] == ["", "has words", "now it has"]


def test_several_sessions_of_one_person_open_with_a_trend(tuner):
    script = [("strides", 6), ARM, ("strides", 12)]
    visit("later", [*script, ("note", "second day")], day="2026-03-12")
    visit("earlier", [*script, ("note", "first day")])
    visit("other", script[:1], person="P08")
    visit("unnamed", script[:1], person=None)
    result = tuner("report", "other", "later", "earlier", "unnamed", "--out", "r.html")
    assert "1 of the sessions name no person" in result.stderr
    page = Path("r.html").read_text(encoding="utf-8")
    assert re.search("<h1>(.*)</h1>", page)[1] == "P07, left foot: 2 sessions"
    assert re.findall(r"<td>(\d)</td><td>2026-03-(\d)", page) == [("1", "0"), ("2", "1")]
    shown = re.sub("<details>.*?</details>", "", page, flags=re.DOTALL)
    assert shown.count("<h2>Stride by stride") == 2 and page.count("<h2>Stride by stride") == 4
    assert shown.index("second day") < shown.index("first day") < shown.index("P08")

    assert tuner("report", "unnamed", "later", "--person", "P07", "--out", "n.html").stderr == ""
    assert "Trend across visits" in Path("n.html").read_text(encoding="utf-8")
    assert "is P08's" in tuner("report", "other", "--person", "P07", "--out", "o.html").stderr
