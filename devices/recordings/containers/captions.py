"""What a group says about one of its arrays: the names of its columns, their units and the rate."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from math import isfinite

from devices.recordings.containers.tree import Group, Node, Numbers, text

AXES = ["x", "y", "z"]
_MOST_RATES = 2000  # a longer vector is a signal

# Each is matched against a name's words. What stands before or after says whom it is about.
_RATE = (
    r"(?:samp(?:le|ling)?|data|update) ?(?:rate|freq(?:uency)?)(?: hz)?"
    r"|(?:fs|sr|sf|srate|sfreq|fsamp(?:le)?|rate|freq|frequency)(?: hz)?|hz"
)
_UNITS = r"(?:col(?:umn)? ?|channel ?)?units?"
_NAMES = (
    r"(?:col(?:umn)?|ch(?:an(?:nel)?)?|var(?:iable)?|field|signal)s? ?(?:names?|labels?|headers?)"
    r"|col(?:umn)?s|channels|names|labels?|headers?|fields|variables|signals|axes"
)
_TIME = r"(?:time ?stamps?|times?|t|ts)(?: vec| vector)?"
_TIME_UNITS = ("s", "sec", "seconds", "ms", "us", "ns")
_PLAIN = re.compile(r"data|values?|samples?|signals?|v")
_NOTES = re.compile(r"meta(?: ?data)?|info|config(?:uration)?|header|settings|param(?:eter)?s")


@cache
def words(name: str) -> str:
    return " ".join(re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", name)).lower()


def is_plain(name: str) -> bool:
    """Whether the name, like "data", leaves it to its group to say what the array holds."""
    return bool(_PLAIN.fullmatch(words(name)))


def is_rate(name: str) -> bool:
    return bool(re.fullmatch(_RATE, words(name)))


def clock_of(name: str) -> str | None:
    """Whose times the array holds: "acc" for t_acc, and "" for everyone's. None if not times."""
    return _subject(_TIME, " ".join(w for w in words(name).split() if w not in _TIME_UNITS))


def time_name(name: str) -> str:
    """A clock's name as a column's: "time_ms" for tGyr_ms."""
    unit = next((word for word in words(name).split() if word in _TIME_UNITS), None)
    return f"time_{unit}" if unit else "time"


def concerns(subject: str, name: str) -> bool:
    """Whether each word of the subject is in the name, allowing for "gyro" and "gyroscope"."""
    own = words(name).split()
    return all(
        any(a == b or (a.isalpha() and min(len(a), len(b)) > 2 and _same_start(a, b)) for b in own)
        for a in subject.split()
    )


def sifted(group: Group) -> Group:
    """Only the members that can be captions. A group may have thousands of others."""
    return {
        key: node
        for key, node in group.items()
        if _NOTES.fullmatch(words(key))
        or any(_subject(pattern, key) is not None for pattern in (_RATE, _UNITS, _NAMES))
    }


def own_rates_hz(name: str, array: Numbers, group: Group) -> list[float]:
    """One for the array, or one for each column. Empty if none is stated for it in particular."""
    stated = [*_general(_RATE, array.about), *_particular(_RATE, group, name)]
    stated += _particular(_RATE, group, f"{name} imu")
    for_each = [rates for node in _general(_RATE, group) if len(rates := _rates(node)) > 1]
    return next(filter(None, map(_rates, stated)), for_each[0] if for_each else [])


def group_rates_hz(group: Group, path: str) -> set[float]:
    """Those for the arrays at `path`. More than one leaves the rate unknown."""
    stated = [*_particular(_RATE, group, f"{path} imu")] or [*_general(_RATE, group)]
    return {rates[0] for node in stated if len(rates := _rates(node)) == 1}


def column_names(name: str, array: Numbers, group: Group) -> list[str]:
    """Empty unless exactly one list fits."""
    shape = array.values.shape
    own = [*_general(_NAMES, array.about), *_particular(_NAMES, group, name)]
    lists = [names for node in own if _fit(names := _split(node), shape)]
    if not lists:
        lists = [names for node in _general(_NAMES, group) if _fit(names := _split(node), shape)]
        if len(AXES) in shape and not is_plain(name):  # they may name three sensors, or trials
            lists = [names for names in lists if are_axes(names)]
    return lists[0] if len({tuple(names) for names in lists}) == 1 else []


def column_units(name: str, array: Numbers, group: Group, width: int, shared: bool) -> list[str]:
    """`shared`: a unit of the whole group is meant for this array."""
    own = [*_general(_UNITS, array.about), *_particular(_UNITS, group, name)]
    for node in [*own, *(_general(_UNITS, group) if shared else ())]:
        units = [unit.partition(" since ")[0] for unit in _split(node)]
        if len(units) in (1, width):
            return units * (width // len(units))
    return [""] * width


def are_axes(names: Sequence[str]) -> bool:
    return sorted(name.lower() for name in names) == AXES


def _fit(names: list[str], shape: tuple[int, ...]) -> bool:
    """A list as long as the longer side is a label for each row, if it repeats itself."""
    return len(names) == min(shape) or (len(names) in shape and len(set(names)) == len(names))


def _same_start(one: str, other: str) -> bool:
    return one.startswith(other) or other.startswith(one)


@cache
def _subject(pattern: str, name: str) -> str | None:
    if re.fullmatch(pattern, said := words(name)):
        return ""
    found = re.fullmatch(rf"(.+?) (?:{pattern})|(?:{pattern}) (.+)", said)
    return found[1] or found[2] if found else None


def _members(group: Group) -> Iterator[tuple[str, Node]]:
    for key, node in group.items():
        yield key, node
        if isinstance(node, dict) and _NOTES.fullmatch(words(key)):
            yield from node.items()


def _general(pattern: str, group: Group) -> Iterator[Node]:
    return (node for key, node in _members(group) if re.fullmatch(pattern, words(key)))


def _particular(pattern: str, group: Group, name: str) -> Iterator[Node]:
    """As in fs_acc, acc_units, and the Fs.Acc of Mobilise-D."""
    for key, node in _members(group):
        subject = _subject(pattern, key)
        if subject and concerns(subject, name):
            yield node
        elif subject == "" and isinstance(node, dict):
            yield from (each for k, each in node.items() if words(k) and concerns(words(k), name))


def _split(node: Node) -> list[str]:
    texts = re.split(r"[,;\t]", text(node)) if text(node) else node
    return [each.strip(" '\"") for each in texts] if isinstance(texts, list) else []


def _rates(node: Node) -> list[float]:
    rates: list[float] = []
    if isinstance(node, Numbers) and node.values.ndim < 2 and node.values.size <= _MOST_RATES:
        rates = [float(rate) for rate in node.values.ravel()]
    elif found := re.fullmatch(r"(?i)(\d+(?:\.\d*)?) ?(?:hz)?", text(node)):
        rates = [float(found[1])]
    if not all(isfinite(rate) and rate > 0 for rate in rates):
        return []
    return rates[:1] if len(set(rates)) == 1 else rates
