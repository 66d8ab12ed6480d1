"""MAT and HDF5 files."""

import pickle
import struct

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from devices.errors import InputError
from devices.recordings.containers import parts_of
from tests.containers import (
    ACC,
    GYR,
    LIMIT,
    SIX,
    SIX_NAMES,
    TIME_S,
    columns,
    read_here,
    write_hdf5,
    write_mat5,
    write_mat73,
)

WRITERS = {"mat5": write_mat5, "mat73": write_mat73, "hdf5": write_hdf5}
BOTH = {"acc": ACC, "gyr": GYR}


def reader(module, tmp_path):
    return lambda tree, limit=LIMIT: read_here(module, WRITERS[module](tmp_path / "a", tree), limit)


@pytest.fixture(params=WRITERS)
def read(request, tmp_path):
    return reader(request.param, tmp_path)


@pytest.fixture(params=["mat5", "mat73"])
def mat(request, tmp_path):
    return reader(request.param, tmp_path)


@pytest.fixture
def hdf5(tmp_path):
    return reader("hdf5", tmp_path)


def has_six(part, sign=1, names=SIX_NAMES):
    return np.array_equal(columns(part, *names), sign * SIX)


def axes(values):
    return dict(zip("xyz", values.T, strict=True))


@pytest.mark.parametrize(
    "tree",
    [
        {"acc": ACC, "gyr": GYR.T},
        {"acc": axes(ACC), "gyr": axes(GYR)},
        {"acc": {"data": ACC}, "gyr": {"values": GYR}},
        {"data": SIX, "colheaders": SIX_NAMES},
        {"data": SIX.T, "columns": ",".join(SIX_NAMES)},
        {"acc": ACC[:, ::-1], "gyr": GYR[:, ::-1], "axes": ["z", "y", "x"]},
        BOTH | {"labels": ["left", "right", "pelvis"], "acc_cal": np.eye(3), "bias": np.ones(3)},
    ],
)
def test_layouts_of_one_sensor(read, tree):
    (part,) = read(tree | {"t": TIME_S, "Fs": 100}).values()
    assert has_six(part) and np.array_equal(columns(part, "time"), TIME_S)
    assert (part.name, part.rate_hz) == ("", 100)


def test_named_vectors_keep_their_names(read):
    names = ["ax", "ay", "az", "gx", "gy", "gz"]
    part = read(dict(zip(names, SIX.T, strict=True)) | {"SampleTimeFine": TIME_S})[""]
    assert has_six(part, names=names) and "SampleTimeFine" in part.names


def test_a_bare_matrix_keeps_the_numbers_of_its_columns(read):
    part = read({"imu": SIX.T, "fs": 50})["imu"]
    assert part.names == [] and part.rate_hz == 50
    assert np.array_equal(part.values, SIX)
    part = read({"imu": SIX, "time_ms": TIME_S})["imu"]
    assert np.array_equal(part.values[:, :6], SIX) and part.names[6:] == ["time_ms"]


def test_groups_borrow_the_nearest_clock_and_rate(read):
    right = {"acc": -ACC, "gyr": -GYR, "Time": TIME_S + 1, "SampleRate": 50}
    parts = read({"walk": {"left": BOTH, "right": right, "time": TIME_S}, "info": {"fs": 100}})
    left, right = parts.pop("walk/left"), parts.pop("walk/right")
    assert has_six(left) and has_six(right, -1) and not parts
    assert (left.rate_hz, right.rate_hz) == (100, 50)
    assert (columns(left, "time")[0], columns(right, "time")[0]) == (0, 1)


def test_each_array_has_its_own_clock_even_at_one_length(read):
    parts = read(BOTH | {"t_acc": TIME_S, "gyroTime": TIME_S + 0.02})
    assert [columns(parts[name], "time")[0] for name in ("acc", "gyr")] == [0, 0.02]


def test_a_temperature_is_no_clock(read):
    assert np.array_equal(
        columns(read({"T": ACC[:, 0], "time": TIME_S} | BOTH)[""], "time"), TIME_S
    )


@pytest.mark.parametrize(
    ("more", "rate_hz"),
    [
        ({"sampling_frequency": "128 Hz"}, 128),
        ({"fs_emg": 2000, "frame_rate": 50}, None),
        ({"fs": 100, "rate": 200}, None),
        ({"fs": 2000, "emg": np.ones(1200)}, None),
        ({"fs": 50, "heel": np.ones(30)}, None),
        ({"fs": 2000, "fs_imu": 100, "emg": np.ones(1200)}, 100),
        ({"fs": 0}, None),
    ],
)
def test_a_rate_is_taken_only_where_it_is_surely_the_sensors(read, more, rate_hz):
    assert read(BOTH | more)[""].rate_hz == rate_hz


