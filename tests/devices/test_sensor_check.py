"""The check before arming, on a scripted sensor and a scripted clock."""

import math

import pytest

from devices.sensors import Sample, check, examine


class Scripted:
    """100 Hz. `sent(n)` says whether sample n arrives; `wait_s(now_s)` is the host's next sleep."""

    identity = "scripted"

    def __init__(self, sent=lambda n: True, wait_s=lambda now_s: 0.01, gravity=9.81, walking=False):
        self._sent, self._wait_s, self._gravity, self._walking = sent, wait_s, gravity, walking
        self._now_s, self._next, self.lost = 0.001, 0, 0

    def perf_counter(self):
        return self._now_s

    def wait(self, filenos, wait_s):
        self._now_s += self._wait_s(self._now_s)

    def fileno(self):
        return None

    def read(self):
        due = range(self._next, int(self._now_s * 100) + 1)
        self._next = due.stop
        samples = [self._sample(n) for n in due if self._sent(n)]
        self.lost += len(due) - len(samples)
        return samples

    def _sample(self, n):
        swing = max(math.sin(n / 16), 0.0) * self._walking
        return Sample(n / 100, (25 * swing, 0.0, self._gravity), (0.0, 400 * swing, 0.0))


@pytest.mark.parametrize(
    ("script", "problem", "warning"),
    [
        ({}, "", ""),
        ({"walking": True}, "", ""),
        ({"wait_s": lambda now_s: 0.3 if now_s < 0.01 or now_s > 0.8 else 0.01}, "", ""),
        ({"wait_s": lambda now_s: 0.016}, "", "bunches"),
        ({"sent": lambda n: n != 50}, "", "lost"),
        ({"sent": lambda n: n % 8}, "lost", ""),
        ({"sent": lambda n: not 40 < n < 52}, "gap", ""),
        ({"sent": lambda n: n < 60}, "stopped", ""),
        ({"sent": lambda n: False}, "no samples", ""),
        ({"gravity": 1.0}, "Gravity", ""),
        ({"gravity": 0.0, "walking": True}, "Gravity", ""),
    ],
)
def test_findings(script, problem, warning, monkeypatch):
    sensor = Scripted(**script)
    monkeypatch.setattr(check, "time", sensor)
    monkeypatch.setattr(check, "wait_readable", sensor.wait)
    report = examine(sensor, 100)
    for words, found in ((problem, report.problems), (warning, report.warnings)):
        assert words in " ".join(found) if words else not found
    assert problem or report.rate_hz == pytest.approx(100, rel=0.03)
