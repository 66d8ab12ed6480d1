"""The simulated person that a configuration and a seed describe, made of `devices.simulated`."""

from tuner.simulation.walkers import configured_walker, make_person, make_played_walker, make_walker

__all__ = ["configured_walker", "make_person", "make_played_walker", "make_walker"]
