import subprocess
import sys
from pathlib import Path

from tests.support import record, steady_walker, write_recording


def test_run_prints_strides_and_never_overwrites(tuner):
    result = tuner("run", "--headless", "--strides", 12, "--seed", 4, "--out", "walk")
    assert result.returncode == 0
    assert "12 strides" in result.stdout and "Reached the target" in result.stdout
    before = Path("walk").read_bytes()
    again = tuner("run", "--headless", "--out", "walk")
    assert again.returncode == 2 and "never overwritten" in again.stderr
    assert Path("walk").read_bytes() == before
    assert tuner("replay", "walk").returncode == 0


def test_run_names_its_own_sessions(tuner):
    for _ in range(2):
        tuner("run", "--headless", "--strides", 1)
    assert len(list(Path().glob("session-*.sqlite"))) == 2


def test_analyze_goes_on_past_a_bad_file(tuner):
    write_recording("a.csv", record(steady_walker(), 8.6))
    assert "5 strides, 5 valid" in tuner("analyze", "a.csv", "--side", "left").stdout
    result = tuner("analyze", "missing.csv", "a.csv", "--side", "left", "--csv", "out.csv")
    assert result.returncode == 2 and "missing.csv" in result.stderr
    assert len(Path("out.csv").read_text().splitlines()) == 6


def test_help_loads_no_heavy_library():
    code = "import sys, tuner.cli; print(*{'numpy', 'pydantic', 'textual'} & set(sys.modules))"
    result = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not result.stdout.strip()


def test_on_target_is_said_only_of_a_foot_that_landed_there(tuner):
    lines = tuner("run", "--headless", "--strides", 30).stdout.splitlines()[2:32]
    for line in lines:
        sagittal_deg, coronal_deg = (float(word[:-1]) for word in line.split()[3:5])
        off_deg = max(abs(sagittal_deg - 12), abs(coronal_deg))
        assert off_deg <= 2 if "on target" in line else off_deg >= 2 or "no change" in line
    assert 0 < sum("on target" in line for line in lines) < 25
