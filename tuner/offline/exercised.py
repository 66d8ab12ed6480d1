"""How an exercise went, in sentences."""

from collections.abc import Sequence
from statistics import fmean

from tuner.balancing.holding import SHORT_DEG
from tuner.config.schema import Exercise
from tuner.control.outputs import Contraction
from tuner.text.words import EXERCISE_ENDINGS

_AT_AN_END = 3  # contractions


def exercise_lines(contractions: Sequence[Contraction], cycle: Exercise) -> list[str]:
    whole = [each for each in contractions if each.moved_deg is not None]
    cut = len(contractions) - len(whole)
    ending = EXERCISE_ENDINGS.get(contractions[-1].ending) if contractions else None
    lines = [
        f"Exercise: {len(contractions)} of {cycle.contractions} contractions"
        + f", {cut} of them cut short" * bool(cut)
        + f", in cycles of {cycle.in_words}.",
        ending or "It was ended before its time.",
    ]
    ends = [whole[:_AT_AN_END], whole[_AT_AN_END:][-_AT_AN_END:]]
    lines += [_moved(some) for some in ends if some]
    for hold_deg in dict.fromkeys(each.hold_deg for each in whole if each.hold_deg):
        aimed = [each for each in whole if each.hold_deg == hold_deg]
        held = sum(abs((each.moved_deg or 0.0) - hold_deg) <= SHORT_DEG for each in aimed)
        lines.append(
            f"Of the {len(aimed)} that aimed at {hold_deg:g}°, {held} were within "
            f"{SHORT_DEG:g}° of it."
        )
    return lines


def _moved(some: Sequence[Contraction]) -> str:
    numbers = ", ".join(str(each.contraction) for each in some)
    deep_ma = fmean(each.deep_ma for each in some)
    superficial_ma = fmean(each.superficial_ma for each in some)
    return (
        f"Contraction{'s' * (len(some) > 1)} {numbers} moved the foot by "
        f"{fmean(each.moved_deg or 0.0 for each in some):.1f}°, at {deep_ma:.3g} mA deep and "
        f"{superficial_ma:.3g} mA superficial{' (means)' * (len(some) > 1)}."
    )
