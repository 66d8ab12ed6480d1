"""Samples to gait events, strides and angles. No input, output or clock.

Internal: programs should use the names that `tuner` exports.
"""
