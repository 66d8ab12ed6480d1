import pytest

from tests.support import ROOT
from tuner import InputError, load_config

DEFAULT = (ROOT / "configs" / "default.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize("path", sorted((ROOT / "configs").glob("*.toml")), ids=lambda p: p.name)
def test_the_examples_load(path):
    assert load_config(path).deep.max_ma > 0


def test_start_defaults_to_the_threshold():
    assert load_config().deep.start_ma == 10


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("max_ma = 30 ", "max_mA = 30 ", r"unknown key deep\.max_mA \(did you mean max_ma"),
        ("max_ma = 30 ", "max_ma = 8 ", r"deep: max_ma \(8\) must be above threshold_ma"),
        ("max_ma = 30 ", "max_ma = 3000 ", r"deep\.max_ma should be less than or equal to 130"),
        ("max_ma = 30 ", "max_ma = nan ", r"deep\.max_ma"),
        ("max_ma = 30 ", "max_ma = true ", r"deep\.max_ma"),
        ("max_ma = 30 ", "max_ma = 30,5 ", "not valid TOML"),
        ("# start_ma = 18", "start_ma = 31", r"start_ma \(31\)"),
        ("# start_ma = 18", "seated = []", r"deep\.seated.*give pairs.*or remove it"),
        ("# start_ma = 18", "seated = 4", r"deep\.seated.*give pairs"),
        ("# start_ma = 18", "seated = [10, 1.1]", r"deep\.seated.*give pairs.*not 10"),
        ("# start_ma = 18", "seated = [[10, 1, 2]]", r"deep\.seated.*give pairs"),
        ("# start_ma = 18", 'seated = [[10, "1"]]', r"deep\.seated.*give pairs"),
        ("# start_ma = 18", "seated = [[true, 1]]", r"deep\.seated.*give pairs"),
        ("# start_ma = 18", "seated = [[-1, 1]]", r"deep\.seated.*impossible"),
        ("# start_ma = 18", "seated = [[131, 1]]", r"deep\.seated.*impossible"),
        ("# start_ma = 18", "seated = [[10, 181]]", r"deep\.seated.*impossible"),
        ("# start_ma = 18", "seated = [[10, nan]]", r"deep\.seated.*impossible"),
        ('"left"', '"port"', "side should be 'left' or 'right'"),
        ("[superficial]", "[superfical]", "did you mean superficial"),
        ("[target]", "[safety]\nrise_per_stride = 0.3\n[target]", r"safety\.rise_per_stride"),
    ],
)
def test_a_bad_key_is_refused_by_name(tmp_path, old, new, words):
    path = tmp_path / "person.toml"
    path.write_text(DEFAULT.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=words):
        load_config(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    path = tmp_path / "person.toml"
    path.write_bytes(("# 12° café\n" + DEFAULT).replace("\n", "\r\n").encode(encoding))
    assert load_config(path) == load_config()
