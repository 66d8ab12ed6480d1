"""How often each screen may send, so that one which floods the server starves no other."""

from tuner.remote.messages import GONE_AFTER_S, MOST_SCREENS

_PER_S = _AT_ONCE = 30.0  # a page looks ten times a second, and a thumb adds a few


class Rates:
    """A token bucket for each screen."""

    def __init__(self) -> None:
        self._buckets: dict[str, tuple[float, float]] = {}  # the tokens, and when

    def refusal(self, screen: str, now_s: float) -> str | None:
        buckets = self._buckets = {
            name: bucket
            for name, bucket in self._buckets.items()
            if now_s - bucket[1] < GONE_AFTER_S
        }
        if screen not in buckets and len(buckets) >= MOST_SCREENS:
            return "Too many screens are open. Close one, and wait ten seconds."
        tokens, then_s = buckets.get(screen, (_AT_ONCE, now_s))
        tokens = min(tokens + _PER_S * (now_s - then_s), _AT_ONCE)
        buckets[screen] = (tokens - (tokens >= 1), now_s)
        return None if tokens >= 1 else "Too many messages. That one was dropped."
