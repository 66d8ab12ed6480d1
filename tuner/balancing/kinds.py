"""The kinds of leg that the law allows for before the first stride."""

from typing import NamedTuple

from tuner.config.schema import Pair

# In degrees: the untreated foot; for the deep and then the superficial channel, its whole effect
# and three bends of its curve; and what both give beyond their sum. See `candidates.py`.
Terms = tuple[float, ...]


class Kind(NamedTuple):
    """Ranges are in levels, for the deep and then the superficial nerve."""

    size: int  # in candidates
    share: float  # of people
    middles: tuple[Pair, Pair]  # of the logistic curve of recruitment
    widths: tuple[Pair, Pair]
    cross_talk: tuple[Pair, Pair]  # the share of the other channel's level that the nerve feels
    sagittal_deg: tuple[Terms, Terms]  # means and SDs
    coronal_deg: tuple[Terms, Terms]


# fmt: off
# The deep branch mainly lifts and the superficial mainly everts (Veltink 2003, figure 8).
_GENTLE = Kind(
    size=64, share=0.5,
    middles=((0.3, 0.6), (0.33, 0.65)), widths=((0.11, 0.2), (0.11, 0.2)),
    cross_talk=((0, 0), (0, 0)),
    sagittal_deg=((-1.5,   24, 0,   0,   0,     1,  0,   0,   0,     0),
                  (4.5,    5.5, 1,  0.7, 1.5,   2,  0.2, 0.2, 0.3,   0.5)),
    coronal_deg= ((-10,    2.5, 0,  0,   0,     15, 0,   0,   0,     0),
                  (4.5,    3.5, 0.3, 0.2, 0.4,  4,  0.7, 0.5, 1,     0.5)),
)
# The next four are rounded and widened from the landing angles of a musculoskeletal model. There,
# the deeper the drop, the more steeply the foot comes up.
_STEEP = Kind(
    size=96, share=0.1,
    middles=((0.4, 0.82), (0.42, 1.0)), widths=((0.045, 0.13), (0.1, 0.32)),
    cross_talk=((0, 0.04), (0, 0.16)),
    sagittal_deg=((-18,    42, 1,   -0.5, 6,    -3, -1,  -0.3, -1.5, 4),
                  (4,      6,  3,   1,   2,     3,  0.8, 0.4, 1.3,   3)),
    coronal_deg= ((-21,    8,  3,   -1,  0,     30, -1.5, -0.7, 0.5, -6),
                  (3.5,    4,  2,   0.6, 2,     8,  1.7, 1,   1.5,   4)),
)
_STRONG = Kind(
    size=80, share=0.08,
    middles=((0.38, 0.9), (0.38, 1.1)), widths=((0.08, 0.19), (0.12, 0.28)),
    cross_talk=((0, 0.04), (0, 0.15)),
    sagittal_deg=((-10,    35, 1.5, -0.3, 5,    -3, -0.8, -0.2, -1.5, 3),
                  (4.5,    7,  2.5, 0.8, 2,     3,  0.8, 0.4, 1.3,   3)),
    coronal_deg= ((-15,    5,  2,   0,   0,     29, -1,  -0.5, 0.5,  -6),
                  (4.5,    3,  1.5, 0.6, 1.5,   9,  1.5, 0.8, 1.3,   4)),
)
_STEEP_CROSSED = Kind(
    size=192, share=0.12,
    middles=((0.2, 0.68), (0.2, 0.8)), widths=((0.035, 0.15), (0.08, 0.35)),
    cross_talk=((0.06, 0.5), (0, 0.4)),
    sagittal_deg=((-18,    45, 3,   -0.7, 7,    -2, -1,  0,  -1.3,   0),
                  (4,      5,  4,   1.5, 2.5,   3,  0.8, 0.4, 1.4,   3)),
    coronal_deg= ((-20,    9,  4.5, -1,  -2,    32, 1,   0,   1.3,   -4),
                  (4,      4,  2,   1,   1.5,   5,  3,   1,   1.5,   5)),
)
_STRONG_CROSSED = Kind(
    size=128, share=0.1,
    middles=((0.13, 0.6), (0.2, 0.55)), widths=((0.055, 0.2), (0.07, 0.4)),
    cross_talk=((0.03, 0.5), (0.03, 0.55)),
    sagittal_deg=((-9,     36, 2.5, 1,   7,     4,  -1,  0,  -1.7,   0),
                  (5,      6,  4,   1.7, 3.5,   4,  0.8, 0.4, 1.4,   3.5)),
    coronal_deg= ((-15,    4,  3,   0.3, -1,    32, 0,   0,   1.3,   -7),
                  (4.5,    4,  2.5, 0.8, 1.5,   5,  3,   0.8, 1.5,   5)),
)
# For the legs that nobody has imagined.
_ANY = Kind(
    size=96, share=0.08,
    middles=((-0.1, 0.9), (-0.1, 0.9)), widths=((0.05, 0.4), (0.05, 0.4)),
    cross_talk=((0, 0.1), (0, 0.1)),
    sagittal_deg=((-7,     35, 0,   0,   0,     1,  0,   0,   0,     0),
                  (10,     16, 3,   2,   5,     6,  1,   0.5, 1.5,   3)),
    coronal_deg= ((-12,    3,  0,   0,   0,     22, 0,   0,   0,     0),
                  (8,      6,  1,   0.5, 1.5,   10, 2,   1.5, 3,     3)),
)
# A comfortable maximum may come early in the recruitment, or long after its end.
_CUT_SHORT = Kind(
    size=48, share=0.04,
    middles=((0.5, 1.2), (0.3, 1.0)), widths=((0.07, 0.3), (0.11, 0.28)),
    cross_talk=((0, 0.05), (0, 0.05)),
    sagittal_deg=((-7,     16, 0,   0,   0,     0,  0,   0,   0,     0),
                  (8,      9,  0.7, 0.4, 1,     3,  0.5, 0.3, 0.5,   1)),
    coronal_deg= ((-13,    2,  0,   0,   0,     19, 0,   0,   0,     0),
                  (7,      4,  0.5, 0.3, 0.5,   9,  1.5, 1,   1.5,   2)),
)
_SATURATED = Kind(
    size=48, share=0.04,
    middles=((0.05, 0.5), (0.1, 0.6)), widths=((0.035, 0.1), (0.05, 0.2)),
    cross_talk=((0, 0.05), (0, 0.05)),
    sagittal_deg=((-7,     14, 0,   0,   0,     0,  0,   0,   0,     0),
                  (9,      8,  1.5, 1,   0.3,   3,  0.5, 0.3, 0.5,   1)),
    coronal_deg= ((-12,    3,  0,   0,   0,     18, 0,   0,   0,     0),
                  (8,      5,  1,   0.5, 0.5,   10, 2,   1,   0.5,   2)),
)
# fmt: on


def _idle(channel: int) -> Kind:
    """A channel that moves nothing."""

    def without(terms: Terms) -> Terms:
        idle = (*range(1 + 4 * channel, 5 + 4 * channel), 9)
        return tuple(0.0 if n in idle else term for n, term in enumerate(terms))

    (means, sds), (coronal_means, coronal_sds) = _ANY.sagittal_deg, _ANY.coronal_deg
    return _GENTLE._replace(
        size=8,
        share=0.015,
        sagittal_deg=(without(means), without(sds)),
        coronal_deg=(without(coronal_means), without(coronal_sds)),
    )


KINDS = (
    _GENTLE,
    _STEEP,
    _STRONG,
    _STEEP_CROSSED,
    _STRONG_CROSSED,
    _ANY,
    _CUT_SHORT,
    _SATURATED,
    _idle(0),
    _idle(1),
)
