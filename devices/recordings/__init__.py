"""Recordings of an IMU, read from the files that labs have."""

from devices.recordings.reader import read_recording, read_signals
from devices.recordings.recording import Hints, Recording

__all__ = ["Hints", "Recording", "read_recording", "read_signals"]
