"""Shifts and mishaps. Each is a jump of the model's state, with a chance and its alerts."""

from functools import lru_cache

from tuner.balancing import model
from tuner.balancing.alerts import NO_RESPONSE, Alert
from tuner.balancing.filters import Jumps
from tuner.balancing.priors import unknown_curves
from tuner.balancing.tuning import TUNING
from tuner.config.schema import Channel

Mishap = tuple[Alert, ...]  # the alerts that name it; none for a sound leg

_ANGLES = (model.REST.start, model.REST.start + 1)
_CORONAL = (_ANGLES[1], model.GAIN.start + 2, model.GAIN.start + 3)
_STRENGTH = (model.STRENGTH.start, model.STRENGTH.start + 1)
_FATIGUE = (model.FATIGUE.start, model.FATIGUE.start + 1)
_OF_THE_NERVES = (model.GAIN, model.MIDDLE, model.LOG_WIDTH, model.CROSS_TALK, model.STRENGTH)
_SWAPPED = (Alert.LEADS_SWAPPED,)


def _dead(*channels: int) -> dict[int, tuple[float, float, float]]:
    return {term: (0, 0, 0) for c in channels for term in (_STRENGTH[c], _FATIGUE[c])}


def at_arming(side_odds: float) -> list[tuple[Mishap, Jumps]]:
    """What may be wrong before the first stride."""
    other_foot = {term: (0, *TUNING.sound_foot_deg[a]) for a, term in enumerate(_ANGLES)}
    mirrored = dict.fromkeys(_CORONAL, (-1, 0, 0))
    return [
        (NO_RESPONSE[:1], Jumps.setting(TUNING.dead_chance, _dead(0))),
        (NO_RESPONSE[1:], Jumps.setting(TUNING.dead_chance, _dead(1))),
        (NO_RESPONSE, Jumps.setting(TUNING.both_dead_chance, _dead(0, 1))),
        # Since the set-up, or already during it: then each curve is right, and its direction not.
        (_SWAPPED, Jumps.exchanging(TUNING.swapped_chance, *_OF_THE_NERVES)),
        (_SWAPPED, Jumps.exchanging(TUNING.swapped_chance, model.GAIN)),
        ((Alert.SIDE_WRONG,), Jumps.setting(TUNING.side_chance * side_odds, mirrored)),
        (
            (Alert.SENSOR_ON_OTHER_FOOT,),
            Jumps.setting(TUNING.other_foot_chance, other_foot | _dead(0, 1)),
        ),
    ]


@lru_cache(maxsize=64)
def in_a_stride(
    mishap: Mishap, new_pace: bool, moved: bool, channels: tuple[Channel, ...]
) -> tuple[list[Mishap], Jumps]:
    """What may have just happened to a leg that had this mishap. With the same, it is a shift."""
    shift = dict.fromkeys(_ANGLES, (1, 0, TUNING.shift_deg))
    found = [(mishap, Jumps.setting(TUNING.shift_chance, shift))]
    if not mishap:
        large = shift | {_ANGLES[0]: (1, 0, TUNING.large_shift_deg)}
        found.append((mishap, Jumps.setting(TUNING.large_shift_chances[new_pace], large)))
        trend = {model.TREND: (0, 0, TUNING.trend_deg)}
        found.append((mishap, Jumps.setting(TUNING.trend_chance, trend)))
    if moved and not mishap:  # or else a wrong curve would pass for a shift at every move
        anew = {**shift, **unknown_curves(channels)}
        found.append((mishap, Jumps.setting(TUNING.new_curves_chance, anew)))
    for c, alert in enumerate(NO_RESPONSE if set(mishap) <= set(NO_RESPONSE) else ()):
        then = tuple(each for each in NO_RESPONSE if (each in mishap) != (each is alert))
        if alert in mishap:
            mended = {
                _STRENGTH[c]: (0, *TUNING.mended_strength),
                _FATIGUE[c]: (0, *TUNING.fatigue_per_stride),
            }
            found.append((then, Jumps.setting(TUNING.mend_chance, mended)))
            continue
        peeled = {
            _STRENGTH[c]: (0, *TUNING.peeled_strength),
            _ANGLES[1 - c]: (1, 0, TUNING.peel_other_deg),
        }
        fading = {_FATIGUE[c]: (0, *TUNING.fade_per_stride)}
        found.append((then, Jumps.setting(TUNING.peel_chance, peeled)))
        if not mishap:
            found.append((then, Jumps.setting(TUNING.fade_chance, fading)))
    if not mishap:
        found.append((_SWAPPED, Jumps.exchanging(TUNING.swap_chance, *_OF_THE_NERVES)))
    return [then for then, _ in found], Jumps.joined([jump for _, jump in found])
