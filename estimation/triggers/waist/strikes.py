"""Heel strikes from the filtered forward and sideways accelerations of the waist."""

from collections import deque
from math import inf
from statistics import fmean, median

from estimation.triggers.waist.mounting import RATE_HZ, STRIDES_S

_FALL_SHARE = 0.2  # of a peak's rise: a smaller dip is a shoulder on the way up
_LEAST_SWAY_M_S2 = 0.04
_SWAY_STRIDES = 0.2  # sway is read over the swing that is ending, since the impact disturbs it
_STOPPED_STRIDES = 1.3  # with no strike for this long, the walk has ended
_DUE_SHARE = 0.85  # of the affected step: a weak peak before this is likely a hitch in mid-swing
_LATE_SHARE = 1.3  # of the affected step: the burst ends though its strike was missed


class Foot:
    """Each side keeps its own history, because a limp makes the two unlike."""

    def __init__(self, peak_m_s2: float, step_s: float) -> None:
        self.peaks_m_s2 = deque([peak_m_s2] * 3, maxlen=3)
        self.steps_s = deque([step_s] * 3, maxlen=3)  # from the other foot's strike to its own
        self.struck_s = -inf


class Strikes:
    """`swinging` runs from a strike of the sound foot to one of the affected foot."""

    def __init__(
        self,
        peak_m_s2: float,
        stride_time_s: float,
        *,
        peak_share: float,
        weak_share: float,
        early_share: float,
        least_peak_m_s2: float,
    ) -> None:
        self._sound, self._affected = (Foot(peak_m_s2, stride_time_s / 2) for _ in range(2))
        self._peak_share, self._weak_share, self._early_share = peak_share, weak_share, early_share
        self._least_peak_m_s2 = least_peak_m_s2
        self._now_s = self._sway_m_s2 = self._sway_at_top_m_s2 = 0.0
        self._top_m_s2, self._trough_m_s2 = -inf, inf
        self._held_until_s = inf  # an early strike of the sound foot waits for its usual time
        self._from_s = self._until_s = -inf
        self._stride_time_s = stride_time_s

    def swinging(self, delay_s: float) -> bool:
        return self._from_s + delay_s <= self._now_s < self._until_s

    def update(self, forward_m_s2: float, to_affected_m_s2: float, walking: bool) -> None:
        """One sample at `RATE_HZ`. `walking` is false when the trunk rules a step out."""
        self._now_s += 1 / RATE_HZ
        self._sway_m_s2 += (to_affected_m_s2 - self._sway_m_s2) / (
            _SWAY_STRIDES * self._stride_time_s * RATE_HZ
        )
        if forward_m_s2 < self._trough_m_s2:
            self._trough_m_s2 = self._top_m_s2 = forward_m_s2
        if forward_m_s2 >= self._top_m_s2:
            self._top_m_s2, self._sway_at_top_m_s2 = forward_m_s2, self._sway_m_s2
        rise_m_s2 = self._top_m_s2 - self._trough_m_s2
        if (
            rise_m_s2 > self._least_peak_m_s2
            and self._top_m_s2 - forward_m_s2 > _FALL_SHARE * rise_m_s2
        ):
            # The trunk accelerates away from the stance foot, towards the one about to land.
            foot = self._affected if self._sway_at_top_m_s2 > 0 else self._sound
            if walking and abs(self._sway_at_top_m_s2) > _LEAST_SWAY_M_S2:
                self._peak(foot, rise_m_s2)
            self._top_m_s2 = self._trough_m_s2 = forward_m_s2
        if self._now_s >= self._held_until_s:
            self._held_until_s = inf
            if walking:
                self._strike(self._sound, self._affected)

    def _peak(self, foot: Foot, rise_m_s2: float) -> None:
        other = self._sound if foot is self._affected else self._affected
        since_s, step_s = self._now_s - other.struck_s, median(foot.steps_s)
        if self._now_s - foot.struck_s < self._early_share * self._stride_time_s:
            return
        early = since_s < self._early_share * step_s
        usual_m_s2 = fmean(foot.peaks_m_s2)
        due_share = _DUE_SHARE if foot is self._affected else self._early_share
        due = due_share * step_s <= since_s < self._stride_time_s
        if rise_m_s2 < (self._weak_share if due else self._peak_share) * usual_m_s2:
            if not early:  # the threshold follows weak peaks down, or it would never recover
                foot.peaks_m_s2.append(max(rise_m_s2, 0.5 * usual_m_s2))
            return
        if early:
            if foot is self._sound:
                self._held_until_s = other.struck_s + step_s
            return
        foot.peaks_m_s2.append(min(rise_m_s2, 2 * usual_m_s2))  # one jolt must not deafen it
        self._strike(foot, other)

    def _strike(self, foot: Foot, other: Foot) -> None:
        since_s = self._now_s - other.struck_s
        under_way = since_s < _STOPPED_STRIDES * self._stride_time_s
        if under_way and other.struck_s > foot.struck_s:
            foot.steps_s.append(since_s)
            stride_time_s = median(foot.steps_s) + median(other.steps_s)
            self._stride_time_s = min(max(stride_time_s, STRIDES_S[0]), STRIDES_S[1])
        under_way |= self._now_s - foot.struck_s < _STOPPED_STRIDES * self._stride_time_s
        foot.struck_s, self._held_until_s = self._now_s, inf
        if foot is self._affected:  # an early strike must not drop the foot in mid-swing
            usual_s = other.struck_s + median(foot.steps_s)
            self._until_s = min(self._until_s, max(self._now_s, usual_s))
        elif under_way:  # a lone peak may be a nudge or a shift of weight
            self._from_s = self._now_s
            self._until_s = self._now_s + _LATE_SHARE * median(other.steps_s)
