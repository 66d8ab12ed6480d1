"""The `heel-switch` trigger: a force sensor or contact under either heel."""

from estimation.triggers.heel_switch.detector import HeelSwitch, Settings

__all__ = ["HeelSwitch", "Settings"]
