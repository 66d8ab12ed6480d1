"""Recordings of an IMU, read from files."""

from devices.recordings.reader import Recording, read_recording, read_signals

__all__ = ["Recording", "read_recording", "read_signals"]
