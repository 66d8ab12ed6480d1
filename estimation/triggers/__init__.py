"""Timing from the shank, the waist, switches or a nerve cuff.

Each trigger is one module or subpackage, named in `interface.KINDS`.
What they share is in `common`.
"""

from importlib import import_module
from typing import Any

from estimation.gait import Side
from estimation.triggers.interface import KINDS, Trigger


def settings_class(name: str) -> Any:
    """A frozen dataclass. Each field has a default, and None means: find it from the data."""
    return import_module(f"{__name__}.{KINDS[name].module}").Settings


def make_trigger(name: str, side: Side, settings: object) -> Trigger:
    kind = KINDS[name]
    trigger: Trigger = getattr(import_module(f"{__name__}.{kind.module}"), kind.class_name)(
        side, settings
    )
    return trigger
