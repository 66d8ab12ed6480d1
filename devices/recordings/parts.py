"""What a container holds, in a form that knows nothing of sensors."""

from dataclasses import dataclass

from devices.recordings.recording import Array


@dataclass(frozen=True)
class TextPart:
    """A member of a zip file, or a worksheet, as the text of a table."""

    name: str  # within its container, such as "walk/Gyroscope.csv"
    text: str


@dataclass(frozen=True, eq=False)
class NumberPart:
    """Columns of one length: a group of arrays, a stream, or the analogue channels of a trial."""

    name: str  # within its container, such as "Sensors/Left Foot"; empty for the top level
    names: list[str]  # one for each column; none if the file names none
    units: list[str]  # as the file writes them, and empty where it does not
    values: Array  # (rows, columns)
    rate_hz: float | None = None  # as stated


Part = TextPart | NumberPart
