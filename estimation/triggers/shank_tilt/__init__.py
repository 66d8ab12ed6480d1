"""The `shank-tilt` trigger: the forward tilt of the shank."""

from estimation.triggers.shank_tilt.detector import Settings, ShankTilt

__all__ = ["Settings", "ShankTilt"]
