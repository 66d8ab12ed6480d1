"""The `shank-accel` trigger: the radial acceleration of the shank."""

from estimation.triggers.shank_accel.detector import Phase, ShankAccel
from estimation.triggers.shank_accel.settings import Settings

__all__ = ["Phase", "Settings", "ShankAccel"]
