"""The tracebacks that a session keeps in `meta`: of a law that failed, and of a crash."""

import re
from collections.abc import Mapping
from math import inf
from typing import NamedTuple

CRASH = "internal_error"
_KEY = re.compile(r"traceback of (\w+) at sample (\d{1,15})")


class Traceback(NamedTuple):
    sample: int  # the one that raised; or the next, if something else did
    cause: str
    text: str


def traceback_key(cause: str, sample: int) -> str:
    return f"traceback of {cause} at sample {sample}"


def tracebacks(meta: Mapping[str, str]) -> list[Traceback]:
    keys = ((_KEY.fullmatch(str(key)), text) for key, text in meta.items())
    return sorted(Traceback(int(key[2]), key[1], str(text)) for key, text in keys if key)


def crashed_at(meta: Mapping[str, str]) -> float:
    """The sample; infinite if it did not."""
    return next((each.sample for each in tracebacks(meta) if each.cause == CRASH), inf)
