import zipfile

import numpy as np
import pytest

from tests.devices.test_recordings_support import (
    ACC,
    AXES,
    GYR,
    ONE,
    OTHER,
    PLAIN,
    ROWS,
    TIME,
    assert_reads,
    lines,
    read,
    refusal,
    saved,
    table,
)
from tuner import InputError, read_recording

COUNT = np.arange(ROWS)
STACKED = np.arange(2 * ROWS)
IN_TURN = STACKED.reshape(2, -1).T.ravel()
IN_PACKETS = STACKED.reshape(2, -1, 20).transpose(1, 0, 2).ravel()
BOTH, TIMES = np.vstack([ONE, OTHER]), np.tile(TIME, 2)


def labelled(name, labels, order, times=TIMES):
    return table(f"{name},{PLAIN}", np.repeat(labels, ROWS)[order], times[order], BOTH[order])


def wide(first, second):
    names = [pattern.format(axis) for pattern in (first, second) for axis in AXES.split(",")]
    return table(",".join(["time_s", *names]), TIME, ONE, OTHER)


TWO = {
    "prefixes": (wide("RF_{}", "LF_{}"), "RF", "LF"),
    "suffixes": (wide("{}_1", "{}_10"), "1", "10"),
    "brackets": (wide("{} (left)", "{} (right)"), "left", "right"),
    "the same names twice": (wide("{}", "{}"), "1", "2"),
    "a row of names": (f",a1{',' * 6}b2{',' * 5}\n" + wide("{}", "{}"), "a1", "b2"),
    "stacked": (labelled("foot", ["left", "right"], STACKED), "left", "right"),
    "stacked, on one clock": (labelled("Side", ["L", "R"], STACKED, STACKED / 100), "L", "R"),
    "stacked, by id": (labelled("id", [4, 5], STACKED, STACKED / 100), "4", "5"),
    "stacked, by place": (labelled("which", ["lf", "rf"], STACKED, STACKED / 100), "lf", "rf"),
    "stacked, by unit": (labelled("unit", ["A", "B"], STACKED, STACKED / 100), "A", "B"),
    "renamed by pandas": (wide("{}", "{}.1"), "1", "2"),
    "in turn": (labelled("sensor_id", [7, 3], IN_TURN), "7", "3"),
    "in turn, under any name": (labelled("who", ["a", "b"], IN_TURN), "a", "b"),
    "in packets": (
        labelled("DeviceName", ["WT(a:b)", "WT(b:a)"], IN_PACKETS),
        "WT(a:b)",
        "WT(b:a)",
    ),
    "stacked, unlabelled": (table(PLAIN, TIMES, BOTH), "1", "2"),
    "stacked, with the header again": (
        table(PLAIN, TIME, ONE) + table(PLAIN, TIME, OTHER),
        "1",
        "2",
    ),
    "stacked, in bunches": (table(PLAIN, np.tile(COUNT // 20 / 5, 2), BOTH), "1", "2"),
    "in turn, unlabelled": (table(PLAIN, TIMES[IN_TURN], BOTH[IN_TURN]), "1", "2"),
    "in turn, stamped apart": (table(PLAIN, STACKED / 200, BOTH[IN_TURN]), "1", "2"),
    "two files": ({"a.csv": table(PLAIN, TIME, ONE), "b.csv": table(PLAIN, TIME, OTHER)}, "a", "b"),
}


@pytest.mark.parametrize("rate_hz", [None, 100])
@pytest.mark.parametrize("name", TWO)
def test_two_sensors_are_listed_and_one_is_chosen(tmp_path, name, rate_hz):
    content, first, second = TWO[name]
    message = refusal(tmp_path, content, rate_hz=rate_hz)
    assert f"2 sensors: {first}, {second}. Choose one with --sensor" in message
    assert_reads(read(tmp_path, content, sensor=first.swapcase(), rate_hz=rate_hz))
    assert_reads(read(tmp_path, content, sensor=second, rate_hz=rate_hz), OTHER)


def test_a_part_of_a_name_must_be_unique(tmp_path):
    content = wide("Left Foot.{}", "Left Shank.{}")
    assert_reads(read(tmp_path, content, sensor="sha"), OTHER)
    assert "several sensors like left" in refusal(tmp_path, content, sensor="left")
    assert "one of: Left Foot, Left Shank" in refusal(tmp_path, content, sensor="right")


def test_a_letter_or_a_digit_is_not_found_inside_a_name(tmp_path):
    assert "no sensor called 1" in refusal(tmp_path, wide("{}_2", "{}_10"), sensor="1")
    assert "no sensor called R" in refusal(tmp_path, wide("Foot {}", "Lumbar {}"), sensor="R")
    assert "not called K" in refusal(tmp_path, table(PLAIN, TIME, ONE), sensor="K")


def test_a_side_is_found_by_its_letter(tmp_path):
    assert_reads(read(tmp_path, wide("L_{}", "R_{}"), sensor="right"), OTHER)
    assert_reads(read(tmp_path, wide("left_{}", "right_{}"), sensor="r"), OTHER)


def test_a_files_own_side_outranks_its_folders(tmp_path):
    (folder := tmp_path / "left_paresis").mkdir()
    assert_reads(read(folder, table(PLAIN, TIME, ONE), sensor="left"))
    with pytest.raises(InputError, match="not called left"):
        read_recording(saved(folder, table(PLAIN, TIME, ONE), "right.csv"), sensor="left")


@pytest.mark.parametrize("again", [0, 200])
def test_a_stretch_that_was_written_twice_is_no_second_sensor(tmp_path, again):
    rows = np.r_[:400, again:ROWS]
    assert_reads(read(tmp_path, table(PLAIN, TIME[rows], ONE[rows])), note="only repeat")


def test_a_lone_sensor_is_not_passed_off_as_another(tmp_path):
    content = table(f"foot,{PLAIN}", "left", TIME, ONE)
    assert_reads(read(tmp_path, content, sensor="left"))
    assert "not called right" in refusal(tmp_path, content, sensor="right")
    assert "not called 2" in refusal(tmp_path, table(PLAIN, TIME, ONE), sensor="2")


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("activity", np.where(COUNT < 250, "stand", "walk")),
        ("label", COUNT // 100),
        ("phase", np.where(np.linalg.norm(GYR, axis=1) > 50, "swing", "stance")),
        ("foot", np.where(COUNT // 55 % 2, "left", "right")),  # the one that is on the ground
        ("turn", np.where(COUNT < 250, "left", "right")),
        ("slot", COUNT % 4),
    ],
)
def test_a_label_of_what_one_sensor_does_splits_nothing(tmp_path, name, labels):
    recording = read(tmp_path, table(f"{PLAIN},{name}", TIME, ONE, labels))
    assert_reads(recording)
    assert list(recording.extra) == [name]


def test_sensors_that_cannot_be_told_apart_are_refused(tmp_path):
    for order in (np.delete(IN_TURN, 501), IN_PACKETS):
        assert "names each row's sensor" in refusal(
            tmp_path, table(PLAIN, TIMES[order], BOTH[order]), sensor="1"
        )


def test_a_row_for_each_quantity(tmp_path):
    rows = [
        lines(TIME, foot, kind, values).splitlines(keepends=True)
        for foot, walk in (("left", ONE), ("right", OTHER))
        for kind, values in (("ACC", walk[:, :3]), ("GYR", walk[:, 3:]), ("MAG", ACC))
    ]
    content = "time_s,foot,type,x,y,z\n" + "".join(np.array(rows).T.ravel())
    assert "2 sensors: left, right" in refusal(tmp_path, content)
    assert_reads(read(tmp_path, content, sensor="right"), OTHER)


def test_one_foots_accelerometer_is_not_joined_to_the_others_gyroscope(tmp_path):
    names = AXES.replace("acc", "left_acc").replace("gyr", "right_gyr")
    assert "left" in refusal(tmp_path, table(f"time_s,{names}", TIME, ONE))
    assert "has no gyroscope" in refusal(
        tmp_path, table(f"time_s,{names}", TIME, ONE), sensor="left"
    )


def test_a_container_passes_over_what_is_no_sensor(tmp_path):
    def packed(**members):
        with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
            for name, text in (
                members | {"README": "Walked 3 times.", "events": "t,n\n1,2\n3,4"}
            ).items():
                archive.writestr(f"{name}.csv", text)
        return tmp_path / "a.zip"

    assert_reads(read_recording(packed(walk=table(PLAIN, TIME, ONE))), note="walk.csv was read")
    with zipfile.ZipFile(tmp_path / "b.zip", "w") as archive:
        archive.writestr("left.csv", PLAIN)
        archive.writestr("right.csv", table(PLAIN, TIME, ONE))
    assert_reads(read_recording(tmp_path / "b.zip"), note="right.csv was read")
    with pytest.raises(InputError, match="has no gyroscope"):
        read_recording(packed(acc=table("time_s,x,y,z", TIME, ACC)))
    with pytest.raises(InputError, match="more cells"):  # and the other is not taken for it
        read_recording(packed(left=table(PLAIN, TIME, ONE, TIME), right=table(PLAIN, TIME, OTHER)))


def test_a_file_alone_does_not_look_at_its_neighbours(tmp_path):
    saved(tmp_path, {"a_acc.csv": table(PLAIN, TIME, ONE), "a_gyr.csv": table(PLAIN, TIME, OTHER)})
    assert_reads(read_recording(tmp_path / "a_acc.csv"))
