"""The `waist` trigger: an accelerometer at the waist."""

from estimation.triggers.waist.detector import Settings, Waist

__all__ = ["Settings", "Waist"]
