"""A method stays as it was released, and its sessions outlive it."""

import lzma

import pytest

from tests.support import SAMPLES


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("method-1/*.xz")), ids=lambda p: p.stem)
def test_the_method_is_unchanged(tuner, tmp_path, sample):
    (tmp_path / "session").write_bytes(lzma.decompress(sample.read_bytes()))
    result = tuner("replay", "session")
    assert result.returncode == 0, result.stdout
