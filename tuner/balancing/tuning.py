"""Every number that tunes the adaptive law. They are assumed, and were set on simulated people."""

from dataclasses import dataclass
from typing import NamedTuple

Normal = tuple[float, float]  # a mean and its SD


@dataclass(frozen=True)
class ByShape:
    """Of one pitch. The shape's effects are in degrees for each degree of lift."""

    boost: Normal  # for a boost of the whole range
    lateness: Normal
    caution_sds: float  # a shape is taken to lose this much more than predicted
    allowed_deg: float  # of loss, against the trapezoid
    slope_deg_m: Normal = (-12.0, 14.0)  # with stride length, in the recordings after stroke
    stumble_sds: float = 2.0  # an innovation counts for no more


class Prior(NamedTuple):
    """One kind of leg. A pair is of the two angles, or of the two nerves."""

    share: float  # of people
    rest_deg: tuple[Normal, Normal]  # the landing with no current
    cross_talk: Normal  # the share of each current that reaches the other nerve
    # The nerves of a channel with no seated curve.
    sizes_deg: tuple[Normal, Normal] = ((25, 12), (20, 10))  # lift and eversion, fully recruited
    middles: tuple[Normal, Normal] = ((0.55, 0.15), (0.55, 0.15))  # the levels that recruit half
    widths: tuple[float, float] = (0.13, 0.16)  # in levels


