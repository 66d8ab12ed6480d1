"""Each figure in the summary and in the note names its strides, and follows from the export."""

import csv
import re
from pathlib import Path
from random import Random
from statistics import fmean, median

import pytest

from devices.recordings import Hints
from tests.emulators.clocked import ClockedRun
from tests.samples.record import ARM, BENCH, WALKER, record
from tests.support import configured, steady_walker
from tests.support import record as recording
from tuner.offline.effect import off_and_on
from tuner.offline.summary import summary_lines
from tuner.offline.walks import load_walk
from tuner.reports.paragraph import paragraph
from tuner.sessions.learnt import start_from
from tuner.sessions.writer import SessionWriter

NUMBER = r"[-+]?\d+(?:\.\d+)?"
PARTS = {
    "SPAN": r"[Ss]trides? (\d+(?:–\d+)?)",
    "LIST": r"strides? (\d+(?:–\d+)?(?:, \d+(?:–\d+)?)*)",
    "FOOT": r"toes ([\d.]+° \w+) and (no inversion|[\d.]+° of \w+)",
    "CURRENTS": rf"({NUMBER}) mA deep and ({NUMBER}) mA superficial",
    "MODE": "(automatic|manual|the sweep|without stimulation)",
    "#": f"({NUMBER})",
}
MODES = {"automatic": "auto", "the sweep": "sweep", "without stimulation": "stopped"}


def told(path):
    walk = load_walk(Path(path), None, Hints())
    summary = "\n".join(summary_lines(walk.stretches, walk.course, walk.config))
    return summary, paragraph(walk, off_and_on(walk))


def table(name):
    def value(text):
        return float(text) if re.fullmatch(NUMBER + r"(e-?\d+)?", text) else text

    with open(f"out/{name}.csv", newline="", encoding="utf-8") as file:
        return [{key: value(text) for key, text in row.items()} for row in csv.DictReader(file)]


def same(shown, value):
    """To the digits that are shown."""
    assert float(shown) == pytest.approx(value, abs=0.5001 * 10 ** -len(shown.partition(".")[2]))


def signed(words):
    figure = (re.findall(r"[\d.]+", words) or ["0.0"])[0]
    return "-" * ("down" in words or "of inversion" in words) + figure


def mean(rows, name):
    return fmean(row[name] for row in rows)


