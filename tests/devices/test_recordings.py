import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import record, steady_walker, write_recording
from tuner import InputError, read_recording


def test_plain_gzipped_and_folder_agree(tmp_path):
    recording = record(steady_walker(), 3)
    plain = write_recording(tmp_path / "walk.csv", recording)
    (tmp_path / "imu.csv.gz").write_bytes(gzip.compress(plain.read_bytes()))
    for path in (plain, tmp_path / "imu.csv.gz", tmp_path):
        read = read_recording(path)
        assert np.allclose(read.time_s, recording.time_s, atol=1e-4)
        assert np.allclose(read.acc, recording.acc, atol=1e-4)
        assert np.allclose(read.gyr, recording.gyr, atol=1e-4)


@given(
    st.sampled_from([b"", b"\x1f\x8b", b"time_s,acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z\n"]),
    st.binary(),
)
def test_arbitrary_bytes_are_refused_by_name(tmp_path_factory, head, body):
    path = tmp_path_factory.getbasetemp() / "junk.csv"
    path.write_bytes(head + body)
    with pytest.raises(InputError, match=r"junk\.csv"):
        read_recording(path)
