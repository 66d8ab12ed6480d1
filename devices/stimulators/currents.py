"""The last check on a current before it goes on the wire."""

from devices.errors import DeviceError

_HIGHEST_MA = 130.0  # the vendors' rating; their packets could carry more


def rounded_down_ua(current_ma: float, step_ma: float) -> int:
    """The most whole steps that do not exceed `current_ma`, in microamps."""
    if not 0 <= current_ma <= _HIGHEST_MA:  # also true of NaN
        raise DeviceError(
            "bad_current",
            f"A current of {current_ma} mA was refused. Keep it within 0 to {_HIGHEST_MA:g} mA.",
        )
    # Flooring the product would lose a step where it falls a hair short, as 1.001 * 1000 does.
    current_ua = round(float(current_ma) * 1000)
    if current_ua / 1000 > float(current_ma):
        current_ua -= 1
    return current_ua - current_ua % round(step_ma * 1000)
