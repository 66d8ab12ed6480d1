"""The HDF5 files of APDM's Opal monitors, which are stored by number and labelled elsewhere."""

from collections import Counter

from devices.recordings.containers.tree import Group, Node, Numbers, subgroup, text, texts

# Today's name, the name up to format 4, and the unit where the file states none.
_ARRAYS = (
    ("Accelerometer", "Accelerometers", "m/s^2"),
    ("Gyroscope", "Gyroscopes", "rad/s"),
    ("Magnetometer", "Magnetometers", "uT"),
    ("Time", "Time", "us"),
)


def monitors(root: Group) -> Group | None:
    """Each monitor's calibrated samples, by its label. None if the file is not APDM's."""
    found = _since_format_5(root) or _until_format_4(root)
    seen = Counter(label for _, label, _ in found)
    return {
        label if label and seen[label] == 1 else f"{label} {number}".strip(): _samples(monitor)
        for number, label, monitor in found
    } or None


def _since_format_5(root: Group) -> list[tuple[str, str, Group]]:
    found = [
        (number, text(settings.get("Label 0")), settings | monitor)
        for number, monitor in subgroup(root, "Sensors").items()
        if isinstance(monitor, dict)
        for settings in [subgroup(monitor, "Configuration")]
    ]
    return found if any("Label 0" in monitor for _, _, monitor in found) else []


def _until_format_4(root: Group) -> list[tuple[str, str, Group]]:
    label_of = dict(
        zip(texts(root.get("CaseIdList")), texts(root.get("MonitorLabelList")), strict=False)
    )
    return [
        (number, label_of.get(number, ""), monitor | subgroup(monitor, "Calibrated"))
        for number, monitor in root.items()
        if isinstance(monitor, dict) and "Accelerometers" in subgroup(monitor, "Calibrated")
    ]


def _samples(monitor: Group) -> Group:
    arrays = {
        name: _with_unit(monitor.get(name) or monitor.get(old), unit) for name, old, unit in _ARRAYS
    }
    return arrays | {"Sample Rate": monitor.get("Sample Rate") or monitor.get("SampleRate")}


def _with_unit(node: Node, unit: str) -> Node:
    if not isinstance(node, Numbers):
        return node
    return Numbers(node.values, {"Units": [text(node.about.get("Units")) or unit]})