class Reader:
    """Knows only the exported tables. Each method checks the phrase in its docstring."""

    def __init__(self):
        self.rows, self.stretches = table("strides"), table("stretches")
        self.about = None  # the stretch that was last named

    def leftover(self, text):
        """What remains once each phrase has been checked, in the order of the text."""
        found = []
        for check in (getattr(self, name) for name in dir(self) if name.startswith("check_")):
            pattern = re.sub("|".join(PARTS), lambda part: PARTS[part[0]], check.__doc__)
            found += [(match, check) for match in re.finditer(pattern, text)]
        left = list(text)
        for match, check in sorted(found, key=lambda each: each[0].start()):
            check(*match.groups())
            left[match.start() : match.end()] = " " * len(match[0])
        return "".join(left)

    def among(self, numbers, valid=True):
        ends = [[int(n) for n in part.split("–")] for part in numbers.split(", ")]
        rows = [self.rows[n - 1] for each in ends for n in range(each[0], each[-1] + 1)]
        return [row for row in rows if row["valid"] or not valid]

    def stretch_of(self, row):
        return next(
            s for s in self.stretches if s["first_stride"] <= row["stride"] <= s["last_stride"]
        )

    def within_it(self, numbers):
        rows = self.among(numbers)
        assert all(self.stretch_of(row) is self.about for row in rows)
        return rows

    def lands(self, rows, lift, turn, prefix=""):
        same(signed(lift), mean(rows, f"{prefix}sagittal_deg"))
        same(signed(turn), mean(rows, f"{prefix}coronal_deg"))

    def had(self, rows, deep, superficial):
        same(deep, median(row["deep_ma"] for row in rows))
        same(superficial, median(row["superficial_ma"] for row in rows))

    def check_counts(self, strides, valid):
        """# strides, # valid"""
        assert (int(strides), int(valid)) == (len(self.rows), sum(r["valid"] for r in self.rows))

    def check_label(self, numbers, mode):
        """SPAN, MODE[:.]"""
        rows = self.among(numbers, valid=False)
        self.about = about = self.stretch_of(rows[0])
        assert (about["first_stride"], about["last_stride"]) == (
            rows[0]["stride"],
            rows[-1]["stride"],
        )
        assert about["mode"] == MODES.get(mode, mode)

    def check_unaided(self, numbers, lift, turn):
        """: (?:they|SPAN) landed with FOOT"""
        whole = "{first_stride:.0f}–{last_stride:.0f}".format(**self.about)
        self.lands(self.within_it(numbers or whole), lift, turn)

    def check_ending(self, misses, numbers):
        r"""Ended ((?:toes down, )?[\d.]+° [^.]*(?:\.\d[^.]*)*)\.(?=(?s:.*?)SPAN, at)"""
        rows = self.within_it(numbers)
        assert ("toes down" in misses) == (round(mean(rows, "sagittal_deg"), 1) < 0)
        for figure, way in re.findall(r"([\d.]+)° (low|high|turned in|turned out)", misses):
            name = "coronal_deg" if "turned" in way else "sagittal_deg"
            sign = "-" * (way in ("low", "turned in"))
            same(sign + figure, mean(rows, name) - mean(rows, f"target_{name}"))

    def check_reached(self, stride):
        """(?:target by|on target at|reaching it at) stride #"""
        run = self.within_it(f"{self.about['first_stride']:.0f}–{stride}")[-5:]
        for name in ("sagittal_deg", "coronal_deg"):
            assert len(run) == 5 and abs(mean(run, name) - mean(run, f"target_{name}")) <= 2

    def check_landing(self, numbers, deep, superficial, lift, turn, *target):
        """SPAN, at CURRENTS, landed with FOOT, for a target of FOOT"""
        self.last = rows = self.within_it(numbers)
        self.had(rows, deep, superficial)
        self.lands(rows, lift, turn)
        self.lands(rows, *target, prefix="target_")

    def check_pace(self, entered, at, length):
        """#° was entered for # m, and these were # m"""
        assert (float(entered), at) == (self.about["target_sagittal_deg"], "0.9")
        same(length, mean(self.last, "stride_length_m"))

    def check_hits(self, hits, valid, numbers):
        r"""On target in # of the # valid among SPAN \(both angles within 2°\)"""
        errors = [
            max(abs(row[name] - row[f"target_{name}"]) for name in ("sagittal_deg", "coronal_deg"))
            for row in self.within_it(numbers)
        ]
        assert (int(hits), int(valid)) == (sum(error <= 2 for error in errors), len(errors))

    def check_floor(self, pitch, numbers, floor, held, whole):
        """pitch: #° in SPAN. The floor of #° held the current up in # of SPAN"""
        same(pitch, mean(self.within_it(numbers), "mid_swing_pitch_deg"))
        assert {row["least_mid_swing_pitch_deg"] for row in self.within_it(whole)} == {float(floor)}
        assert int(held) == sum("mid_swing_" in row["at_limit"] for row in self.within_it(whole))

    def check_limit(self, stride):
        """At stride #,"""
        assert self.within_it(stride)[0]["at_limit"]

    def check_limits(self, count, numbers):
        r"""In (?:# of )?SPAN: (?:one step[^.]*2°)?"""
        assert int(count or 1) <= sum(bool(row["at_limit"]) for row in self.among(numbers, False))

    def check_short(self, numbers):
        """too short to describe: LIST"""
        for row in self.among(numbers, valid=False):
            its = self.stretch_of(row)
            assert len(self.among("{first_stride:.0f}–{last_stride:.0f}".format(**its))) < 5

    def check_currents(self, deep, superficial, numbers, mode):
        r"""deep # mA, superficial # mA \(median of SPAN, MODE\)"""
        rows = self.among(numbers)
        self.had(rows, deep, superficial)
        assert self.stretch_of(rows[0]) is self.stretch_of(rows[-1])
        assert self.stretch_of(rows[0])["mode"] == MODES.get(mode, mode)

    def check_burst(self, numbers, *as_set):
        """In SPAN, the burst's settings were: rise # s, extension # s, fall # s"""
        self.last = [row for row in self.within_it(numbers) if row["lead_s"] != ""]
        assert [*map(float, as_set)] == [
            self.about[f"{n}_s"] for n in ("rise", "extension", "fall")
        ]

    def check_given(self, lead, way, rise, extension, after):
        r"""began (?:# s )?(\w+) toe-off, rose in # s, and began to fall (?:# s )?(\w+) foot-"""
        shown = {
            "lead_s": "-" * (way == "after") + (lead or "0.00"),
            "rise_s": rise,
            "extension_s": "-" * (after == "before") + (extension or "0.00"),
        }
        for name, figure in shown.items():
            same(figure, median(row[name] for row in self.last))

    def check_extent(self, metres, minutes, seconds, strides, stimulated):
        """Walked # m in (?:# min )?# s: # strides, # of them stimulated"""
        same(metres, sum(row["stride_length_m"] for row in self.rows))
        same(str(60 * int(minutes or 0) + int(seconds)), sum(r["stride_time_s"] for r in self.rows))
        assert int(strides) == len(self.rows)
        assert int(stimulated) == sum(r["deep_ma"] + r["superficial_ma"] > 0 for r in self.rows)

    def check_effect(self, deep, superficial, on, mode, off, *changes):
        r"""at CURRENTS, in LIST \(MODE\) against LIST without it, with 95 % intervals: toe lift #° \(.*?\), eversion #° \(.*?\), speed # m/s \(.*?\)"""  # noqa: E501
        on, off = self.among(on), self.among(off)
        self.had(on, deep, superficial)
        self.about = self.stretch_of(on[0])
        kinds = {tuple(self.stretch_of(row).values())[3:] for row in on}
        assert len(kinds) == 1 and self.about["mode"] == MODES.get(mode, mode)
        assert not any(row["deep_ma"] for row in off)
        for figure, name in zip(changes, ("sagittal_deg", "coronal_deg", "speed_m_s"), strict=True):
            same(figure, mean(on, name) - mean(off, name))

    def check_unlike(self, numbers, settings):
        r"""Unlike SPAN, those had (.*?)\.(?!\d)"""
        assert self.stretch_of(self.among(numbers)[0]) is not self.about
        assert set(map(float, re.findall(NUMBER, settings))) <= set(self.about.values())

    def check_afterwards(self, stride, settings):
        r"""Changed after stride #, with no result: (.*?)\.(?!\d)"""
        later = [e for e in table("events") if e["sample"] > self.rows[int(stride) - 2]["sample"]]
        given = re.findall(NUMBER, " ".join(str(event["detail"]) for event in later))
        assert "none" in settings or {*map(float, re.findall(NUMBER, settings))} & {
            *map(float, given)
        }

    def check_timed(self, number, numbers, metres, seconds, speed, sensor, effort):
        r"""walk # \(SPAN, [^)]*\): # m in # s, # m/s \(by the sensor, #\D*?\), effort # of 10"""
        walk, rows = table("timed_walks")[int(number) - 1], self.among(numbers)
        assert (float(metres), float(effort)) == (walk["distance_m"], walk["effort"])
        same(seconds, walk["time_s"])
        same(speed, walk["distance_m"] / walk["time_s"])
        same(sensor, mean(rows, "stride_length_m") / mean(rows, "stride_time_s"))

    def check_timed_change(self, on, ons, off, offs, change):
        r"""Timed with stimulation, # m/s \(\D*([\d, ]+)\), against # m/s \(\D*([\d, ]+)\) without: \D*?# m/s.*?over [\d.]+\)"""  # noqa: E501
        for speed, numbers in ((on, ons), (off, offs)):
            same(
                speed,
                mean([table("timed_walks")[int(n) - 1] for n in numbers.split(",")], "speed_m_s"),
            )
        same(change.lstrip("+-"), abs(float(on) - float(off)))

    def check_missed(self, pulses, strides):
        """not delivered: #. Strides that taught nothing for that reason: #"""
        events = [e for e in table("events") if e["name"] == "report_missed_pulses"]
        assert int(pulses) == sum(event["detail"] for event in events)
        assert int(strides) == sum(row["missed_pulses"] > 0 for row in self.rows)

    def check_alert(self, *strides):
        """ALERT after stride #(?:, over after stride #)?"""
        assert self.rows[int(strides[0]) - 1]["alerts"]

    def check_ceilings(self, *ceilings):
        r"""Ceilings at the end: deep # mA(?: \(lowered from 30\))?, superficial # mA(?: \(lowered from 30\))?"""  # noqa: E501
        last = {"deep": 30, "superficial": 30}
        last |= (e["detail"].split() for e in table("events") if e["name"] == "set_ceiling")
        assert [*map(float, ceilings)] == [*map(float, last.values())]

    def check_thresholds(self):
        """Thresholds: deep 10 mA, superficial 10 mA"""


