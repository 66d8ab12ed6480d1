"""From a container to a recording, through the reader of tables."""

import numpy as np
import pytest

from devices.errors import InputError
from tests.containers import (
    c3d_bytes,
    write_hdf5,
    write_mat5,
    write_mat73,
    xdf_bytes,
    xdf_stream,
    xlsx_bytes,
    zip_bytes,
)
from tuner import read_recording

TIME_S = np.arange(300) / 100
WAVES = np.sin(TIME_S[:, None] * [3, 4, 5] + 1)
ACC, GYR = 0.3 * WAVES + [1, 2, 9.5], 200 * WAVES
G, RAD_S = ACC / 9.80665, np.radians(GYR)
NAMES = ["time_s", "acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z"]
FEET = {"Left": 1, "Right": -1}


def rows(sign):
    return [NAMES, *np.column_stack([TIME_S, ACC, sign * GYR]).tolist()]


def zipped(path):
    texts = {f: "\n".join(",".join(map(str, row)) for row in rows(s)) for f, s in FEET.items()}
    path.write_bytes(zip_bytes({f"walk/{foot}.csv": text + "\n" for foot, text in texts.items()}))


def workbook(path):
    sheets = {foot: [["Walk 1"], [], *rows(sign)] for foot, sign in FEET.items()}
    path.write_bytes(xlsx_bytes({"Person": [["Age", 60]]} | sheets))


def blue_tridents(path):
    labels = [f"{output}.{axis}" for output in ("accel", "gyro") for axis in "xyz"]
    descriptions = [f"{f}::{x[:-2]} [{n},1]" for n, f in enumerate(FEET, 1) for x in labels]
    stored = np.hstack([1000 * ACC, GYR, 1000 * ACC, -GYR])
    units = (["mm/s²"] * 3 + ["deg/s"] * 3) * 2
    path.write_bytes(c3d_bytes(labels * 2, stored, 100, DESCRIPTIONS=descriptions, UNITS=units))


def mobilise_d(path):
    feet = {
        f"{f}Foot": {"Acc": G, "Gyr": s * GYR, "Fs": {"Acc": 100, "Gyr": 100}}
        for f, s in FEET.items()
    }
    write_mat5(path, {"data": {"TimeMeasure1": {"Test5": {"Trial1": {"SU_INDIP": feet}}}}})


def struct_array(path):
    feet = tuple({"name": foot, "acc": ACC.T, "gyro": sign * GYR.T} for foot, sign in FEET.items())
    write_mat73(path, {"imu": feet, "t": TIME_S})


def apdm(path):
    shared = {"Accelerometer": ACC, "Time": np.round(1.6e15 + 1e6 * TIME_S).astype("u8")}
    sensors = {
        str(2 - sign): shared | {"Gyroscope": sign * RAD_S, "Configuration": {"@Label 0": foot}}
        for foot, sign in FEET.items()
    }
    write_hdf5(path, {"Sensors": sensors})


def streams(path):
    chunks = []
    for foot, sign in FEET.items():
        for kind, values, unit in (("ACC", G, "g"), ("GYRO", sign * RAD_S, "rad/s")):
            number = len(chunks) + 1
            about = {"kind": kind, "units": [unit] * 3, "offset_s": -number}
            chunks.append(xdf_stream(number, foot, TIME_S + 50 + number, values, "XYZ", **about))
    path.write_bytes(xdf_bytes(*chunks))


@pytest.mark.parametrize(
    "write", [zipped, workbook, blue_tridents, mobilise_d, struct_array, apdm, streams]
)
def test_two_feet_are_listed_and_one_is_read(tmp_path, write):
    write(path := tmp_path / "walk")
    with pytest.raises(InputError, match=r"2 sensors: .*Left.*Right.* --sensor"):
        read_recording(path)
    recording = read_recording(path, sensor="right")
    assert recording.time_s - recording.time_s[0] == pytest.approx(TIME_S, abs=1e-5)
    assert recording.acc == pytest.approx(ACC, abs=1e-3)
    assert recording.gyr == pytest.approx(-GYR, abs=1e-2)


def test_a_bare_matrix_is_read_by_the_numbers_of_its_columns(tmp_path):
    path = write_mat5(tmp_path / "walk.mat", {"data": np.hstack([GYR, ACC]), "fs": 100})
    with pytest.raises(InputError, match="--columns"):
        read_recording(path)
    recording = read_recording(path, columns="4,5,6,1,2,3")
    assert recording.time_s == pytest.approx(TIME_S) and recording.gyr == pytest.approx(GYR)
