"""The safety gate. Every current passes here, and it knows nothing of the control law."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from math import floor, inf, isfinite

from tuner.safety.alternation import step_below
from tuner.safety.excess import Excess

Currents = tuple[float, ...]


class Limit(StrEnum):
    STOPPED = "stopped"
    FAULT = "fault"
    NOT_FINITE = "not_finite"
    MAX = "max_ma"
    RISE = "rise_per_stride"
    LONGEST_BURST = "longest_burst"
    SHORTEST_REST = "shortest_rest"
    OVERLAP = "overlap"
    PAUSED = "paused"
    CHARGE = "charge"
    UNHEARD = "stop_unheard"


@dataclass(frozen=True)
class ChannelLimits:
    threshold_ma: float
    max_ma: float
    start_ma: float
    rise_ma: float  # in one stride


class Gate:
    """Starts closed. `limit` names what cut the last command, or is None."""

    def __init__(
        self,
        channels: Sequence[ChannelLimits],
        longest_burst_s: float,
        shortest_rest_s: float,
        step_ma: float = 0.0,
        fine_steps: bool = False,
    ) -> None:
        """With `fine_steps`, currents are effective ones, which pulses on two steps will make."""
        self._channels = tuple(channels)
        self._longest_burst_s = longest_burst_s
        self._shortest_rest_s = shortest_rest_s
        self._step_ma = step_ma  # of the stimulator
        self._fine_steps = fine_steps
        self._zero = (0.0,) * len(self._channels)
        self._max_ma = tuple(channel.max_ma for channel in self._channels)
        self._rise_to_ma = tuple(channel.start_ma for channel in self._channels)
        self._stride_peak_ma: Currents | None = None  # of the amplitudes
        # The same two for the highest point of a shaped burst, and the limit of the running one.
        self._top_to_ma = self._burst_top_ma = self._rise_to_ma
        self._stride_top_ma: Currents | None = None
        self._last_top_ma: Currents | None = None  # if the last whole burst was a shaped one
        self._excess: Excess | None = None
        self.last_whole_ma: Currents | None = None  # of the last burst that finished its rise
        # `allowed` for the last request and limits, which stay the same through most of a burst.
        self._case: tuple[Currents, ...] = ()
        self._verdict: tuple[Currents, Limit | None]
        self._open = False
        self._paused = False
        self.stop_heard = True
        self._fade_s = (-inf, -inf)
        self._on_since_s: float | None = None
        self._off_since_s = -inf
        self._spent = False  # this burst was cut, and stays off until the command ends
        self.limit: Limit | None = None
        self.excludes: Gate | None = None  # no burst starts here while that one's is running

    def open(self) -> None:
        """After a stop or a fault the amplitudes climb again from the start."""
        if not self._open:
            self.last_whole_ma = self._last_top_ma = None
            self.reopen()

    def pause(self) -> None:
        """A running burst may finish, and no other begins."""
        self._paused = True

    def reopen(self) -> None:
        """After a pause or a short gap, the first burst is no stronger than the last whole one."""
        self._open, self._paused = True, False
        self._withdraw_rise()

    def set_stop_heard(self, heard: bool) -> None:
        """While nobody could stop it, no stride's burst is stronger than the one before."""
        self.stop_heard = heard
        if not heard:
            self._withdraw_rise()

    def _withdraw_rise(self) -> None:
        self._stride_peak_ma = self._stride_top_ma = None
        most_ma = self.last_whole_ma or (channel.start_ma for channel in self._channels)
        self._rise_to_ma = tuple(map(min, self._rise_to_ma, most_ma))
        self._top_to_ma = tuple(map(min, self._top_to_ma, self._last_top_ma or self._rise_to_ma))

    def close(self) -> None:
        self._open = False
        self._fade_s = (-inf, -inf)

    def fade(self, from_s: float, zero_at_s: float) -> None:
        """Close, but let a running burst ramp down: a sudden loss in swing can trip."""
        if self._open:
            self._open = False
            self._fade_s = (from_s, zero_at_s)

    def set_ceiling(self, channel: int, ceiling_ma: float) -> float:
        """Returns the ceiling now in force, which is never above the configured one."""
        max_ma = list(self._max_ma)
        max_ma[channel] = min(ceiling_ma, self._channels[channel].max_ma) if ceiling_ma > 0 else 0.0
        self._max_ma = tuple(max_ma)
        return max_ma[channel]

    def next_stride(self) -> None:
        """Allow one rise above the last stride's highest whole burst, if it had one."""
        if not self.stop_heard:
            self._withdraw_rise()
        elif self._stride_peak_ma is not None:
            self._rise_to_ma = self._risen(self._stride_peak_ma)
            self._top_to_ma = self._risen(self._stride_top_ma or self._stride_peak_ma)
            self._stride_peak_ma = self._stride_top_ma = None

    def _risen(self, currents_ma: Currents) -> Currents:
        return tuple(
            max(current_ma + channel.rise_ma, channel.threshold_ma)
            for current_ma, channel in zip(currents_ma, self._channels, strict=True)
        )

    def rested(self, time_s: float) -> bool:
        return self._on_since_s is None and time_s - self._off_since_s >= self._shortest_rest_s

    def allowed(self, request_ma: Sequence[float]) -> tuple[Currents, Limit | None]:
        """The amplitudes that a burst would be held to now."""
        return self._held(request_ma, self._rise_to_ma)

    def _held(
        self, request_ma: Sequence[float], rise_to_ma: Currents
    ) -> tuple[Currents, Limit | None]:
        if not isfinite(sum(request_ma)):
            return self._zero, Limit.NOT_FINITE
        allowed_ma, limit = [], None
        for asked, most, rise_to in zip(request_ma, self._max_ma, rise_to_ma, strict=True):
            top = most if most <= rise_to else rise_to
            # A request on the limit can pass it by a rounding error, which is not worth naming.
            if asked > top + 1e-9:
                no_rise = Limit.RISE if self.stop_heard else Limit.UNHEARD
                limit = Limit.MAX if top == most else no_rise
            current_ma = top if asked > top else asked if asked > 0 else 0.0
            if self._fine_steps:  # the higher of the two steps must keep to the ceiling too
                current_ma = min(current_ma, step_below(most, self._step_ma))
            elif self._step_ma:  # always down
                current_ma = min(self._step_ma * floor(current_ma / self._step_ma + 1e-6), top)
            allowed_ma.append(current_ma)
        return tuple(allowed_ma), limit

    @property
    def amplitudes_ma(self) -> Currents:
        """Of the running burst."""
        return self._verdict[0]

    def command(
        self,
        time_s: float,
        request_ma: Sequence[float],
        shape: float,
        added_ma: Sequence[float] | None = None,
    ) -> Currents:
        """The currents for now: the request, held to the limits, times `shape` (0 to 1).

        Each sample of a shaped burst has `added_ma`, by which its height differs from the request.
        """
        self.limit = None
        if shape <= 0:
            self._spent = False
            return self._off(time_s)
        numbers = (*request_ma, *added_ma) if added_ma else request_ma
        if refusal := self._refusal(time_s, numbers, shape):
            self.limit = refusal
            self._spent |= self._on_since_s is not None
            return self._off(time_s)
        if self._on_since_s is None:
            self._on_since_s, self._verdict = time_s, self.allowed(request_ma)
            self._burst_top_ma, self._excess = self._top_to_ma, None
        if (case := (tuple(request_ma), self._max_ma, self._rise_to_ma)) != self._case:
            self._case, self._verdict = case, self._within_burst(request_ma)
        allowed_ma, self.limit = self._verdict
        if added_ma:
            allowed_ma = self._heights(time_s, request_ma, added_ma)
        if not self._open:
            from_s, zero_at_s = self._fade_s
            self.limit = Limit.FAULT
            shape *= min((zero_at_s - time_s) / (zero_at_s - from_s), 1.0)
        if shape < 1:
            return tuple([shape * current_ma for current_ma in allowed_ma])
        if self._excess:
            self._count_shaped(allowed_ma, self._excess)
            return allowed_ma
        self.last_whole_ma, self._last_top_ma = allowed_ma, None
        if allowed_ma != self._stride_peak_ma:
            self._stride_peak_ma = tuple(map(max, allowed_ma, self._stride_peak_ma or self._zero))
        return allowed_ma

    def _heights(
        self, time_s: float, request_ma: Sequence[float], added_ma: Sequence[float]
    ) -> Currents:
        """Each keeps to the ceiling, to one rise above the last peak, and to the charge."""
        self._burst_top_ma = tuple(map(min, self._burst_top_ma, self._top_to_ma, self._max_ma))
        asked_ma = [  # an amplitude that was cut does not deepen a dip
            min(asked + added, amplitude + max(added, 0.0))
            for asked, amplitude, added in zip(
                request_ma, self.amplitudes_ma, added_ma, strict=True
            )
        ]
        held_ma, limit = self._held(asked_ma, self._burst_top_ma)
        self._excess = self._excess or Excess(
            time_s, [channel.max_ma - channel.threshold_ma for channel in self._channels]
        )
        heights_ma = self._excess.spend(time_s, held_ma, self.amplitudes_ma)
        self.limit = self.limit or (limit if heights_ma == held_ma else Limit.CHARGE)
        return heights_ma

    def _count_shaped(self, heights_ma: Currents, excess: Excess) -> None:
        """A brief peak must not earn a whole burst of that height, so the mean counts."""
        top_ma = tuple(map(max, heights_ma, self._stride_top_ma or heights_ma))
        self._stride_top_ma = self._last_top_ma = top_ma
        self.last_whole_ma = tuple(map(min, self.amplitudes_ma, top_ma))
        mean_ma = excess.mean_ma(self.amplitudes_ma)
        self._stride_peak_ma = tuple(map(min, self.last_whole_ma, mean_ma))

    def _within_burst(self, request_ma: Sequence[float]) -> tuple[Currents, Limit | None]:
        """A burst's amplitudes may fall, but a rise waits for the next one."""
        allowed_ma, limit = self.allowed(request_ma)
        held_ma = tuple(map(min, allowed_ma, self._verdict[0]))
        return held_ma, limit if held_ma == allowed_ma else Limit.RISE

    def _refusal(self, time_s: float, numbers: Sequence[float], shape: float) -> Limit | None:
        if not isfinite(sum(numbers, time_s + shape)):
            return Limit.NOT_FINITE
        if not self._open and (self._on_since_s is None or time_s >= self._fade_s[1]):
            return Limit.STOPPED
        if self._on_since_s is None:
            if self._paused:
                return Limit.PAUSED
            if self.excludes and self.excludes._on_since_s is not None:
                return Limit.OVERLAP
            if not self.rested(time_s):
                return Limit.SHORTEST_REST
            return Limit.LONGEST_BURST if self._spent else None
        if not 0 <= time_s - self._on_since_s < self._longest_burst_s:
            return Limit.LONGEST_BURST
        return None

    def _off(self, time_s: float) -> Currents:
        if self._on_since_s is not None:
            self._on_since_s = None
            self._off_since_s = inf  # the rest is counted from the first time that can be trusted
        if self._off_since_s == inf and isfinite(time_s):
            self._off_since_s = time_s
        return self._zero
