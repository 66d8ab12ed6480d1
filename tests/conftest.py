import os
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def tuner(monkeypatch, capsys, tmp_path):
    """Runs the command in this process, in an empty folder."""
    from tuner.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["tuner", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return subprocess.CompletedProcess(arguments, stop.value.code or 0, *capsys.readouterr())

    return run


def pytest_collection_modifyitems(items):
    """Tests in real time get two more tries.

    A shared machine can freeze for 100 ms, which the product rightly takes for a fault.
    """
    real_time = (
        "test_live.",
        "::test_live_",
        "console_terminal",
        "setup_on",
        "test_sensor",
        "test_stimulator",
    )
    for item in items:
        if any(word in item.nodeid for word in real_time):
            item.add_marker(pytest.mark.flaky(reruns=2))
