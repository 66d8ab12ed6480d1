"""A configuration as commented TOML."""

import json
from collections.abc import Mapping

from tuner.config.schema import Config

_COMMENTS = {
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
    "port": "`tuner devices` lists the ports",
    "resume_within_s": "after a shorter gap, stimulation comes back by itself",
    "fine_steps": "amplitudes between the stimulator's steps",
    "pulse_width_us": "the currents above hold for this width only",
}


def as_toml(config: Config, heading: str) -> str:
    """Only the keys that were set."""
    lines = [f"# {line}" for line in heading.splitlines()] + [""]
    data = config.model_dump(exclude_unset=True, exclude_none=True)
    for name, value in sorted(data.items(), key=lambda item: isinstance(item[1], dict)):
        if not isinstance(value, dict):
            lines.append(_line(name, value))
            continue
        if value.get("start_ma") == value.get("threshold_ma"):
            value.pop("start_ma", None)
        lines += ["", _commented(f"[{name}]", name), *(_line(*item) for item in value.items())]
    return "\n".join(lines) + "\n"


def as_lines(values: Mapping[str, object]) -> list[str]:
    return [_line(key, _rounded(value)) for key, value in values.items() if value is not None]


def _rounded(value: object) -> object:
    if isinstance(value, list | tuple):
        return [_rounded(part) for part in value]
    return float(f"{value:.5g}") if isinstance(value, float) else value


def _line(key: str, value: object) -> str:
    # For text, numbers and booleans, JSON is valid TOML.
    return _commented(f"{key} = {json.dumps(value, ensure_ascii=False)}", key)


def _commented(text: str, key: str) -> str:
    return f"{text:<24} # {_COMMENTS[key]}" if key in _COMMENTS else text
