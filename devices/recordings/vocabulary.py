"""The tables that drive the reader: vendors, column names and units."""

import re
from math import degrees
from typing import NamedTuple

_G_M_S2 = 9.80665

# Factors to s, m/s² and deg/s, by the spelling that `plain_unit` gives.
UNITS = {
    "time": dict.fromkeys(("s", "sec", "secs", "seconds"), 1.0)
    | dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3)
    | dict.fromkeys(("us", "usec", "micros", "microseconds"), 1e-6)
    | dict.fromkeys(("ns", "nanos", "nanoseconds"), 1e-9),
    "acc": dict.fromkeys(("ms2", "mss", "mps2"), 1.0) | {"g": _G_M_S2, "mg": _G_M_S2 / 1e3},
    "gyr": dict.fromkeys(("degs", "dps", "degsec", "degreess"), 1.0)
    | dict.fromkeys(("rads", "radsec", "radps"), degrees(1))
    | {"mdps": 1e-3},
}


class Vendor(NamedTuple):
    mark: str  # a pattern for the lines above the data
    units: dict[str, float]  # where the columns do not say


# x-IMU3, NGIMU, Shimmer and phyphox state their units, and so need no row. These two share their
# column names, and differ in both units.
VENDORS = (
    Vendor(r"devicetag|outputrate|measurement mode", {"time": 1e-6, "acc": 1.0, "gyr": 1.0}),
    Vendor(
        r"mt manager|xda version|//\s*(update rate|sample rate|start time)",
        {"time": 1e-4, "acc": 1.0, "gyr": degrees(1)},
    ),
)
RATE_IN_TITLE = re.compile(
    r"(?:update|output|sample|sampling)[ _]?(?:rate|frequency)\W*(\d+(?:[.,]\d+)?)\s*hz", re.I
)

# Matched against a name's words, in lower case with single spaces, once its unit is taken off.
_AXIS = r" ?(?P<axis>[xyz])(?: axis)?\b"
_ACC, _GYR = r"acc(?:el(?:erometer|eration)?)?", r"(?:gyro?(?:scope)?|angular (?:velocity|rate))"
_ROLES = (
    ("free", r"\b(?:free|linear|lin|user|earth) ?acc"),
    (None, r"\b(?:raw|uncal|bias|high g)\b"),
    ("increment", r"\bvel ?inc" + _AXIS),
    ("acc", rf"\b{_ACC}(?: ln| wr)?{_AXIS}"),
    ("acc", rf"^{_AXIS} ?{_ACC}$"),
    ("acc", rf"^a{_AXIS}$"),
    ("gyr", rf"\b{_GYR}{_AXIS}"),
    ("gyr", rf"^{_AXIS} ?{_GYR}$"),
    ("gyr", rf"^[gw]{_AXIS}$"),
    ("bare", rf"^{_AXIS}$"),  # phyphox; only the unit tells which sensor
    ("time", r"^(?:t|time|zeit|datetime|seconds elapsed|sample ?time ?fine)?$|\btime ?stamp\b"),
    ("counter", r"^(?:packet ?counter|counter|sample|frame|index|n)$"),
)


class Column(NamedTuple):
    role: str  # such as "time", "acc_x"; empty if it means nothing to us
    factor: float | None  # None if the name gives no unit
    unit: str = ""  # as written in brackets or in a row of units, known or not


def plain_unit(text: str) -> str:
    text = text.lower().replace("µ", "u").replace("μ", "u").replace("°", "deg").replace("²", "2")
    return re.sub(r"[^a-z0-9]", "", text)


def understand(name: str, unit: str = "") -> Column:
    if bracket := re.search(r"[(\[](.*)[)\]]", name):
        name, unit = name.replace(bracket[0], " "), bracket[1]
    words = re.findall(r"[a-z0-9]+", name.lower())
    if not words:
        return Column("", None)
    known = {spelling for spellings in UNITS.values() for spelling in spellings}
    for count in (2, 1):  # as in acc_x_m_s2 and time_ms
        leaves_a_name = len(words) > count or (len(words) == count and len(words[0]) > 2)
        if leaves_a_name and "".join(words[-count:]) in known:
            words, unit = words[:-count], unit or "".join(words[-count:])
            break
    for role, pattern in _ROLES:
        if found := re.search(pattern, " ".join(words)):
            if role == "bare":
                role = next(
                    (kind for kind in ("acc", "gyr") if plain_unit(unit) in UNITS[kind]), None
                )
            if role is None:
                break
            axis = f"_{found['axis']}" if "axis" in found.re.groupindex else ""
            return Column(role + axis, UNITS.get(role, {}).get(plain_unit(unit)), unit)
    return Column("", None)
