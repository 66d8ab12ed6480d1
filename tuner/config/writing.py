"""A configuration as commented TOML."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from tuner.config.schema import CHANNELS, LEARNABLE, Config, Pair

_COMMENTS = {
    "person": "a code, never a name",
    "side": "the affected foot",
    "target": "the foot against the floor, just before it lands",
    "sagittal_deg": "toes up is positive",
    "coronal_deg": "eversion is positive",
    "at_stride_m": "sagittal_deg holds at this stride length, and follows it from there",
    "least_mid_swing_pitch_deg": "the lift is never lowered past this",
    "frame": 'angles about the "foot"\'s own axis, or the direction of "travel"',
    "deep": "the deep peroneal nerve lifts the foot",
    "superficial": "the superficial branch turns it outward",
    "threshold_ma": "the least current that moves the foot",
    "max_ma": "the most that is comfortable; never exceeded",
    "ceiling_ma": "no burst passes it, unless the operator raises it again",
    "electrodes": "where they were, for the page to take away",
    "start_ma": "the first burst of a walk",
    "seated": "mA, and the degrees by which the seated foot turned",
    "shape": '"flat" keeps the trapezoid',
    "lead_s": "start this long before the expected toe-off, and not at heel-off",
    "calf": "the set-up does not calibrate this current",
    "port": "`tuner devices` lists the ports",
    "resume_within_s": "after a shorter gap, stimulation comes back by itself",
    "fine_steps": "currents between the stimulator's steps",
    "pulse_width_us": "the currents above hold for this width only",
}
_PAIRS_IN_A_LINE = 5


def as_toml(config: Config, heading: str) -> str:
    """Only the keys that were set."""
    lines = [f"# {line}" for line in heading.splitlines()] + [""]
    data = config.model_dump(exclude_unset=True, exclude_none=True)
    for channel in CHANNELS:
        if data[channel].get("start_ma") == data[channel]["threshold_ma"]:
            del data[channel]["start_ma"]
    burst = data.get("burst", {})
    if burst.get("fixed") == tuple(name for name in LEARNABLE if name in burst):
        del burst["fixed"]  # or else a number that is added by hand would not be fixed
    return "\n".join([*lines, *_table(data)]) + "\n"


def _table(values: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    """Plain keys come first: after a heading they would belong to that section."""
    sections = {key: value for key, value in values.items() if isinstance(value, dict)}
    for key, value in values.items():
        if key == "seated":
            yield from _pairs(key, value)
        elif key not in sections:
            yield _line(key, value)
    for name, section in sections.items():
        yield from ("", _commented(f"[{prefix}{name}]", name))
        yield from _table(section, f"{prefix}{name}.")


def _pairs(key: str, pairs: Sequence[Pair]) -> Iterator[str]:
    yield _commented(f"{key} = [", key)
    for first in range(0, len(pairs), _PAIRS_IN_A_LINE):
        yield f"    {', '.join(map(json.dumps, pairs[first : first + _PAIRS_IN_A_LINE]))},"
    yield "]"


def as_lines(values: Mapping[str, object]) -> list[str]:
    return [_line(key, _rounded(value)) for key, value in values.items() if value is not None]


def _rounded(value: object) -> object:
    if isinstance(value, list | tuple):
        return [_rounded(part) for part in value]
    return float(f"{value:.5g}") if isinstance(value, float) else value


def _line(key: str, value: object) -> str:
    # For text, numbers, booleans and lists, JSON is valid TOML, except that it leaves DEL bare.
    written = json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return _commented(f"{key} = {written}", key)


def _commented(text: str, key: str) -> str:
    return f"{text:<24} # {_COMMENTS[key]}" if key in _COMMENTS else text
