import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from devices.recordings import Hints, read_signals
from tests.devices.test_recordings_support import (
    ACC,
    AXES,
    GYR,
    ONE,
    OTHER,
    PLAIN,
    RAD,
    ROWS,
    TIME,
    G,
    assert_reads,
    lines,
    read,
    refusal,
    saved,
    table,
)
from tests.support import DATA, needs_data
from tuner import InputError, read_recording

COUNT = np.arange(ROWS)
MS = 10 * COUNT
GRAVITY = np.tile([0.0, 3.0, 9.3], (ROWS, 1))
EMG = np.random.default_rng(1).normal(0, 0.1, 4 * ROWS).round(4)
EMG_S = np.arange(len(EMG)) / 400
DAY = [f"2024-03-05T09:00:{t:06.3f}" for t in TIME]


def xyz(pattern, separator=","):
    return separator.join(pattern.format(axis) for axis in "XYZ")


def tabbed(*patterns):
    return "\t".join(["time", "DeviceName", *(xyz(pattern, "\t") for pattern in patterns)])


def increments():
    turn_rad = np.radians(GYR) / 100
    half_rad = np.linalg.norm(turn_rad, axis=1, keepdims=True) / 2
    dq = np.column_stack([np.cos(half_rad), turn_rad / 2 * np.sinc(half_rad / np.pi)])
    return dq, (ACC + np.cross(turn_rad, ACC) / 2) / 100