def random_script(rng):
    channel = lambda: rng.choice(("deep", "superficial"))  # noqa: E731
    timed = lambda: [  # noqa: E731
        ("start_timing",), ("strides", 7), ("end_timing", rng.uniform(8, 12)), ("rate_walk", 4, 10),
    ]  # fmt: skip
    choices = (
        lambda: [ARM], lambda: [ARM], lambda: [("manual",)], lambda: [("stop",)],
        lambda: [("stop",), ("manual",)], lambda: [("pause",), ("strides", 1), ("end_pause",)],
        lambda: [("set_target", rng.randint(6, 14), rng.randint(-3, 2))],
        lambda: [("set_mid_swing_floor", rng.choice((None, -18)))],
        lambda: [("set_ceiling", channel(), rng.randint(17, 30))],
        lambda: [("fix_burst", rng.choice(("rise_s", "extension_s")), rng.choice((0.05, 0.2)))],
        lambda: [("manual",), ("set_amplitude", channel(), rng.randint(12, 26))],
        lambda: [("hold", channel(), True), ("nudge", "deep", -2)],
        lambda: [("report_missed_pulses", 145)], timed,
    )  # fmt: skip
    script = [*timed(), ARM, ("strides", rng.randint(3, 25))]
    for _ in range(5):
        script += [("walk", rng.random()), *rng.choice(choices)(), ("strides", rng.randint(0, 14))]
    return script


