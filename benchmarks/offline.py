"""The real commands replay and report simulated sessions at 200 Hz. It does not run on Windows.

The person walks at 0.6 m/s throughout, and the times include start-up. For other lengths, give them
in hours: `python -m benchmarks.offline 3 10`.
"""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from benchmarks.common import cannot_run_here, parser, print_table
from tuner.config.loading import load_config
from tuner.sessions.reader import open_session
from tuner.simulation import make_person

SPEED_M_S = 0.6  # usual after stroke


def timed(*arguments: object) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
    began_s = perf_counter()
    command = [sys.executable, "-m", "tuner", *map(str, arguments)]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        raise SystemExit(f"{command} failed")
    return perf_counter() - began_s, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def measure(hours: float, folder: Path) -> list[str]:
    config, session = folder / "walker.toml", folder / "session"
    default = (Path(__file__).parents[1] / "configs" / "default.toml").read_text(encoding="utf-8")
    config.write_text(
        f"{default}[walker]\nrate_hz = 200\nspeed_m_s = {SPEED_M_S}\n", encoding="utf-8"
    )
    strides = round(3600 * hours / make_person(load_config(), 0).stride_time_s(SPEED_M_S))
    timed("run", "--headless", "--config", config, "--strides", strides, "--out", session)
    with open_session(session) as opened:
        duration_s = max(row.contact_s for row in opened.strides())
    replay_s, replay_mb = timed("replay", session)
    report_s, _ = timed("report", session, "--out", folder / "report.html")
    replay = f"{replay_s:.0f} s, {duration_s / replay_s:.0f} × real time"
    size = f"{session.stat().st_size / 1e6:.0f} MB"
    return [f"{duration_s / 60:.0f} min", size, replay, f"{replay_mb:.0f} MB", f"{report_s:.0f} s"]


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("hours", type=float, nargs="*", help="0.25 and 1 by default")
    options = flags.parse_args()
    if sys.platform == "win32":
        cannot_run_here("It asks for a process's peak memory, so run it on Linux or macOS.")
    rows = []
    for hours in options.hours or ([0.005] if options.quick else [0.25, 1]):
        with TemporaryDirectory() as folder:
            rows.append(measure(hours, Path(folder)))
    heading = ("Time to replay", "Peak memory of the replay", "Time to make the report")
    print_table(("Length of the session", "Size of its file", *heading), rows)


if __name__ == "__main__":
    main()
