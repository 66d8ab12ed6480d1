"""Finds one channel's threshold and maximum, a confirmed step at a time."""

import sys
import time
from collections.abc import Callable
from math import ceil, floor

import typer

from devices.errors import DeviceError

Burst = Callable[[str, float], tuple[float, float | None]]

_STEPS_TO_CEILING = 30
_MOVED_DEG = 1.0
_KEY_REPEAT_S = 0.3
_HELP = "Enter: next step   r: repeat   b: back   t: mark threshold   m: mark maximum"


def step_for(ceiling_ma: float, device_step_ma: float) -> float:
    """A round number, and a whole number of the stimulator's steps."""
    round_ma = next(
        step_ma
        for step_ma in (2, 1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.001)
        if step_ma <= ceiling_ma / _STEPS_TO_CEILING
    )
    return ceil(round_ma / device_step_ma - 1e-9) * device_step_ma if device_step_ma else round_ma


def calibrate(burst: Burst, channel: str, ceiling_ma: float, step_ma: float) -> dict[str, float]:
    """Only a current that the person has just felt can be marked."""
    print(f"\n{channel.capitalize()} channel. Each burst lasts a second; Ctrl-C stops.\n{_HELP}")
    top_ma = floor(ceiling_ma / step_ma + 1e-9) * step_ma
    felt_ma, threshold_ma, suggested = 0.0, None, False
    while True:
        up_ma = round(min(felt_ma + step_ma, top_ma), 3)
        offer = f"Enter gives {up_ma:g} mA" if up_ma > felt_ma else "At the ceiling: t, m, r or b"
        _wait_for_keys_to_rest()
        answer = typer.prompt(offer, "", show_default=False).strip().lower()
        asked_ma = {"": up_ma, "r": felt_ma, "b": round(felt_ma - step_ma, 3)}.get(answer, 0.0)
        if answer == "t" and felt_ma:
            threshold_ma = felt_ma
            print(f"  Threshold: {felt_ma:g} mA. Go on to the most that is comfortable, then m.")
        elif answer == "m" and threshold_ma is not None and felt_ma > threshold_ma:
            print(f"  Maximum: {felt_ma:g} mA.")
            return {"threshold_ma": threshold_ma, "max_ma": felt_ma}
        elif answer == "m":
            print("  Mark the threshold first, at a lower current than the maximum.")
        elif asked_ma <= 0 or (answer == "" and up_ma <= felt_ma):
            print(f"  {_HELP}")
        elif given := _give(burst, channel, asked_ma):
            felt_ma, moved_deg = given
            if moved_deg >= _MOVED_DEG and not suggested and threshold_ma is None:
                suggested = True
                print("  The sensor suggests that this is the threshold. If you agree, type t.")


def _wait_for_keys_to_rest() -> None:
    """An Enter that was pressed during a burst, or is held down, confirms nothing."""
    while sys.stdin.isatty() and _forget_typed():
        time.sleep(_KEY_REPEAT_S)


def _forget_typed() -> bool:
    if sys.platform == "win32":
        import msvcrt

        typed = msvcrt.kbhit()
        while msvcrt.kbhit():
            msvcrt.getwch()
    else:
        import select
        import termios

        typed = select.select([sys.stdin], [], [], 0)[0]
        termios.tcflush(sys.stdin, termios.TCIFLUSH)
    return bool(typed)


def _give(burst: Burst, channel: str, asked_ma: float) -> tuple[float, float] | None:
    try:
        given_ma, moved_deg = burst(channel, asked_ma)
    except DeviceError as error:
        print(f"  {error} Then try again.")
        return None
    if moved_deg is None:
        print("  The burst was cut short. Try again.")
        return None
    print(f"  {given_ma:g} mA: the foot moved {moved_deg:.1f}°.")
    return round(given_ma, 3), moved_deg