@pytest.mark.parametrize("seed", range(12))
def test_after_any_actions_each_number_follows_from_the_export(tuner, seed):
    target = {"at_stride_m": 0.9} if seed % 2 else {}
    config = configured(walker=WALKER, target=target, **{"stimulator": BENCH} if seed % 3 else {})
    record(Path("s"), config, random_script(Random(seed)), seed)
    assert tuner("export", "s", "--to", "out").returncode == 0
    summary, note = told("s")
    for text in (summary, note.partition("\n")[2]):  # its first line has the day and the devices
        left = Reader().leftover(text)
        assert not re.search(r"\d", left), left

    reader = Reader()
    for stretch in reader.stretches:
        rows = reader.among("{first_stride:.0f}–{last_stride:.0f}".format(**stretch), valid=False)
        assert {row["mode"] for row in rows} == {stretch["mode"]}
        for row in rows if stretch["mode"] != "stopped" else ():
            assert row["rise_s"] in (stretch["rise_s"], "")
            assert row["target_coronal_deg"] == stretch["target_coronal_deg"]
            assert row["deep_ma"] <= stretch["deep_ceiling_ma"]


def test_a_walk_that_ends_by_hand_at_threshold_says_so_and_hands_on_the_settled_currents(tuner):
    config = configured(walker=WALKER)
    record(Path("s"), config, [ARM, ("strides", 18), ("stop",), ("manual",), ("strides", 10)])
    for text in told("s"):
        assert "Strides 19–28, manual: Ended toes down" in text
        assert re.search(r"Strides 19–28, at 10 mA deep .*? landed with toes [\d.]+° down", text)
        assert "(median of strides 10–18, automatic)" in text
    walk = load_walk(Path("s"), None, Hints())
    today, _ = start_from(Path("s"), config)
    assert today.deep.start_ma == pytest.approx(median(row.deep_ma for row in walk.rows[9:18]))


