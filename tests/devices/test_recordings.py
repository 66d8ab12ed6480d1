import csv
import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from devices.recordings import table
from tests.support import DATA, needs_data, record, steady_walker
from tuner import InputError, read_recording

WALK = record(steady_walker(), 4)
CLEAN = np.column_stack([WALK.time_s, WALK.acc, WALK.gyr])
NAMES = ["time_s", "acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z"]
G, RAD = 9.80665, np.degrees(1)
COUNT = np.arange(len(CLEAN))
XSENS = ["PacketCounter", "SampleTimeFine", "Acc_X", "Acc_Y", "Acc_Z", "Gyr_X", "Gyr_Y", "Gyr_Z"]


def text(names=NAMES, values=CLEAN, separator=",", above=""):
    rows = [names, *([f"{value:.6f}" for value in row] for row in values)]
    return above + "".join(separator.join(row) + "\n" for row in rows if row)


def scaled(time=1.0, acc=1.0, gyr=1.0):
    return CLEAN / [time, acc, acc, acc, gyr, gyr, gyr]


def labelled(time, acc, gyr):
    return [time, *(acc.format(axis) for axis in "XYZ"), *(gyr.format(axis) for axis in "XYZ")]


def xsens(ticks, gyr):
    return np.column_stack([(COUNT + 65500) % 65536, ticks, scaled(gyr=gyr)[:, 1:]])


def read(tmp_path, content, **hints):
    path = tmp_path / "walk.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_recording(path, **hints)


def assert_clean(recording):
    assert np.allclose(
        np.column_stack([recording.time_s, recording.acc, recording.gyr]), CLEAN, atol=1e-4
    )


SAME = {
    "plain": text(),
    "gzip": gzip.compress(text().encode()),
    "utf-16, crlf": text().replace("\n", "\r\n").encode("utf-16"),
    "no final newline": text().rstrip(),
    "semicolons, decimal commas": text(separator=";").replace(".", ","),
    "spaces": text(separator="  "),
    "titles and blank lines": text(above="Walk 3, left, 2026\n\n").replace("\n0.1", "\n\n0.1")
    + ",,,\n",
    "tabs, one to spare": text(separator="\t").replace("\n", "\t\n"),
    "a row of units": text().replace("gyr_z\n", "gyr_z\ns,m/s²,m/s²,m/s²,°/s,°/s,°/s\n"),
    "order": text(NAMES[::-1], CLEAN[:, ::-1]),
    "cut short": text() + "4.01,0.1,9.",
    "cut in the last cell": text() + "4.01,1,1,1,1,1,0.1",
    "units in names": text(
        labelled("Time [ms]", "Accel {} (g)", "Gyro {} (rad/s)"), scaled(1e-3, G, RAD)
    ),
    "code page": text(labelled("t (µs)", "a{} (m/s²)", "g{} (°/s)"), scaled(1e-6)).encode("cp1252"),
    "unit suffixes": text(labelled("time_us", "acc_{}_g", "gyr_{}_rad_s"), scaled(1e-6, G, RAD)),
    "unix time": text(values=CLEAN + np.eye(7)[0] * 1.7e9),
    "inferred": text(labelled("timestamp", "a{}", "g{}"), scaled(1e-3, G)),
    "mt manager": text(
        XSENS,
        xsens((100 * COUNT + 2**32 - 9000) % 2**32, RAD),
        "\t",
        "// MT Manager version: 2022\n",
    ),
    "dot": text(
        XSENS,
        xsens((10_000 * COUNT + 2**32 - 90_000) % 2**32, 1),
        above="sep=,\nDeviceTag:,a\nOutputRate:,60Hz\n",
    ),
    "rate in the title": text(NAMES[1:], CLEAN[:, 1:], above="Sample rate: 100 Hz\n"),
}


@pytest.mark.parametrize("name", SAME)
def test_it_reads_as_the_clean_file_does(tmp_path, name):
    recording = read(tmp_path, SAME[name])
    assert_clean(recording)
    assert bool(recording.notes) == (name in ("inferred", "rate in the title") or "cut" in name)


UNCLEAR = {
    "--rate": (text(NAMES[1:], CLEAN[:, 1:]), {"rate_hz": 100}),
    "--rate, for a count": (text(["time", *NAMES[1:]], scaled(0.01)), {"rate_hz": 100}),
    "--gyr-unit": (text(values=scaled(gyr=RAD)), {"gyr_unit": "rad/s"}),
    "--gyr-unit, with no title": (text(XSENS, xsens(100 * COUNT, RAD)), {"gyr_unit": "rad/s"}),
    "--acc-unit": (text(labelled("time_s", "a{} (g)", "g{} (deg/s)")), {"acc_unit": "m/s^2"}),
    "--columns": (text(list("bcdefhi")), {"columns": "b,c,d,e,f,h,i"}),
    "--columns, with no header": (text([], CLEAN[:, ::-1]), {"columns": "7,6,5,4,3,2,1"}),
    "--columns, for two sensors": (
        text([*NAMES, "shank_acc_x"], np.column_stack([CLEAN, COUNT])),
        {"columns": NAMES},
    ),
}


