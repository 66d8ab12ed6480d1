"""The `nerve-cuff` trigger: cuffs on the tibial and superficial peroneal nerves."""

from estimation.triggers.nerve_cuff.detector import NerveCuff, Settings

__all__ = ["NerveCuff", "Settings"]
