"""Devices at the level of the wire, on pseudo-terminals. They share no code with the drivers."""
