"""The simulated walker that a configuration and a seed describe."""

from devices.simulated.person import Person, draw_person
from devices.simulated.walker import Walker
from tuner.config.schema import Config


def make_person(config: Config, seed: int) -> Person:
    """Someone who can reach the target, if anyone within the simulator's ranges can."""
    deep, superficial = ((c.threshold_ma, c.max_ma) for c in config.channels)
    target_deg = (config.target.sagittal_deg, config.target.coronal_deg)
    person = draw_person(seed, (deep, superficial), target_deg)
    person.speed_m_s = config.walker.speed_m_s or person.speed_m_s
    return person


def make_walker(config: Config, seed: int) -> Walker:
    return Walker(make_person(config, seed), config.side, seed, config.walker.rate_hz)
