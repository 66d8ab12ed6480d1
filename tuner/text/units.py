"""The unit that a column's name carries."""

# The longer endings come first.
_ENDINGS = {
    "_m_s": "m/s", "_deg_m": "deg/m", "_deg": "deg", "_ma": "mA", "_mc": "mC", "_us": "us",
    "_s": "s", "_m": "m",
}  # fmt: skip
_BEGINNINGS = {"acc_": "m/s^2", "gyr_": "deg/s"}


def unit_of(name: str) -> str:
    """Empty for a count, a share or a text."""
    units = [unit for start, unit in _BEGINNINGS.items() if name.startswith(start)]
    units += [unit for end, unit in _ENDINGS.items() if name.endswith(end)]
    return units[0] if units else ""
