"""What decides whether a replay can be expected to match to the last bit."""

import platform
from importlib.metadata import version
from zlib import crc32

import numpy as np

from tuner.sessions.versions import THIS


def software() -> dict[str, str]:
    libraries = " ".join(f"{name} {version(name)}" for name in ("numpy", "scipy"))
    return {
        "package_version": THIS.version,
        "machine": f"{platform.platform()} python {platform.python_version()} {libraries}",
        "rounding": _rounding(),
    }


def _rounding() -> str:
    """A checksum of some arithmetic: one build of numpy rounds otherwise on other processors."""
    values = np.sqrt(np.arange(1.0, 901.0))
    results = [np.sin(values), np.exp(-values), np.arctan2(values, 7.0), np.arccos(1 / values)]
    for rows, inner, columns in ((3, 3, 3), (150, 3, 3), (3, 150, 3), (19, 19, 19), (2, 8, 101)):
        left = results[0][: rows * inner].reshape(rows, inner)
        right = values[: inner * columns].reshape(inner, columns)
        results += [left @ right, left @ right[:, 0], left[0] @ right[:, 0]]
    return f"{crc32(b''.join(result.tobytes() for result in results)):08x}"
