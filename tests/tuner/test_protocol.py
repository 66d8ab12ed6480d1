"""A protocol's file, its order, and what it comes to for one person."""

from collections import Counter
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from devices.errors import InputError
from tests.support import ROOT, block, configured, planned, write_protocol
from tuner.config.loading import load_protocol
from tuner.config.protocol import Block, StudyProtocol
from tuner.study.order import caution, order_for
from tuner.study.plan import Run, plan_for


def protocol(count, order, seed=7):
    blocks = [block("auto", f"c{n}") for n in range(count)]
    return StudyProtocol.model_validate({"order": order, "seed": seed, "block": blocks})


@pytest.mark.parametrize("count", [1, 2, 3, 4, 5, 6])
def test_a_latin_square_balances_each_place_and_each_succession(count):
    people = count * (1 + count % 2)
    orders = [order_for(protocol(count, "latin-square"), f"P{n:02}") for n in range(1, people + 1)]
    places = Counter(each for order in orders[:count] for each in enumerate(order))
    successions = Counter(each for order in orders for each in pairwise(order))
    assert len(places) == count**2 and len(successions) == count * (count - 1)
    assert len(set(successions.values())) <= 1


def test_the_order_follows_from_the_seed_and_the_code_and_never_changes():
    assert order_for(protocol(5, "random"), "P07") == [1, 0, 3, 4, 2]
    assert order_for(protocol(5, "random"), "p07") == [1, 0, 3, 4, 2]
    assert order_for(protocol(5, "latin-square"), "S2-07") == [0, 2, 3, 4, 1]
    assert order_for(protocol(5, "given"), "P07") == [0, 1, 2, 3, 4]
    for kind in ("random", "latin-square"):
        assert len({tuple(order_for(protocol(3, kind, seed), "P07")) for seed in range(60)}) == 6
    drawn = Counter(tuple(order_for(protocol(3, "random"), f"P{n}")) for n in range(600))
    assert len(drawn) == 6 and min(drawn.values()) > 70


def test_an_order_that_cannot_be_what_was_meant_is_told():
    assert "same for everyone" in caution(protocol(3, "random"), None)
    assert "holds no number" in caution(protocol(3, "latin-square"), "AB")
    assert not (caution(protocol(3, "given"), None) or caution(protocol(3, "random"), "AB"))


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (block("off"), "in block 2, mode should be 'stopped', 'manual' or 'auto'"),
        (block("auto", stride=3), "unknown key stride (did you mean strides?)"),
        (block("auto", duration_s=5, strides=4), "and not as both"),
        ({"condition": "a", "mode": "auto"}, "give its length"),
        (block("auto", skip_strides=4), "none would count"),
        (block("auto", deep_ma=12), 'need mode = "manual"'),
        (block("manual", law="ilc"), 'law needs mode = "auto"'),
        (block("auto", "NA"), "missing value"),
        (block("manual", deep_ma=31), "block 2: deep_ma is 31, and this person may have 30"),
        (block("auto", **{"target.least_mid_swing_pitch_deg": 15}), "add the minus sign"),
        (block("auto", law="mine.py:Law"), "no built-in law"),
        (block("auto", **{"target.sagittal_deg": 60}), "target.sagittal_deg should be less"),
        (block("auto", **{"target.frame": "foot"}), "unknown key target.frame"),
        (block("auto", **{"burst.rise": 0.2}), "unknown key burst.rise (did you mean rise_s?)"),
    ],
)
def test_a_bad_block_is_refused_by_its_number_before_anything_is_made(tuner, bad, words):
    done = tuner("run", "--protocol", write_protocol("p.toml", block("stopped"), bad))
    assert done.returncode == 2 and words in done.stderr
    assert not list(Path().glob("*.sqlite"))


def test_a_protocol_that_is_given_as_a_configuration_is_told_its_flag(tuner):
    result = tuner("run", "--headless", "--config", ROOT / "examples" / "crossover.toml")
    assert (
        result.returncode and "--protocol" in result.stderr and "unknown key" not in result.stderr
    )


def test_flags_that_do_not_fit_are_refused(tuner):
    write_protocol("p.toml", block("auto"))
    Path("none.toml").write_text("[block]\n")
    Path("his.toml").write_text('person = "P01"\n' + (ROOT / "configs/default.toml").read_text())
    for flags, words in (
        (("--protocol", "none.toml"), "Head each with [[block]]"),
        (("--protocol", "p.toml", "--assess"), "Leave out --sweep and --assess"),
        (("--config", "his.toml", "--person", "P02"), "may not suit P02"),
    ):
        assert words in tuner("run", *flags).stderr


plain = st.booleans() | st.integers(-2, 40) | st.floats() | st.sampled_from(["auto", "manual", ""])
keys = st.sampled_from([*Block.model_fields, "burst.lead_s", "burst.fixed", "target.coronal_deg"])


@given(
    st.dictionaries(keys, plain | st.lists(plain, max_size=2), max_size=2), st.binary(max_size=2)
)
def test_any_file_gives_a_plan_or_a_message(tmp_path_factory, changes, more):
    path = write_protocol(tmp_path_factory.getbasetemp() / "p.toml", block("manual") | changes)
    path.write_bytes(path.read_bytes() + more)
    try:
        plan = plan_for(Run.new("p", load_protocol(path), "P1"), configured())
    except InputError as error:
        assert str(error).endswith(".")
    else:
        assert max(plan.steps[1].currents_ma) <= 30


def test_a_blocks_burst_changes_only_the_keys_that_it_gives():
    data = {"shape": "learnt", "rise_s": 0.2, "boost": 0.1, "lead_s": 0.09}
    config = configured().model_copy(update={"burst": type(configured().burst)(**data)})
    changes = ({"extension_s": 0.1}, {"shape": "flat", "lead_s": False}, {})
    plan = planned(*(block("auto", burst=each) for each in changes), config=config)
    fixed, flat, same = (step.settings.burst for step in plan.steps.values())
    assert fixed.fixed == ("rise_s", "extension_s", "boost") and fixed.lead_s == 0.09
    assert (flat.shape, flat.rise_s, flat.boost, flat.lead_s) == ("flat", 0.2, 0, None)
    assert same == config.burst