@pytest.mark.parametrize(
    "tree",
    [
        BOTH | {"acc_unit": "g", "gyro_units": "rad/s"},
        BOTH | {"units": {"acc": "g", "gyr": "rad/s"}},
        {"acc": axes(ACC) | {"unit": "g"}, "gyr": {"data": GYR, "unit": "rad/s"}},
        {"data": SIX, "labels": SIX_NAMES, "units": ["g"] * 3 + ["rad/s"] * 3},
    ],
)
def test_units_beside_the_arrays(read, tree):
    assert read(tree)[""].units == ["g"] * 3 + ["rad/s"] * 3


def test_nanoseconds_since_1970_keep_their_microseconds(read):
    steps_ns = np.arange(60) * 10_000_123
    part = read(BOTH | {"timestamp_ns": 1_700_000_000 * 10**9 + steps_ns})[""]
    assert columns(part, "time_ns") - 1.7e18 == pytest.approx(steps_ns, abs=200)


def test_mobilise_d(mat):
    rates = {"Acc": 100, "Gyr": 100, "Bar": 25}
    foot = {"Acc": ACC, "Gyr": GYR, "Bar": np.ones(15), "Timestamp": TIME_S, "Fs": rates}
    trial = {"SU": {"LeftFoot": foot, "LowerBack": foot}, "TimeZone": "Europe/Rome"}
    parts = mat({"data": {"TimeMeasure1": {"Test5": {"Trial1": trial}}}})
    part = parts["data/TimeMeasure1/Test5/Trial1/SU/LeftFoot"]
    assert has_six(part, names=[name.capitalize() for name in SIX_NAMES]) and part.rate_hz == 100


def test_a_matrix_with_a_rate_for_each_channel(mat):
    data = np.vstack([np.ones(120), np.hstack([SIX.T, np.zeros((6, 60))])])
    rates = np.array([200.0] + [100] * 6)
    parts = mat({"Data": data, "Time": data, "Channels": ["EMG", *SIX_NAMES], "Fs": rates})
    assert list(parts) == ["Data 200 Hz", "Data 100 Hz"]
    assert has_six(parts["Data 100 Hz"]) and parts["Data 100 Hz"].rate_hz == 100


def test_struct_arrays_and_cells(mat):
    minus = {"acc": -ACC, "gyr": -GYR}
    parts = mat(
        {
            "imu": (BOTH | {"name": "Left"}, minus | {"name": "Right"}),
            "trials": [BOTH, minus],
            "acc": [ACC, -ACC],
            "rows": tuple({"acc": a, "gyr": g} for a, g in zip(ACC, GYR, strict=True)),
            "sheet": [SIX_NAMES, *SIX.tolist()],
        }
    )
    assert has_six(parts["imu/Left"]) and has_six(parts["imu/Right"], -1)
    assert has_six(parts["trials/2"], -1) and has_six(parts["rows"]) and has_six(parts["sheet"])
    assert np.array_equal(columns(parts["acc/2"], *SIX_NAMES[:3]), -ACC)


def test_version_4(tmp_path):
    savemat(path := tmp_path / "old.mat", BOTH, format="4")
    assert has_six(*parts_of(path, LIMIT))


def test_a_table_object_is_named_with_its_cure(tmp_path):
    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    def array(matlab_class, *rest):
        return element(14, element(6, struct.pack("<II", matlab_class, 0)) + b"".join(rest))

    handle = array(13, element(5, struct.pack("<ii", 1, 1)), element(1, b""), element(6, bytes(4)))
    old = write_mat5(tmp_path / "old", {"fs": 100})
    names = (element(1, name) for name in (b"walk", b"MCOS", b"table"))
    old.write_bytes(old.read_bytes() + array(17, *names, handle))
    new = write_mat73(tmp_path / "new", {"walk": np.arange(6)})
    with h5py.File(new, "r+") as file:
        file["walk"].attrs["MATLAB_object_decode"] = 3
    for module, path in (("mat5", old), ("mat73", new)):
        with pytest.raises(InputError, match=r"walk is a MATLAB table .* writetable"):
            read_here(module, path)


def test_a_packed_variable_is_measured_before_it_is_loaded(tmp_path, monkeypatch):
    path = write_mat5(tmp_path / "a", {"a": np.zeros(80_000), "b": np.zeros(80_000)})
    monkeypatch.setattr("scipy.io.loadmat", None)
    with pytest.raises(InputError, match="1 MB once unpacked"):
        read_here("mat5", path, 1_000_000)


