"""A method stays as it was released, and each change of it or of the format is a release."""

import tomllib
from itertools import pairwise

import pytest

from tests.support import ROOT, SAMPLES, unpacked
from tuner.balancing.built_in import BUILT_IN
from tuner.offline.departure import departure
from tuner.sessions.reader import open_session
from tuner.sessions.versions import RELEASES, THIS

_CHANGED = "If the change is meant, raise the method: see CONTRIBUTING.md."


def each(pattern):
    found = sorted(SAMPLES.glob(f"{pattern}/*.xz"))
    return pytest.mark.parametrize("sample", found, ids=lambda p: f"{p.parent.name}-{p.stem}")


@each(f"method-{THIS.method}")
def test_the_method_is_unchanged(tuner, tmp_path, sample):
    result = tuner("replay", unpacked(sample, tmp_path))
    assert result.returncode == 0, f"{_CHANGED}\n{result.stdout}"


@each(f"method-{THIS.method}")
def test_a_method_does_not_depart_from_itself(tmp_path, sample):
    with open_session(unpacked(sample, tmp_path)) as session:
        found = departure(session, BUILT_IN[session.law])
    assert found.found_again == found.strides and (found.choices or not found.strides)
    assert found.new_strides == found.rejudged == found.retimed_samples == found.other_reasons == 0
    assert all(abs(change.largest) < 1e-6 for change in found.changes)


def test_every_method_and_format_has_its_samples():
    for release in RELEASES:
        assert (SAMPLES / f"format-{release.format}.sqlite").is_file()
        assert not release.method or len(list(SAMPLES.glob(f"method-{release.method}/*.xz"))) >= 12


def test_the_version_rises_with_the_method_and_the_format(tuner):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert project["version"] == THIS.version
    for before, after in pairwise(RELEASES[2:]):  # 0.1.0 kept its number throughout
        numbers = [[int(part) for part in each.version.split(".")] for each in (before, after)]
        assert numbers[0] < numbers[1] and before.commit
        assert before.method <= after.method and before.format <= after.format
    result = tuner("--version")
    assert result.returncode == 0 and result.stdout == (
        f"peroneal-tuner {THIS.version} (method {THIS.method}, session format {THIS.format})\n"
    )
