"""Recordings through the controller."""

from collections.abc import Iterator

from devices.recordings import Recording
from estimation.gait import Curves, Side, Stride
from tuner.config.loading import load_config
from tuner.control.controller import Controller
from tuner.control.outputs import Output
from tuner.sessions.strides import StrideRecord

_CHUNK = 10_000  # rows turned into Python floats at a time, to keep memory flat


def play(recording: Recording, controller: Controller) -> Iterator[Output]:
    """The output for each sample."""
    for first in range(0, len(recording.time_s), _CHUNK):
        part = slice(first, first + _CHUNK)
        columns = (recording.time_s, recording.acc, recording.gyr)
        yield from map(controller.step, *(column[part].tolist() for column in columns))


def find_strides(recording: Recording, side: Side) -> list[Stride]:
    return [stride for _, stride in _found(recording, side)]


def find_records(recording: Recording, side: Side) -> list[tuple[StrideRecord, Curves]]:
    return [
        (StrideRecord.of(number, sample, stride), stride.curves)
        for number, (sample, stride) in enumerate(_found(recording, side), 1)
    ]


def _found(recording: Recording, side: Side) -> Iterator[tuple[int, Stride]]:
    """Each stride, after the sample that completed it."""
    controller = Controller(load_config().model_copy(update={"side": side}))
    return ((n, out.stride) for n, out in enumerate(play(recording, controller)) if out.stride)
