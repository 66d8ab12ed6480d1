"""A rerun would let a stop pass that fails one time in three, so few tests may have one."""

import re
from pathlib import Path

import pytest

from tests.emulators.device import Emulator
from tests.support import ROOT

WITH_RERUNS = ["test_the_vendors_library_reads_the_ximu3_emulator"]  # never a safety test
_ASKS = re.compile(r"\.flaky\b|\breruns ?=|--reruns")
_BY_HAND = re.compile(r'^@pytest\.mark\.flaky\(reruns=2, reason=".+"\)\n(?:@.*\n)*def (\w+)', re.M)


def test_only_the_listed_tests_get_reruns_each_by_hand_and_with_a_reason():
    files = [*ROOT.glob("tests/**/*.py"), ROOT / "pyproject.toml", ROOT / "Makefile"]
    marked = []
    for file in files:
        text = "" if file.name == Path(__file__).name else file.read_text(encoding="utf-8")
        marked += _BY_HAND.findall(text)
        assert not _ASKS.search(_BY_HAND.sub("", text)), file
    assert sorted(marked) == WITH_RERUNS


def test_no_other_test_may_meet_an_emulator_in_real_time(tmp_path):
    device = Emulator(tmp_path, "udp")
    with pytest.raises(AssertionError, match="simulated_time"):
        device.plug()
