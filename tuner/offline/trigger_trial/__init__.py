"""Trying a trigger on a recording: its bursts, their score and their plot."""
