"""The ordered constraints, on a stimulator's steps."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import configured
from tuner import Balancer
from tuner.balancing.limits import span_of

spans = st.tuples(st.floats(0, 40), st.floats(0, 40)).map(sorted)


@given(st.lists(spans, min_size=1, max_size=6))
def test_an_earlier_constraint_is_never_broken_for_a_later_one(ordered):
    before = span_of(ordered[:-1], 0.0)
    least_ma, most_ma, _ = span_of(ordered, 0.0)
    assert before.least_ma <= least_ma <= most_ma <= before.most_ma
    low_ma, high_ma = ordered[-1]
    if low_ma <= before.most_ma and before.least_ma <= high_ma:
        assert low_ma <= least_ma and most_ma <= high_ma


def test_a_channel_that_was_off_rises_from_its_threshold():
    assert Balancer(configured(deep={"start_ma": 24})).update((0, 12), (-20, -5))[0] == 14


def test_steps_round_inward_and_down_where_none_fits():
    assert span_of([(0, 25.9), (18.1, 99)], 2.0)[:2] == (20, 24)
    assert span_of([(0, 30), (21, 21)], 2.0)[:2] == (20, 20)


@settings(max_examples=40)
@given(
    st.sampled_from([("rehastim2", 2.0), ("p24", 0.5)]),
    st.sampled_from([None, "integral"]),
    st.floats(7, 13),
    st.floats(12.5, 24),
    st.integers(0, 1000),
)
def test_every_current_is_on_a_step_and_within_a_fifth_of_the_range(device, law, low, wide, seed):
    """Through a peel, its alert and its fallback, with strides that teach nothing among them."""
    (kind, step_ma), rng = device, np.random.default_rng(seed)
    channel = {"threshold_ma": low, "start_ma": low + 0.3 * wide, "max_ma": low + wide}
    bench = {"kind": kind, "port": "none", "bench": True}
    config = configured(stimulator=bench, deep=channel, superficial=channel)
    balancer = Balancer(config, law)
    currents_ma = [balancer.plan.amplitudes_ma]
    for stride in range(30):
        deep, superficial = config.levels(currents_ma[-1])
        angles_deg = rng.normal((-8 + 36 * deep * (stride < 12), -9 + 18 * superficial), 1.5)
        currents_ma.append(
            balancer.update(currents_ma[-1], angles_deg * rng.choice([1, 1, np.nan]))
        )
    steps = np.divide(currents_ma, step_ma)
    assert steps == pytest.approx(steps.round()) and np.max(currents_ma) <= low + wide
    assert np.abs(np.diff(np.maximum(currents_ma, low), axis=0)).max() <= 0.2 * wide + 1e-6
