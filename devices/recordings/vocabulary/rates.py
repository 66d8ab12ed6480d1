"""The sample rate, as the lines above a table state it."""

import re
from typing import NamedTuple

_NUMBER = r"\d+(?:[.,]\d+)?"
_NAME = r"(?:update|output|data|sample|sampling)[ _]?(?:rate|freq(?:uency)?)"
_IN_HZ = re.compile(
    rf"(?:{_NAME}|\bfs\b|\bodr\b|^\W*(?:rate|frequency))"
    rf"(?=[\W_]*hz|\W*{_NUMBER}\W{{0,3}}hz)[\W_]*(?:hz\W*)?({_NUMBER})",
    re.I | re.M,
)
# Nothing that could be another unit may follow. "FS" and "gyro fs" are a full scale.
_BARE = re.compile(
    rf"(?:{_NAME}|(?:^|[,;])[^\w\n]*(?-i:[fF]s))[ \t:=,;\"]+({_NUMBER})(?= *(?:$|[;\t\"]|,(?!\d)))",
    re.I | re.M,
)
_OF_ANOTHER = re.compile(r"(?i)(?<![a-z])(?:e[cemn]g|mag|baro|force|camera|video|marker|gps|audio)")


class Stated(NamedTuple):
    rate_hz: float
    with_unit: bool


def rate_in(titles: str) -> Stated | None:
    """None if they state none for the motion sensor, or several."""
    for pattern in (_IN_HZ, _BARE):
        own, others = set[float](), set[float]()
        for found in pattern.finditer(titles):
            subject = re.split(r"[\n,;\t]", titles[: found.start()][-40:])[-1]
            (others if _OF_ANOTHER.search(subject) else own).add(float(found[1].replace(",", ".")))
        if rates := own or others:
            return Stated(rates.pop(), pattern is _IN_HZ) if len(rates) == 1 else None
    return None