@dataclass(frozen=True)
class Tuning:
    # fmt: off
    usual_legs: tuple[Prior, ...] = (
        Prior(0.33, ((-3, 6), (-11, 5)), (0, 0.003),  # gentle, after Veltink 2003, figure 8
              ((25, 7), (16, 5)), ((0.48, 0.1), (0.5, 0.1)), (0.15, 0.15)),
        Prior(0.22, ((-15, 6), (-18, 5)), (0, 0.01),  # steep, as a musculoskeletal model is
              ((44, 9), (27, 8)), ((0.58, 0.14), (0.6, 0.14)), (0.1, 0.17)),
        Prior(0.2, ((-15, 6), (-18, 5)), (0.2, 0.08),  # the same with cross-talk
              ((46, 8), (30, 7)), ((0.65, 0.14), (0.65, 0.14)), (0.1, 0.17)),
    )
    unusual_legs: tuple[Prior, ...] = (  # a seated curve would show these
        Prior(0.08, ((-8, 8), (-11, 7)), (0, 0.003),  # an early plateau
              ((10, 5), (16, 9)), ((0.18, 0.1), (0.45, 0.2)), (0.06, 0.17)),
        Prior(0.07, ((-12, 9), (-16, 8)), (0, 0.01),  # a maximum that cuts the curve short
              ((40, 12), (22, 10)), ((1.05, 0.15), (0.6, 0.2)), (0.15, 0.17)),
        Prior(0.1, ((3, 3), (-11, 8)), (0, 0.003),  # a slight drop, and a weak lift
              ((6, 5), (16, 9)), ((0.75, 0.2), (0.5, 0.2)), (0.2, 0.17)),
    )
    # fmt: on
    seated_legs: tuple[Prior, ...] = (
        Prior(0.65, ((-8, 9), (-14, 7)), (0, 0.005)),
        Prior(0.35, ((-8, 9), (-14, 7)), (0.2, 0.09)),
    )
    width_sd: float = 0.3  # as a share of the width
    deep_eversion: Normal = (0.14, 0.16)  # for each degree of its lift
    superficial_lift: Normal = (0.02, 0.17)  # for each degree of its eversion
    fatigue_per_stride: Normal = (0.0003, 0.0004)  # of a channel's strength

    # Walking against sitting, and today against an earlier day. All but the first are SDs.
    seated_wrong: float = 0.15  # the weight left to `usual_legs`, in case the curves mislead
    seated_size: float = 0.2  # as a share
    seated_position: float = 0.07  # in levels
    seated_width: float = 0.2  # as a share
    carried_deg: float = 0.7  # the least error of an earlier day's angles
    overnight_size: float = 0.17  # as a share
    overnight_deg: float = 1.2
    overnight_slope_deg_m: float = 5.0

    # Stride length and mid-swing, from the public recordings after stroke
    slope_deg_m: Normal = (22.0, 7.0)
    slope_range_deg_m: tuple[float, float] = (10.0, 45.0)  # less is lift that is lost with speed
    pace_change_m: float = 0.15  # three times the usual scatter of stride length
    pace_memory_strides: int = 15
    pitch_deg: Normal = (-25.0, 30.0)  # with no current
    pitch_share: Normal = (0.7, 0.3)  # of the landing's lift that is there by mid-swing

    # The burst's shape. The effects are those on MyoLeg.
    early_swing: ByShape = ByShape((2.0, 0.6), (-0.08, 0.035), 1.0, 0.5)
    mid_swing: ByShape = ByShape((1.2, 0.5), (-0.04, 0.03), 1.0, 0.5)
    # Most legs lose nothing at the landing, and a spastic one much. So only a clear loss counts.
    landing: ByShape = ByShape((0.2, 0.3), (0.0, 0.8), -2.0, 2.0, slope_deg_m, stumble_sds=4.0)
    lateness_s: float = 0.05  # a burst that gets to its amplitude so much later is e times as late
    earliest_s: float = -0.14  # that time, from toe-off: as with the trapezoid on real gait
    latest_s: float = 0.03
    reach_step_s: float = 0.02  # in a stride, so that a calf that resists shows it by degrees
    boost_steps: tuple[float, float] = (0.02, 0.05)  # in a stride: down and up, in levels
    rises_s: tuple[float, float] = (0.05, 0.3)  # from two pulses
    push_off_deg: float = 6.0  # lost to the trapezoid
    push_off_by_lateness: float = 1.6  # that is divided by 1 + this times the lateness
    clearance_weight: float = 10.0  # of a degree of pitch in swing, against one of push-off
    boost_price_deg: float = 4.0  # for the charge of a whole range
    lowering_s: float = 0.105  # nine healthy feet of ten take at least this long to come down
    extension_gain: float = 0.5

    # Process noise, as SDs in one stride. More follows a change sooner, and follows noise more.
    drift_deg: float = 0.02
    pitch_drift_deg: float = 0.5
    misfit_deg_per_level: float = 1.5  # no curve is exact, so a move brings what none predicts
    fatigue_drift: float = 3e-5
    fatigue_memory_strides: int = 500

    # Measurement noise, as SDs
    scatter_deg: float = 2.0  # until the person's own is known
    least_scatter_deg: float = 0.5
    scatter_memory_strides: int = 60
    pitch_scatter_deg: float = 2.5
    new_point_level: float = 0.3  # after a move so large, all the error of linearising is new

    # Events, with their chances in one stride. More names them sooner, and more often falsely.
    stumble_chance: float = 0.04
    stumble_deg: float = 9.0  # SD
    shift_chance: float = 0.012
    shift_deg: float = 4.0  # SD
    large_shift_chances: tuple[float, float] = (1e-3, 0.05)  # at a steady pace, and as it changes
    large_shift_deg: float = 12.0  # SD of the sagittal angle, as when tone rises with speed
    trend_chance: float = 6e-3
    trend_deg: float = 0.5  # SD, in each stride; as when the pace changes by degrees
    trend_memory_strides: int = 15
    new_curves_chance: float = 1e-4  # that the curves are not what was believed
    telling_move_level: float = 0.1  # no smaller move of the currents can show that
    peel_chance: float = 1.5e-3
    peeled_strength: Normal = (0.15, 0.12)  # the share that is left
    peel_other_deg: float = 2.0  # SD; through cross-talk, it moves the other angle too
    fade_chance: float = 3.5e-4
    fade_per_stride: Normal = (0.025, 0.01)  # of the strength of an electrode that peels slowly
    mend_chance: float = 0.02
    mended_strength: Normal = (1.0, 0.1)
    swap_chance: float = 1e-5

    # The chances of mishaps that are there from the first stride
    dead_chance: float = 0.04
    both_dead_chance: float = 0.01
    swapped_chance: float = 0.05
    side_chance: float = 0.08
    overruled_odds: float = 0.05  # of a wrong side, once the operator has said that it is right
    other_foot_chance: float = 0.025
    sound_foot_deg: tuple[Normal, Normal] = ((15.0, 8.0), (2.0, 6.0))  # read from the wrong side

    # The bank, and its alerts
    sound_kept: int = 6  # filters
    mishap_kept: int = 2  # for each mishap
    negligible: float = 3e-4  # a filter that is less probable is dropped
    doubted: float = 0.7  # above this probability of a lost response, the channel rises slowly
    suspected: float = 0.4  # a mishap's probability above this is summed over the strides
    notice: float = 0.2  # above this for five strides, the operator is asked for a test burst
    named_at: float = 1.4  # that sum: three strides of certainty reach it

    # The cost
    lift_weight: float = 3.0  # of a degree of lift, against one of eversion
    floor_weight: float = 3.3  # of a degree under the floor, against one of lift
    floor_margin_deg: float = 1.0
    price_deg_per_level: float = 4.0  # of a recruited nerve: current that buys less is not spent
    caution_sds: float = 1.1  # a move is taken to go this much further than predicted


TUNING = Tuning()
