"""Recordings of an IMU, read from files."""

from devices.recordings.reader import Recording, read_recording

__all__ = ["Recording", "read_recording"]
