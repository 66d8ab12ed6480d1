"""Recordings through the controller."""

from collections.abc import Iterator

from devices.recordings import Recording
from estimation.gait import Side, Stride
from tuner.config.loading import load_config
from tuner.control.controller import Controller
from tuner.control.outputs import Output

_CHUNK = 10_000  # rows turned into Python floats at a time, to keep memory flat


def play(recording: Recording, controller: Controller) -> Iterator[Output]:
    """The output for each sample."""
    for first in range(0, len(recording.time_s), _CHUNK):
        part = slice(first, first + _CHUNK)
        columns = (recording.time_s, recording.acc, recording.gyr)
        yield from map(controller.step, *(column[part].tolist() for column in columns))


def find_strides(recording: Recording, side: Side) -> list[Stride]:
    controller = Controller(load_config().model_copy(update={"side": side}))
    return [output.stride for output in play(recording, controller) if output.stride]