@pytest.mark.parametrize("name", UNCLEAR)
def test_an_unclear_file_names_the_option_that_settles_it(tmp_path, name):
    content, hints = UNCLEAR[name]
    with pytest.raises(InputError, match=name.split(",")[0]):
        read(tmp_path, content)
    assert_clean(read(tmp_path, content, **hints))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (text(NAMES[:4], CLEAN[:, :4]), "no gyroscope"),
        (text(values=CLEAN - np.r_[0, CLEAN[0, 1:4], 0, 0, 0]), "gravity was removed"),
        (text().replace("\n0.020000,", "\n0.020000,oops"), "line 4: 'oops"),
        (text().replace(".", ","), "more cells than the header"),
        (text(values=CLEAN[::-1]), "Sort the rows"),
        (b"PK\x03\x04", "damaged or cut-off zip"),
    ],
    ids=range(6),
)
def test_an_unusable_file_says_why(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, content)


def test_the_size_limit_holds_for_packed_files_too(tmp_path, monkeypatch):
    monkeypatch.setattr(table, "LARGEST_BYTES", 20_000)
    for content in (text(), gzip.compress(text().encode())):
        with pytest.raises(InputError, match="over the limit"):
            read(tmp_path, content)


def test_a_waist_that_turns_least_as_it_drops_is_read(tmp_path):
    time_s, bounce = CLEAN[:, 0], np.cos(4 * np.pi * CLEAN[:, 0])
    acc = np.outer(9.81 - 2.2 * bounce, (0.1, 0.1, 0.99))
    waist = np.column_stack([time_s, acc, np.outer(1.05 - bounce, (20, 10, 5))])
    assert read(tmp_path, text(values=waist)).acc == pytest.approx(acc, abs=1e-5)


def test_phyphox_halves_are_joined(tmp_path):
    for name, unit, columns in (
        ("Accelerometer", "m/s^2", [0, 1, 2, 3]),
        ("Gyroscope", "rad/s", [0, 4, 5, 6]),
    ):
        names = ['"Time (s)"', *(f'"{axis} ({unit})"' for axis in "XYZ")]
        (tmp_path / f"{name}.csv").write_text(text(names, scaled(gyr=RAD)[:, columns]))
    for path in (tmp_path, tmp_path / "Gyroscope.csv"):
        assert_clean(read_recording(path))


SHORT = text(values=CLEAN[:12]).encode()


@given(
    st.integers(0, len(SHORT)),
    st.integers(0, 200),
    st.binary(max_size=40) | st.text(',;"\n\t .:-e09', max_size=20).map(str.encode),
)
def test_any_damage_gives_a_recording_or_a_message(tmp_path_factory, at, removed, inserted):
    try:
        recording = read(
            tmp_path_factory.getbasetemp(), SHORT[:at] + inserted + SHORT[at + removed :]
        )
    except InputError as error:
        assert "walk.csv" in str(error)
    else:
        assert recording.acc.shape == recording.gyr.shape == (len(recording.time_s), 3)


@needs_data
def test_the_vendors_own_files():
    with (DATA / "exports" / "index.csv").open(encoding="utf-8") as file:
        entries = list(csv.DictReader(file))
    for entry in entries:
        path = DATA / "exports" / entry["file"]
        if "UNUSABLE" in entry["quirks"] or not entry["true_rate_hz"]:
            with pytest.raises(
                InputError, match="no gyroscope" if entry["true_rate_hz"] else "--rate"
            ):
                read_recording(path)
            continue
        recording = read_recording(path)
        assert len(recording.time_s) == int(entry["rows"])
        rate_hz = (len(recording.time_s) - 1) / np.ptp(recording.time_s)
        assert rate_hz == pytest.approx(float(entry["true_rate_hz"]), rel=0.015)
        if entry["median_acc_ms2"]:
            gravity = np.median(np.linalg.norm(recording.acc, axis=1))
            assert gravity == pytest.approx(float(entry["median_acc_ms2"]), abs=0.02)
        if entry["max_gyr_dps"]:
            fastest = np.linalg.norm(recording.gyr, axis=1).max()
            assert fastest == pytest.approx(float(entry["max_gyr_dps"]), rel=0.01, abs=0.06)