@pytest.mark.parametrize(
    "settings",
    [
        {"shape": (10**11, 3), "chunks": True},
        {"shape": (9,), "maxshape": (None,), "chunks": (10**8,)},
    ],
)
def test_a_dataset_is_measured_before_it_is_loaded(tmp_path, settings):
    with h5py.File(path := tmp_path / "a", "w") as file:
        file.create_dataset("acc", dtype="i1", compression="gzip", **settings)
    with pytest.raises(InputError, match="50 MB once unpacked"):
        read_here("hdf5", path)


def test_attributes(hdf5):
    about = {"column_names": SIX_NAMES, "units": ["g"] * 3 + ["dps"] * 3, "rate": 50}
    parts = hdf5({"@fs": 100, "a": (SIX, about), "b": {"acc": (ACC, {"unit": "g"}), "gyr": GYR}})
    assert has_six(parts["a"]) and (parts["a"].units, parts["a"].rate_hz) == (about["units"], 50)
    assert (parts["b"].units, parts["b"].rate_hz) == (["g"] * 3 + [""] * 3, 100)


def test_a_compound_dataset(hdf5):
    kinds = [("t", "f8"), ("acc", "f4", 3), ("gyr", [(a, ">f8") for a in "xyz"]), ("note", "S3")]
    records = np.array(
        [(t, a, tuple(g), b"") for t, a, g in zip(TIME_S, ACC, GYR, strict=True)], kinds
    )
    part = hdf5({"imu": (records, {"fs": 100})})["imu"]
    assert has_six(part) and part.rate_hz == 100 and "time" in part.names


@pytest.mark.parametrize("version", [4, 5])
def test_apdm(hdf5, version):
    time_us = (1.6e15 + TIME_S * 1e6).astype("u8"), {"Units": "microseconds since 1970"}
    labels = {"XI-1": np.bytes_(b"Left Foot\0junk"), "XI-2": np.bytes_(b"Right Foot")}
    if version == 5:
        monitor = {"Accelerometer": ACC, "Gyroscope": GYR, "Time": time_us}
        sensors = {
            number: monitor | {"Configuration": {"@Label 0": label, "@Sample Rate": 100}}
            for number, label in labels.items()
        }
        tree = {"Sensors": sensors, "Processed": {"XI-1": {"Orientation": np.ones((60, 4))}}}
    else:
        raw = {"Accelerometers": ACC * 99, "Gyroscopes": GYR * 99}
        monitor = {"Calibrated": {"Accelerometers": ACC, "Gyroscopes": GYR}, "Raw": raw}
        tree = dict.fromkeys(labels, monitor | {"Time": time_us, "@SampleRate": 100})
        tree |= {"@CaseIdList": list(labels), "@MonitorLabelList": np.array([*labels.values()])}
    parts = hdf5(tree)
    assert list(parts) == ["Left Foot", "Right Foot"]
    part = parts["Left Foot"]
    assert np.array_equal(part.values[:, :6], SIX) and part.rate_hz == 100
    assert part.names[::3] == ["Accelerometer x", "Gyroscope x", "time"]
    assert part.units[::3] == ["m/s^2", "rad/s", "microseconds"]


def test_the_two_layouts_of_pandas(hdf5):
    def pickled(value):
        return np.bytes_(pickle.dumps(value, 0))

    time_ns = np.arange(60) * 10**7
    fixed = {"@pandas_type": "frame", "axis1": (time_ns, {"kind": "datetime64", "name": "N."})}
    fixed |= {"block0_items": np.array(SIX_NAMES, "S"), "block0_values": SIX}
    rows = np.array([*zip(time_ns, SIX, strict=True)], [("index", "i8"), ("b", "f8", 6)])
    about = {"b_kind": pickled(SIX_NAMES), "index_kind": "datetime64[ns]"}
    table = {"@pandas_type": "frame_table", "@values_cols": pickled(["b"]), "table": (rows, about)}
    parts = hdf5({"fixed": fixed, "table": table})
    for part in (parts["fixed"], parts["table"]):
        assert has_six(part) and (part.names[-1], part.units[-1]) == ("time", "ns")


@pytest.mark.parametrize("how", ["link", "virtual", "raw"])
def test_another_file_is_never_read(tmp_path, how):
    other = str(write_hdf5(tmp_path / "other", {"imu": SIX}))
    with h5py.File(path := tmp_path / "a", "w") as file:
        if how == "link":
            file["imu"] = h5py.ExternalLink(other, "imu")
        elif how == "virtual":
            layout = h5py.VirtualLayout(SIX.shape, float)
            layout[:] = h5py.VirtualSource(other, "imu", SIX.shape)
            file.create_virtual_dataset("imu", layout)
        else:
            file.create_dataset("imu", SIX.shape, float, external=[(other, 0, SIX.nbytes)])
        file["same"], file["loop"] = h5py.SoftLink("/imu"), file["/"]
    with pytest.raises(InputError, match="imu is kept in another file"):
        read_here("hdf5", path)
