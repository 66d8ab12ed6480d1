"""Balances a two-channel drop-foot stimulator from an IMU on the foot.

The names below are the public interface. They load on first use, so that the command line starts
without numpy and scipy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from devices.errors import InputError
    from devices.recordings import read_recording
    from tuner.balancing.balancer import Balancer
    from tuner.balancing.plan import Plan
    from tuner.balancing.profile import Profile
    from tuner.config.loading import load_config
    from tuner.control.controller import Controller
    from tuner.simulation.public import SimulatedWalker

__all__ = [
    "Balancer",
    "Controller",
    "InputError",
    "Plan",
    "Profile",
    "SimulatedWalker",
    "load_config",
    "read_recording",
]

_HOMES = {
    "Balancer": "tuner.balancing.balancer",
    "Controller": "tuner.control.controller",
    "InputError": "devices.errors",
    "Plan": "tuner.balancing.plan",
    "Profile": "tuner.balancing.profile",
    "SimulatedWalker": "tuner.simulation.public",
    "load_config": "tuner.config.loading",
    "read_recording": "devices.recordings",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tuner' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
