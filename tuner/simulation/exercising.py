"""The simulated person in a seated exercise."""

from devices.sensors.interface import Sample
from devices.simulated.walker import Walker
from devices.simulated.wiring import WiredWalker
from tuner.config.schema import Config
from tuner.simulation.walkers import make_walker

_BURST_S = 0.7  # of a stride, by which the legs count their fatigue


class _Tiring(WiredWalker):
    def __init__(self, walker: Walker, identity: str, rate_hz: float) -> None:
        super().__init__(walker, identity)
        self._leg, self._strides_a_sample = walker.person.leg, 1 / (rate_hz * _BURST_S)

    def step(self, deep_ma: float, superficial_ma: float) -> tuple[Sample, Sample | None]:
        if deep_ma or superficial_ma:
            self._leg.strides += self._strides_a_sample
        return super().step(deep_ma, superficial_ma)


def exercising_walker(config: Config, seed: int) -> WiredWalker:
    """The one who walks with this configuration, sitting until told to walk."""
    walker = make_walker(config, seed)
    walker.standing = True
    return _Tiring(walker, f"Simulated person {seed}, seated", config.walker.rate_hz)