def test_lower_currents_that_were_chosen_by_hand_and_lift_the_foot_are_handed_on(tuner):
    record(
        Path("s"), config := configured(walker=WALKER), [ARM, ("strides", 22), *by_hand(18, 24, 8)]
    )
    assert start_from(Path("s"), config)[0].deep.start_ma == pytest.approx(18)


def by_hand(deep_ma, superficial_ma, strides):
    currents = [
        ("set_amplitude", "deep", deep_ma),
        ("set_amplitude", "superficial", superficial_ma),
    ]
    return [("manual",), *currents, ("strides", strides)]


@pytest.mark.parametrize(
    "script",
    [
        [ARM, ("strides", 22), *by_hand(30, 30, 10), ("stop",), ARM, ("strides", 8)],
        [*by_hand(30, 30, 14), *by_hand(20, 18, 4)],
        [("set_target", 30, 0), ARM, ("strides", 22), ("set_target", 8, 0), ("strides", 8)],
        [*by_hand(30, 30, 14), ("stop",), ARM, ("strides", 3)],
    ],
)
def test_currents_that_were_left_for_lower_ones_are_never_handed_on(tuner, script):
    record(Path("s"), config := configured(walker=WALKER), script)
    assert start_from(Path("s"), config)[0].deep.start_ma < 22
    assert "deep 30 mA, superficial" not in told("s")[0]


def test_a_burst_that_is_changed_after_an_assessment_is_not_credited_with_it(tuner):
    assessed = [("assess", 10), ("strides", 12), ARM, ("strides", 26)]
    changed = [("fix_burst", "extension_s", 0.3)]
    record(Path("a"), configured(walker=WALKER), [*assessed, *changed])
    note = told("a")[1]
    assert "the burst's settings were: rise 0.1 s, extension 0.08 s" in note
    assert "Changed after stride 38, with no result: burst: rise 0.1 s, extension 0.3 s" in note

    record(Path("b"), configured(walker=WALKER), [*assessed, *changed, ("strides", 20)])
    note = told("b")[1]
    assert re.search(r"extension 0.3 s.*fall 0\.[12]\d s after foot-strike. That is sooner", note)
    assert re.search(r"Change with stim.*those had burst: rise 0.1 s, extension 0.08 s", note)


def test_another_triggers_early_fall_is_not_blamed_on_mid_stance(tuner):
    config = configured(walker=WALKER, trigger={"name": "shank-tilt"})
    record(Path("s"), config, [ARM, ("strides", 24)])
    note = told("s")[1]
    assert "sooner than was set: it counts from the cue of shank-tilt" in note
    assert "mid-stance" not in note


def test_an_alarm_that_stopped_nothing_is_in_the_note(tuner):
    run = ClockedRun(configured(), recording(steady_walker(), 20)).at(0, "arm")
    run.stimulator.refuses = lambda now_s: now_s > 8
    with SessionWriter(Path("s"), run.config, {}) as writer:
        run.run(writer.add_patiently)
    note = told("s")[1]
    assert "Alerts: none" not in note and "Pulses that were not delivered: " in note
    assert re.search(r"ALARM after stride \d.*: Many pulses are not delivered", note)
    tuner("export", "s", "--to", "out")
    assert "missed_pulses" in [
        event["name"] for event in table("events") if event["kind"] == "alarm"
    ]