NEXUS = (
    "Devices\n100\n,,L - accel,,,L - gyro,,,L - HighG,,,R - accel,,,R - gyro,,,\n"
    f"Frame,Sub Frame{',x,y,z' * 5}\n,{',mm/s²' * 3}{',deg/s' * 3}{',mm/s²' * 6}{',deg/s' * 3}\n"
    + lines(COUNT // 2 + 1, COUNT % 2, ACC * 1e3, GYR, ACC * 900, OTHER * np.repeat([1e3, 1], 3))
    + "\nTrajectories\n50\n,,Heel,,\nFrame,Sub Frame,X,Y,Z\n,,mm,mm,mm\n"
    + lines(COUNT, COUNT * 0, ACC)
)
TRIGNO = [
    (f"{kind} {axis}", unit) for kind, unit in (("ACC", "G"), ("GYRO", "deg/s")) for axis in "XYZ"
]
IN_G = ONE / np.repeat([G, 1], 3)
EACH_TIMED = [part for column in IN_G.T for part in (TIME, column)]

LAYOUTS = {
    "nexus": (NEXUS, {"sensor": "L"}),
    "nexus, with readings held": table(
        f"Devices\n400\n,,L - accel,,,L - gyro,,\nFrame,Sub Frame{',x,y,z' * 2}",
        np.arange(4 * ROWS) // 4,
        np.arange(4 * ROWS) % 4,
        ONE.repeat(4, axis=0),
    ),
    "capture.u": table(
        "unix_timestamp_microsec,time_s,"
        + ",".join(
            xyz(p).lower() for p in ("a{}_m/s/s", "g{}_deg/s", "m{}_microT", "highg_a{}_m/s/s")
        ),
        1_700_000_000_000_000 + MS * 1000,
        TIME,
        ONE,
        GYR,
        ACC * 0.9,
    ),
    "emgworks": table(
        "X[s],Foot 1: EMG 1 [V],"
        + ",".join(f"X[s],Foot 1: {name.replace(' ', ' 1.')} [{unit}]" for name, unit in TRIGNO),
        EMG_S,
        EMG,
        *EACH_TIMED,
    ),
    "emgworks, filled with zeros": table(
        f"X [s],{xyz('Trigno sensor 1: Acc 1.{} (IM) [g]')},"
        f"{xyz('Trigno sensor 1: Gyro 1.{} (IM)')}",
        np.r_[np.arange(ROWS + 5) / 100, np.zeros(30)],
        np.pad(IN_G, ((5, 30), (0, 0))),
    ),
    "discover, with a row of rates": table(
        "Application:, Trigno Discover (1.7.0)\nFoot (123)\nsensor mode: 55\nEMG 1 (mV), "
        + ", ".join(f"{name} ({unit})" for name, unit in TRIGNO)
        + f"\n400 Hz{', 100 Hz' * 6}",
        EMG,
        IN_G,
        separator=", ",
    ),
    "discover, with rates in the names": (
        table(
            "Application:, Trigno Discover (1.4.2)\nShank (1),,,,,,,Foot (2),\n"
            "sensor mode: 55,,,,,,,sensor mode: 50,\n"
            + ",".join(["EMG 1 (400Hz)", *(f"{name} (100Hz)" for name, _ in TRIGNO)] * 2),
            EMG,
            OTHER / np.repeat([G, 1], 3),
            EMG,
            IN_G,
        ),
        {"sensor": "foot"},
    ),
    "discover, with times": table(
        "Application:, Trigno Discover (2.1)\nFoot (123)\nEMG 1 Time Series (s), EMG 1 (mV), "
        + ", ".join(f"{name} Time Series (s), {name} ({unit})" for name, unit in TRIGNO)
        + f"\n, 400 Hz{', , 100 Hz' * 6}\n, 0.0025 s{', , 0.01 s' * 6}",
        EMG_S,
        EMG,
        *EACH_TIMED,
        separator=", ",
    ),
    "apdm": (
        table(
            f"Format=7,11,,,Left Foot,,,12,,,Right Foot,,\n"
            f"Time{',Accelerometer,,,Gyroscope,,' * 2}\n" + ",X,Y,Z" * 4,
            1_550_000_000_000_000 + MS * 1000,
            OTHER[:, :3],
            OTHER[:, 3:] / RAD,
            ACC,
            GYR / RAD,
        ),
        {"sensor": "right foot"},
    ),
    "apdm, with paths": table(
        f"Test Name:,Walk\nSample Rate:,100,Hz\nTime,{xyz('Foot/Acceleration/{}')},"
        f"{xyz('Foot/Angular Velocity/{}')}\ns{',m/s^2' * 3}{',rad/s' * 3}",
        TIME,
        ACC,
        GYR / RAD,
    ),
    "witmotion": table(
        tabbed("Acc{}(g)", "As{}(°/s)", "Angle{}(°)"),
        [f"2024-3-5 9:0:{ms // 1000}:{ms % 1000}" for ms in MS // 40 * 40],
        "WT901(c1:02)",
        IN_G,
        GYR,
        separator="\t",
    ),
    "witmotion, with the chip's time": table(
        f"Time,Device name,Chip Time(),{xyz('Acceleration {}(g)')},"
        f"{xyz('Angular velocity {}(°/s)')}",
        [f" 09:00:{t:06.3f}" for t in MS // 70 * 0.07],
        "COM3",
        DAY,
        IN_G,
    ),
    "sensorlog": table(
        f"loggingTime(txt),locationTimestamp_since1970(s),accelerometerTimestamp_sinceReboot(s),"
        f"{xyz('accelerometerAcceleration{}(G)')},gyroTimestamp_sinceReboot(s),"
        f"{xyz('gyroRotation{}(rad/s)')},motionTimestamp_sinceReboot(s),"
        f"{xyz('motionRotationRate{}(rad/s)')}",
        DAY,
        1.7e9 + MS // 1000,
        50 + TIME,
        -ACC / G,
        50 + TIME,
        GYR / RAD + 0.1,
        50 + TIME,
        GYR / RAD,
    ),
    "core motion": (
        table(
            f",{xyz('gravity.{}')},{xyz('rotationRate.{}')},{xyz('userAcceleration.{}')}",
            COUNT,
            -GRAVITY / G,
            GYR / RAD,
            (GRAVITY - ACC) / G,
        ),
        {"rate_hz": 100},
    ),
    "physics toolbox": table(
        "time,gFx,gFy,gFz,ax,ay,az,wx,wy,wz", TIME, ACC / G, ACC - GRAVITY, GYR / RAD
    ),
    "ros": (
        table(
            f"%time,{xyz('field.angular_velocity.{}')},{xyz('field.linear_acceleration.{}')}",
            1_700_000_000_000_000_000 + MS * 1_000_000,
            GYR / RAD,
            ACC,
        ),
        {"gyr_unit": "rad/s"},
    ),
    "merged cells": table(
        f",Accelerometer (g),,,Gyroscope (deg/s),,\nTime (s){',X,Y,Z' * 2}", TIME, IN_G
    ),
    "three rows of header": (
        table(
            f",Left,,,,,,Right,,,,,\nTime{',Acc,,,Gyro,,' * 2}\n{',x,y,z' * 4}\n"
            f"s{(',m/s2' * 3 + ',deg/s' * 3) * 2}",
            TIME,
            ONE,
            OTHER,
        ),
        {"sensor": "left"},
    ),
    "labels of a motion laboratory": table(
        f"Time,{xyz('Sensor 1.ACC{}1')},{xyz('Sensor 1.GYRO{}1')}", TIME, ONE
    ),
    "a unit under the time": table("Time,Acc,Acc,Acc,Gyro,Gyro,Gyro\nms,x,y,z,x,y,z", MS, ONE),
    "words run together": table("t,xacc,yacc,zacc,gyro xaxis,gyro yaxis,gyro zaxis", TIME, ONE),
    "two chips": table(f"time_s,{xyz('ADXL345 acc {}')},{xyz('ITG3200 gyro {}')}", TIME, ONE),
    "comments": (
        table("# test 3, with 2 4 6 8 10\n# range: 8", TIME, ONE, separator=" ") + "# 1 2 3 4\n",
        {"columns": "1,2,3,4,5,6,7"},
    ),
    "a commented header": table(f"# a walk\n# {PLAIN}\n# by the window, slowly", TIME, ONE),
    "a commented header, with spaces": table(f"#columns: {PLAIN.replace(',', ' ')}", TIME, ONE),
    "mm/s², unsaid": table("t,ax,ay,az,gx,gy,gz", TIME, ACC * 1e3 + 0.1, GYR),
    "counts": (
        table(PLAIN, TIME, ACC / G * 2048, GYR * 16.4),
        {"acc_unit": "2048/g", "gyr_unit": "16.4 LSB/dps"},
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_gives_the_walk(tmp_path, name):
    content, hints = LAYOUTS[name] if isinstance(LAYOUTS[name], tuple) else (LAYOUTS[name], {})
    assert_reads(read(tmp_path, content, **hints))


def test_a_faster_channel_is_not_passed_off_as_the_sensors_own(tmp_path):
    for name in ("emgworks", "discover, with a row of rates"):
        assert not any("emg" in column for column in read(tmp_path, LAYOUTS[name]).extra)


def test_increments_become_rates(tmp_path):
    header = "DeviceTag:,a\nPacketCounter,SampleTimeFine,dq_W,dq_X,dq_Y,dq_Z,dv[1],dv[2],dv[3]"
    kept = COUNT != 300  # a lost packet does not make the next increment larger
    recording = read(tmp_path, table(header, *(c[kept] for c in (COUNT, MS * 1000, *increments()))))
    assert_reads(recording, ONE[kept], TIME[kept], atol=0.06, note="increments")


def sensor_logger(metadata=None, **files):
    texts = {
        f"{name}.csv": table(
            "time,seconds_elapsed,z,y,x", 17 * 10**17 + MS * 10**6, TIME, values[:, ::-1]
        )
        for name, values in (files | {"Gyroscope": GYR / RAD, "Magnetometer": GYR}).items()
    }
    header = "version,device name,platform,sensors,standardisation"
    return texts | ({"Metadata.csv": f"{header}\n3,a,{metadata}\n"} if metadata else {})


APPLE = {"Accelerometer": GRAVITY - ACC, "Gravity": -GRAVITY}
STANDARD = {"Accelerometer": ACC - GRAVITY, "Gravity": GRAVITY}


@pytest.mark.parametrize(
    ("files", "reversed_"),
    [
        (sensor_logger(TotalAcceleration=ACC, Accelerometer=ACC - GRAVITY), False),
        (sensor_logger("android,a|b,false", **STANDARD), False),
        (sensor_logger("ios,a|b,true", **STANDARD), False),
        (sensor_logger("ios,a|b,false", AccelerometerUncalibrated=-ACC / 9, **APPLE), True),
        (sensor_logger("ios,a|b,false", AccelerometerUncalibrated=-ACC / G), True),
        (sensor_logger(**APPLE), True),
    ],
    ids=range(6),
)
def test_sensor_logger_by_its_folder_its_zip_or_any_file(tmp_path, files, reversed_):
    saved(tmp_path, files)
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name, text in files.items():
            archive.writestr(f"walk/{name}", text)
    for path in (tmp_path, *tmp_path.iterdir()):
        recording = read_recording(path)
        assert_reads(recording)
        assert any("sign was reversed" in note for note in recording.notes) == reversed_


def test_sensor_logger_without_gravity(tmp_path):
    files = sensor_logger("ios,a,false", Accelerometer=GRAVITY - ACC)
    assert "gravity was removed" in refusal(tmp_path, files)


def test_raw_counts_ask_for_both_scales(tmp_path):
    counts = table(PLAIN, TIME, (ACC / G * 8400).round(), (GYR * 4).round())
    assert "--acc-unit 8192/g" in refusal(tmp_path, counts)
    assert "--gyr-unit 16.4/deg/s" in refusal(tmp_path, counts, acc_unit="8192/g")
    for unit in ("0/g", "8192", "8192/deg/s"):
        assert "--acc-unit" in refusal(tmp_path, counts, acc_unit=unit)


@pytest.mark.parametrize("hints", [{}, {"acc_unit": "g"}, {"acc_unit": "m/s2"}])
@pytest.mark.parametrize("unit", [1, G])
def test_what_is_left_of_gravity_is_not_taken_for_g(tmp_path, hints, unit):
    at_rest = np.median(ACC[np.linalg.norm(GYR, axis=1) < 5], axis=0)
    for left in (ACC - ACC.mean(axis=0), ACC - at_rest + [0, 1, 0]):
        content = table(PLAIN, TIME, left / unit, GYR)
        assert "gravity was removed" in refusal(tmp_path, content, **hints)


def test_a_foot_that_is_never_still(tmp_path):
    running = ONE + np.array([0, 0, 20, 0, 900, 0])
    content = table("t,ax,ay,az,gx,gy,gz", TIME, running)
    assert "never still" in refusal(tmp_path, content)
    assert_reads(read(tmp_path, content, acc_unit="m/s2"), running, note="never still")


def test_axes_are_applied_last(tmp_path):
    content = LAYOUTS["sensorlog"]
    assert_reads(
        read(tmp_path, content, axes="-y,x,z,x,y,-z"),
        ONE[:, [1, 0, 2, 3, 4, 5]] * [-1, 1, 1, 1, 1, -1],
    )
    assert "--axes" in refusal(tmp_path, content, axes="x,x,z")


def test_a_trigger_needs_only_its_own_columns(tmp_path):
    path = saved(tmp_path, table("time_s,gyr_y,Heel", TIME, GYR[:, 1], COUNT % 2))
    assert np.allclose(read_signals(path, ("gyr",), Hints(gyr_unit="deg/s")).gyr[:, 0], GYR[:, 1])
    recording = read_signals(saved(tmp_path, table("time_s,Heel", TIME, COUNT // 50 % 2)), ())
    assert list(recording.extra) == ["heel"]
    assert np.array_equal(recording.extra["heel"], COUNT // 50 % 2)


SHORT = [
    "\n".join((each[0] if isinstance(each, tuple) else each).split("\n")[:30])
    for each in LAYOUTS.values()
]
SHORT.append(table(f"foot,{AXES}", ["l", "r"] * 15, ONE[:30]))


@given(
    st.sampled_from(SHORT),
    st.integers(0, 1500),
    st.integers(0, 100),
    st.text(',;"\n\t .:-e09#xX()[]', max_size=12),
    st.sampled_from([None, "l", "foot"]),
    st.sampled_from([None, 100]),
)
def test_any_damage_to_a_layout_gives_a_recording_or_a_message(
    tmp_path_factory, text, at, removed, inserted, sensor, rate_hz
):
    folder = tmp_path_factory.mktemp("damage")
    try:
        recording = read(
            folder, text[:at] + inserted + text[at + removed :], sensor=sensor, rate_hz=rate_hz
        )
    except InputError as error:
        assert "walk.csv" in str(error)
    else:
        assert recording.acc.shape == recording.gyr.shape == (len(recording.time_s), 3)


COUNTS = {"acc_unit": "16384/g", "gyr_unit": "16.384/deg/s"}
# What each is refused with, if anything; what settles it; and then its rows and rate.
TROUBLES = {
    "apdm_format7.csv": ("6 sensors", {"sensor": "left foot"}, 3, 128),
    "arduino_serial_comments.txt": (
        "--columns",
        {"columns": "13,1,2,3,4,5,6", **COUNTS},
        1191,
        125,
    ),
    "ble_bunched_100ms.csv": ("", {}, 2200, 100),
    "ble_bunched_45ms.csv": ("", {}, 2200, 100),
    "delsys_discover_layout.csv": ("", {}, 1200, 100),
    "delsys_emgworks.csv": ("2 sensors", {"sensor": "1"}, 591, 148.15),
    "hugadb_raw_counts.txt": (
        "6 sensors",
        {"sensor": "LF", "rate_hz": 56.35, **COUNTS},
        656,
        56.35,
    ),
    "imeasureu_layout.csv": ("", {}, 1200, 100),
    "metabase_colons": ("", {}, 1350, 50),
    "metabase_dots": ("", {}, 1350, 50),
    "movella_dot_dq_dv.csv": ("", {}, 588, 60),
    "movella_dot_running.csv": ("", {}, 361, 60),
    "physics_toolbox_linear_acc.csv": ("gravity was removed", None, 0, 0),
    "rows_written_twice.csv": ("", {}, 1200, 100),
    "sensor_logger": ("", {}, 589, 101.5),
    "two_feet_interleaved.csv": ("left, right", {"sensor": "left"}, 1200, 100),
    "two_feet_stacked.csv": ("left, right", {"sensor": "left"}, 1200, 100),
    "vicon_blue_trident.csv": ("", {}, 693, 250),
    "witmotion_layout.txt": ("", {}, 1200, 100),
}


@needs_data
def test_the_files_that_users_have():
    folder = DATA / "troubles"
    walk = read_recording(folder / "gyr_x_sign_flipped.csv", axes="x,y,z,-x,y,z")
    merged = read_recording(folder / "metabase_reference_merged.csv")
    for name, (words, hints, rows, rate_hz) in TROUBLES.items():
        if words:
            with pytest.raises(InputError, match=words):
                read_recording(folder / name)
        if hints is None:
            continue
        recording = read_recording(folder / name, **hints)
        assert len(recording.time_s) == rows, name
        assert 1 / np.median(np.diff(recording.time_s)) == pytest.approx(rate_hz, rel=0.002), name
        if rate_hz in (50, 100):
            same = merged if rate_hz == 50 else walk
            assert_reads(recording, np.c_[same.acc, same.gyr][:rows], same.time_s[:rows], atol=0.02)
