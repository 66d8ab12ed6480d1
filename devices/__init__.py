"""Sensors and stimulators: serial, recorded and simulated.

Internal: programs should use the names that `tuner` exports.
"""
