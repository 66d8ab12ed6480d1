"""A simulated person, drawn from a seed."""

from dataclasses import dataclass, replace
from random import Random

from devices.simulated.leg import Leg, Pair, draw_leg

_STUMBLE_SD_DEG = 8.0
_DRAWS = 200


@dataclass
class Person:
    leg: Leg
    speed_m_s: float
    slowness: float  # 0 to 1: how much of a low speed comes from long strides rather than short
    push_off_deg: float
    clearance_m: float
    sd_deg: Pair  # from stride to stride
    stumble_share: float = 0.03

    def stride_time_s(self, speed_m_s: float) -> float:
        """From 1 s at 1.4 m/s to between 2 and 4 s at 0.1 m/s."""
        return float((1.4 / speed_m_s) ** (0.27 + 0.25 * self.slowness))

    def draw_variation(self, rng: Random) -> tuple[Pair, bool]:
        """One stride's departure from the noise-free angles, and whether it is a stumble."""
        stumble = rng.random() < self.stumble_share
        sagittal_sd, coronal_sd = (_STUMBLE_SD_DEG,) * 2 if stumble else self.sd_deg
        return (rng.gauss(0, sagittal_sd), rng.gauss(0, coronal_sd)), stumble


def draw_person(seed: int, limits_ma: tuple[Pair, Pair], reaching: Pair | None = None) -> Person:
    """With `reaching`, the first leg drawn that gets to those angles both fresh and tired."""
    rng = Random(f"person {seed}")
    max_ma = (limits_ma[0][1], limits_ma[1][1])
    for _ in range(_DRAWS):
        leg = draw_leg(rng, limits_ma)
        if reaching is None or all(
            state.reaches(reaching, max_ma) for state in (leg, replace(leg, strides=200))
        ):
            break
    return Person(
        leg=leg,
        speed_m_s=rng.uniform(0.1, 1.4),
        slowness=rng.random(),
        push_off_deg=rng.uniform(25, 55),
        clearance_m=rng.uniform(0.02, 0.07),
        sd_deg=(rng.uniform(1, 3), rng.uniform(1, 3)),
    )
