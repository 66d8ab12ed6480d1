"""What the supervisor is told of a stride."""

from typing import NamedTuple

from tuner.config.schema import Pair


class Seen(NamedTuple):
    levels: Pair
    measured_deg: Pair
    target_deg: Pair

    def short_deg(self, angle: int) -> float:
        return self.target_deg[angle] - self.measured_deg[angle]
