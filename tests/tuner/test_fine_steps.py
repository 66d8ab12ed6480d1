"""Stimulators whose steps are coarse for the leg, with `fine_steps` and without."""

import numpy as np
import pytest

from tests.support import Walk, configured
from tuner import Balancer, InputError
from tuner.cli.printing import Printer
from tuner.desk.board import Board
from tuner.offline.troubles import limit_lines
from tuner.sessions.strides import StrideRecord

NARROW = {"threshold_ma": 14, "start_ma": 14, "max_ma": 21}


def stepped(kind, fine, **changes):
    stimulator = {"kind": kind, "port": "none", "bench": True, "fine_steps": fine}
    return configured(stimulator=stimulator, **changes)


def test_a_range_of_few_steps_needs_fine_steps_and_one_of_none_is_refused():
    with pytest.raises(InputError, match="fine_steps = true"):
        stepped("rehastim2", False, deep=NARROW)
    with pytest.raises(InputError, match="none of the stimulator's 2 mA steps"):
        stepped("rehastim2", True, deep=NARROW | {"max_ma": 15.9})
    walk = Walk(stepped("rehastim2", True, deep=NARROW), seed=1).take(25)
    given_ma = np.array([decision.delivered_ma[0] for decision in walk.decisions])
    assert np.diff(given_ma).max() <= 0.2 * 7 + 1e-9 and given_ma.max() <= 20
    assert (given_ma[5:] % 2 > 0).all()
    assert walk.walker.truth[-1].noise_free_deg == pytest.approx((12, 0), abs=2)


def test_a_ceiling_between_steps_holds_the_higher_step_too():
    walk = Walk(stepped("rehastim2", True))
    walk.controller.set_ceiling("deep", 15.5)
    walk.take(8)
    assert max(output.deep_ma for output in walk.outputs) == 14
    assert "deep_max" in walk.decisions[-1].plan.at_limit


@pytest.mark.parametrize(
    ("kind", "fine", "deg_per_ma", "told"),
    [("p24", False, 6, True), ("p24", True, 6, False), ("p24", False, 1.5, False)],
)
def test_coarse_steps_are_named(kind, fine, deg_per_ma, told):
    balancer, applied_ma = Balancer(stepped(kind, fine)), (10, 10)
    for _ in range(20):
        lift_deg = 50 / (1 + np.exp((20 - applied_ma[0]) * deg_per_ma / 12.5))
        applied_ma = balancer.update(applied_ma, (-12 + lift_deg, applied_ma[1] - 18))
        assert fine or all(ma * 2 == pytest.approx(round(ma * 2)) for ma in applied_ma)
    assert balancer.plan.at_limit == ("deep_coarse",) * told
    assert balancer.plan.reason != "out_of_reach"


def test_the_operator_is_told_of_them_once(capsys):
    config = stepped("rehastim2", False)
    walk, printer, board = Walk(config).take(16), Printer(), Board(config)
    rows = [
        StrideRecord.of(n + 1, 0, stride, decision)
        for n, (stride, decision) in enumerate(zip(walk.strides, walk.decisions, strict=True))
    ]
    for row in rows:
        printer.show(row)
        board.take(row)
    words = "ne step of the deep channel moves the foot by over 2°; set fine_steps = true"
    for told in (
        capsys.readouterr().out,
        *map("".join, (board.alarms, limit_lines(rows))),
    ):
        assert told.count(words) == 1


def test_sequential_goes_on_when_no_step_gives_the_lift():
    balancer, applied_ma = Balancer(stepped("rehastim2", False, strategy="sequential")), (10, 10)
    for _ in range(25):
        applied_ma = balancer.update(applied_ma, (3 * applied_ma[0] - 45, applied_ma[1] - 20))
    assert applied_ma[1] == 20


def test_the_sweep_waits_at_each_point_of_a_narrow_range():
    narrow = {"threshold_ma": 10, "start_ma": 10, "max_ma": 14}
    walk = Walk(stepped("rehastim2", True, deep=narrow, superficial=narrow))
    walk.controller.sweep()
    given_ma = [decision.delivered_ma for decision in walk.take(16).decisions]
    assert given_ma.count((12, 10)) == given_ma.count((14, 10)) == 3
