"""A force sensor or contact under either heel, with adaptive hysteresis and debounce."""

from collections import deque
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from math import inf
from statistics import median
from typing import Literal

from estimation.gait import Side, Vector
from estimation.triggers.common.checks import check_ranges
from estimation.triggers.common.switching import Debounce, SteadyTime
from estimation.triggers.heel_switch.levels import HeelLevels

_UNLOADED_SHARE, _LOADED_SHARE = 0.2, 0.38  # of the way from the unloaded level to the loaded
# The shoe presses the sensor again at push-off. So soon after heel-off, only more is a landing.
_PUSH_OFF_S, _PUSH_OFF_SHARE = 0.35, 0.6
_BRISK_SHARE = 0.3  # of the range within 0.2 s: full sway at 0.5 Hz stays about below this
_SHORTEST_STRIDE_S, _LONGEST_STRIDE_S = 0.5, 4.0
_SHORTEST_STANCE_S = 0.3  # a heel may bear weight only for an instant, but the foot stays down
_LONGEST_BURST_S = 2.5
_STEP_SHARE = 0.55  # the affected foot lands a little over half a stride after the sound one
_FIRST_STRIDE_S = 1.2


@dataclass(frozen=True)
class Settings:
    foot: Literal["affected", "sound"] = "affected"
    column: int = 0
    invert: bool = False  # the reading falls under load
    unloaded_threshold: float | None = None  # both in the column's unit, before any inversion
    loaded_threshold: float | None = None
    debounce_s: float = 0.02
    burst_s: float | None = None  # under the sound heel; the longest under the affected one

    def __post_init__(self) -> None:
        if self.foot not in ("affected", "sound"):
            raise ValueError(f'foot must be "affected" or "sound", not {self.foot!r}')
        check_ranges(
            self,
            column=(0, 63),
            unloaded_threshold=(-1e12, 1e12),
            loaded_threshold=(-1e12, 1e12),
            debounce_s=(0, 0.2),
            burst_s=(0.1, _LONGEST_BURST_S),
        )
        off, on = self.unloaded_threshold, self.loaded_threshold
        if off is not None and on is not None and (on >= off if self.invert else on <= off):
            where = "below" if self.invert else "above"
            raise ValueError(f"loaded_threshold must be {where} unloaded_threshold")


class HeelSwitch:
    calf = False

    def __init__(self, side: Side, settings: Settings) -> None:
        self.lift = False
        self._settings = settings
        self._sign = -1.0 if settings.invert else 1.0
        self._by_hand = None not in (settings.unloaded_threshold, settings.loaded_threshold)
        self._time = SteadyTime()
        self._levels = HeelLevels()
        self._last: deque[float] = deque(maxlen=3)
        self._loaded: Debounce | None = None
        self._strides_s: deque[float] = deque(maxlen=5)
        self._struck_s = self._lifted_s = self._from_s = self._until_s = -inf
        self._read_s = 0.0
        self._landing = False  # loaded, but not yet briskly enough to be a strike

    @property
    def ready(self) -> bool:
        return self._by_hand or self._levels.found

    def update(self, time_s: float, acc: Vector, gyr: Vector, extra: Sequence[float]) -> None:
        steady, now_s = self._time.advance(time_s), self._time.now_s
        if not steady or now_s - self._read_s > 0.25:  # the landing may have gone unseen
            self._until_s, self._loaded = -inf, None
            self._last.clear()
        if len(extra) > self._settings.column:
            self._read_s = now_s
            self._last.append(self._sign * float(extra[self._settings.column]))
            if len(self._last) == 3:
                self._follow(now_s, sorted(self._last)[1])  # the median drops a lone spike
        self.lift = self._from_s <= now_s < self._until_s

    def values(self) -> dict[str, object]:
        found = asdict(self._settings)
        if self.ready:
            off, on = self._thresholds(_LOADED_SHARE)
            found |= {"unloaded_threshold": self._sign * off, "loaded_threshold": self._sign * on}
            found["burst_s"] = self._burst_s()
        return {key: value for key, value in found.items() if value is not None}

    def _thresholds(self, loaded_share: float) -> tuple[float, float]:
        low, span = self._levels.low, self._levels.high - self._levels.low
        off, on = low + _UNLOADED_SHARE * span, low + loaded_share * span
        least = 0.05 * span  # hysteresis that a single hand-set threshold must leave
        if (given := self._settings.unloaded_threshold) is not None:
            off = self._sign * given
            on = max(on, off + least)
        if (given := self._settings.loaded_threshold) is not None:
            on = self._sign * given
            off = off if self._by_hand else min(off, on - least)
        return off, on

    def _burst_s(self) -> float:
        if self._settings.burst_s is not None:
            return self._settings.burst_s
        if self._settings.foot == "affected":
            return _LONGEST_BURST_S
        return _STEP_SHARE * median(self._strides_s or [_FIRST_STRIDE_S])

    def _follow(self, now_s: float, load: float) -> None:
        levels, affected, was_ready = self._levels, self._settings.foot == "affected", self.ready
        levels.update(now_s, load)
        if not self.ready:
            return
        pushing = now_s - self._lifted_s < _PUSH_OFF_S
        off, on = self._thresholds(_PUSH_OFF_SHARE if pushing else _LOADED_SHARE)
        if self._loaded is None:
            # The edge that revealed the levels is a step; otherwise wait for one.
            before = load > off if was_ready else levels.fall > levels.rise
            self._loaded = Debounce(self._settings.debounce_s, before)
        loaded = self._loaded
        brisk = -inf if self._by_hand else _BRISK_SHARE * (levels.high - levels.low)
        if loaded.changed(now_s, load > (off if loaded.state else on)):
            self._landing = loaded.state
            if not loaded.state:
                self._lifted_s = now_s
                walking = now_s - self._struck_s < _LONGEST_STRIDE_S
                if affected and (levels.fall > brisk or walking):
                    self._until_s = max(now_s, self._from_s) + self._burst_s()
                    self._struck_s = -inf
            elif affected:
                self._from_s, self._until_s = now_s + _SHORTEST_STANCE_S, -inf
        if self._landing and levels.rise > brisk:
            self._landing = False
            self._strike(now_s, affected)

    def _strike(self, now_s: float, affected: bool) -> None:
        stride_s = now_s - self._struck_s
        if stride_s < _SHORTEST_STRIDE_S:
            return
        self._struck_s = now_s
        self._levels.note_stride()
        if not affected:
            if stride_s < _LONGEST_STRIDE_S:
                self._strides_s.append(stride_s)
            self._until_s = now_s + self._burst_s()
