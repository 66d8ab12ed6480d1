"""Other ways to name a column, a unit, a rate or a pair of files."""

import numpy as np
import pytest

from tests.devices.test_recordings_support import (
    ACC,
    AXES,
    GYR,
    ONE,
    OTHER,
    PLAIN,
    RAD,
    TIME,
    G,
    assert_reads,
    read,
    refusal,
    saved,
    table,
)
from tuner import read_recording


def header(pattern, axes, kinds=("acc", "gyro")):
    return ",".join(["time_s", *(pattern.format(kind, axis) for kind in kinds for axis in axes)])


@pytest.mark.parametrize(
    ("pattern", "axes"), [("{}_{}", "123"), ("{}[{}]", "012"), ("{}{}", "012")]
)
def test_three_numbered_columns_are_the_axes(tmp_path, pattern, axes):
    assert_reads(read(tmp_path, table(header(pattern, axes), TIME, ONE)), note="numbered columns")


def test_other_numbered_columns_are_not(tmp_path):
    assert "--columns" in refusal(tmp_path, table(header("{}_{}", "1234"), TIME, ONE, TIME, TIME))
    assert "--columns" in refusal(tmp_path, table(header("{}_{}", "321"), TIME, ONE))
    assert_reads(read(tmp_path, table(f"acc_1,acc_2,acc_3,{PLAIN}", OTHER[:, :3], TIME, ONE)))


@pytest.mark.parametrize(
    ("acc", "gyr", "factors"),
    [
        ("meters per second squared", "degrees per second", (1, 1)),
        ("metres/second^2", "radians per second", (1, 1 / RAD)),
        ("millimeters per second per second", "rad per sec", (1e3, 1 / RAD)),
    ],
)
def test_units_may_be_spelled_out(tmp_path, acc, gyr, factors):
    names = header("{0[0]} {1} ({0[1]})", "xyz", [("Acc", acc), ("Omega", gyr)])
    recording = read(tmp_path, table(names, TIME, ONE * np.repeat(factors, 3)))
    assert_reads(recording)
    assert not recording.notes


def test_whole_numbers_are_mm_only_where_they_give_gravity_closely(tmp_path):
    assert_reads(read(tmp_path, table(PLAIN, TIME, (1e3 * ACC).round(), GYR)), note="mm/s²")
    assert "raw counts" in refusal(tmp_path, table(PLAIN, TIME, (8400 * ACC / G).round(), GYR))


def test_a_scale_may_be_given_as_a_data_sheet_does(tmp_path):
    counts = table(PLAIN, TIME, (ACC / G / 0.488e-3).round(), (GYR / 0.07).round())
    assert_reads(read(tmp_path, counts, acc_unit="0.488 mg/LSB", gyr_unit="70mdps/LSB"), atol=0.04)


def test_what_a_filter_leaves_of_gravity_is_not_taken_for_g(tmp_path):
    swing = np.sin(np.pi * TIME).clip(0)[:, None]
    left = [0.6, 0.8, 0.1] + swing * [1.5, 1.0, 0.5]  # a slow walker's, in m/s²
    content = table(PLAIN, TIME, left, swing * [10, 90, 5] + np.sin(40 * TIME)[:, None])
    assert "If gravity was removed" in refusal(tmp_path, content)
    assert read(tmp_path, content, acc_unit="g").acc == pytest.approx(left * G)


@pytest.mark.parametrize(
    "titles",
    [
        "# fs=100",
        "Sampling frequency,100,,",
        "# left foot, sample rate: 100, range 16 g",
        "# rate: 100 Hz",
        "# EMG sample rate: 2000 Hz\n# IMU sample rate: 100 Hz",
    ],
)
def test_a_rate_in_the_titles(tmp_path, titles):
    recording = read(tmp_path, table(f"{titles}\n{AXES}", ONE))
    assert_reads(recording, note="" if "Hz" in titles else "taken to be 100 Hz")


@pytest.mark.parametrize(
    "titles",
    [
        "# gyro fs=2000",
        "# FS=250",
        "# Sample rate: 20 ms",
        "# Sample rate: 9",
        "# Sampling rate divider: 79",
        "# Heart rate: 70",
        "# Sample rate: 100 Hz\n# Output rate: 50 Hz",
    ],
)
def test_what_may_be_no_rate(tmp_path, titles):
    assert "Give --rate" in refusal(tmp_path, table(f"{titles}\n{AXES}", ONE))


def pair(names, walk):
    halves = zip(names, np.hsplit(walk, 2), strict=True)
    return {name: table("time_s,x,y,z", TIME + 40, half) for name, half in halves}


@pytest.mark.parametrize(
    "names",
    [("accdata.csv", "gyrodata.csv"), ("20240101_101010_ACC.txt", "20240101_101011_GYRO.txt")],
)
def test_other_names_of_a_pair(tmp_path, names):
    assert_reads(read(tmp_path, pair(names, ONE)))


def test_of_two_pairs_in_one_minute_each_keeps_its_partner(tmp_path):
    for second, walk in (("01", OTHER), ("41", ONE)):
        names = [f"2020-01-01T10.00.{second}_{kind}.csv" for kind in ("Acc_50Hz", "Gyro_100Hz")]
        saved(tmp_path, pair(names, walk))
    assert_reads(read_recording(tmp_path / names[0]))
