"""The report says what happened, in words."""

from pathlib import Path
from statistics import median

import pytest

from devices.recordings import Hints
from tests.samples.record import ARM, BENCH, BY_HAND, WALKER, record
from tests.support import SAMPLES, change, configured, unpacked
from tuner.offline.summary import summary_lines
from tuner.offline.walks import load_walk
from tuner.reports import by_stride, figures, off_on, over_the_stride
from tuner.reports.drawing import WIDTH_IN
from tuner.reports.trend import Visit
from tuner.sessions.course import Course
from tuner.sessions.stretches import divide
from tuner.sessions.strides import StrideRecord


def lines_for(errors_deg, deep_ma=None):
    plain = StrideRecord(*[0.0] * 21)._replace(valid=True, mode="auto", superficial_ma=20)
    rows = [
        plain._replace(
            stride=n + 1,
            sagittal_deg=12 + error_deg,
            target_sagittal_deg=12,
            target_coronal_deg=0,
            deep_ma=deep_ma[n] if deep_ma else 20,
        )
        for n, error_deg in enumerate(errors_deg)
    ]
    return summary_lines(divide(rows, Course()), Course(), configured())


@pytest.mark.parametrize(
    ("errors_deg", "headline"),
    [
        (
            [-12] + [0] * 10 + [-5] * 21,
            "Ended 5.0° low. It was on target at stride 6, and left it.",
        ),
        ([4] * 20, "Ended 4.0° high. Did not reach the target."),
        (
            [0] * 8 + [-6] * 30 + [0] * 12,
            "Ended on target, but was often off it after reaching it at stride 5.",
        ),
        ([-12] + [0] * 20, "Reached the target by stride 6, and ended on it."),
        ([0] * 3, "Ended on target, but too briefly to tell whether it would stay there."),
    ],
)
def test_the_headline_says_how_the_walk_ended(errors_deg, headline):
    assert lines_for(errors_deg)[1] == f"Strides 1–{len(errors_deg)}, automatic: {headline}"


def test_the_currents_are_settled_ones_and_not_those_of_one_stride():
    steady = lines_for([0] * 30, [20] * 29 + [26])
    assert steady[-1] == (
        "Settled currents: deep 20 mA, superficial 20 mA (median of strides 21–30, automatic)."
    )
    assert "had not settled" in " ".join(lines_for([0] * 20, list(range(10, 30))))


@pytest.fixture(scope="module")
def by_hand(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "s"
    older = [("note", "deep: {'threshold_ma': 10.0, 'max_ma': 24.5}"), ("set_burst", 0.3, -1, 0.1)]
    script = [("strides", 5), *BY_HAND, *older, ("sweep", False), ARM, ("strides", 9)]
    record(path, configured(walker=WALKER, stimulator=BENCH), script)
    return path


def test_it_prints_no_code(tuner, by_hand):
    assert tuner("report", by_hand, "--out", "r.html").returncode == 0
    body = Path("r.html").read_text(encoding="utf-8").split("<body>")[1]
    words = " ".join(part.split("<")[0] for part in body.split(">"))
    assert [code for code in ("True", "False", "None", "{", "_ma") if code in words] == []
    for said in (
        "held the superficial channel", "let go of the superficial channel",
        "set the deep ceiling to 17.2 mA", "set the targets to 14° of toe lift and -1° of eversion",
        "set the burst to rise 0.3 s, extension 0 s", "threshold 10 mA, maximum 24.5 mA",
        "Ceilings at the end: deep 17.2 mA (lowered from 30), superficial 30 mA",
    ):  # fmt: skip
        assert said in words


def test_ceilings_are_drawn_as_they_stood(by_hand):
    walk = load_walk(by_hand, None, Hints())
    deep = by_stride.strips(walk)[2].axes[0]
    currents_ma, ceilings_ma = (list(line.get_ydata()) for line in deep.lines[:2])
    assert ceilings_ma == [30] * 11 + [17.2] * (len(walk.rows) - 11)
    assert median(currents_ma[11:]) <= 17.2


def test_no_figure_can_leave_half_a_page_blank(by_hand):
    walk = load_walk(by_hand, None, Hints())
    drawn = [
        *by_stride.strips(walk),
        off_on.figure(Visit.of(walk).strides),
        over_the_stride.figure(walk, Visit.of(walk).strides),
        figures.response_map(walk, walk.config, walk.known),
    ]
    printed_mm = [180 * figure.get_figheight() / WIDTH_IN for figure in drawn]
    assert max(printed_mm) < 250 / 4


@pytest.mark.parametrize("name", ["x.pdf", "x.PDF", "x.docx"])
def test_html_is_not_written_under_another_formats_name(tuner, by_hand, name):
    result = tuner("report", by_hand, "--out", name)
    assert result.returncode == 2 and "x.html" in result.stderr and not Path(name).exists()


def test_evenly_spread_marks_keep_labels_of_their_own():
    labels = [text for _, text in by_stride._mark_labels(range(0, 100, 4), 100)]
    assert labels[:3] == ["1–2", "3–4", "5–6"] and labels[-1] == "25"


def test_with_no_strides_it_still_says_what_was_given(tuner, tmp_path):
    path = unpacked(SAMPLES / "method-5" / "no-instep.sqlite.xz", tmp_path)
    change(path, "INSERT INTO meta VALUES ('started_from', x'41'), ('note 1', 'a' || char(8238))")
    assert tuner("report", path, "--out", "r.html").returncode == 0
    page = Path("r.html").read_text(encoding="utf-8")
    assert "Highest currents given: deep 26 mA, superficial 10 mA" in page and "\u202e" not in page
