"""Strides from before toe-out was known, with their angles about the foot's own axis."""

from collections.abc import Mapping, Sequence
from math import atan2, cos, degrees, hypot, radians, sin

import numpy as np

from estimation.gait import EARLY_SWING_SHARE, Curves
from tuner.config.schema import Pair
from tuner.sessions.strides import StrideRecord


def in_one_frame(rows: Sequence[StrideRecord], curves: Mapping[int, Curves]) -> list[StrideRecord]:
    """If a valid one has the foot's frame, all get it, with the toe-out of the next that has."""
    toe_outs_deg = [row.toe_out_deg for row in rows if row.valid and row.frame == "foot"]
    if not toe_outs_deg:
        return list(rows)
    turned, toe_out_deg = [], toe_outs_deg[-1] or 0.0
    for row in reversed(rows):
        if row.frame == "foot":
            toe_out_deg = row.toe_out_deg or 0.0
        else:
            row = _about_the_foot(row, curves.get(row.stride), toe_out_deg)
        turned.append(row)
    return turned[::-1]


def _about_the_foot(row: StrideRecord, curves: Curves | None, toe_out_deg: float) -> StrideRecord:
    sagittal_deg, coronal_deg = _turned(row.angles_deg, toe_out_deg)

    def turned_at(time_s: float, pitch_deg: float) -> float:
        roll_deg = row.coronal_deg
        if curves:
            roll_deg = float(np.interp(time_s, curves.time_s, curves.coronal_deg))
        return _turned((pitch_deg, roll_deg), toe_out_deg)[0]

    if row.toe_off_pitch_deg is not None and row.early_swing_pitch_deg is not None:
        early_s = row.toe_off_s + EARLY_SWING_SHARE * row.swing_time_s
        row = row._replace(
            toe_off_pitch_deg=turned_at(row.toe_off_s, row.toe_off_pitch_deg),
            early_swing_pitch_deg=turned_at(early_s, row.early_swing_pitch_deg),
        )
    return row._replace(
        sagittal_deg=sagittal_deg,
        coronal_deg=coronal_deg,
        mid_swing_pitch_deg=turned_at((row.toe_off_s + row.contact_s) / 2, row.mid_swing_pitch_deg),
        toe_out_deg=toe_out_deg,
        frame="foot",
    )


def _turned(angles_deg: Pair, toe_out_deg: float) -> Pair:
    """The two angles fix the floor's up as the foot sees it, which is then turned in the sole."""
    pitch, roll, turn = map(radians, (*angles_deg, toe_out_deg))
    ahead, outward, upright = sin(pitch), cos(pitch) * sin(roll), cos(pitch) * cos(roll)
    ahead, outward = (
        cos(turn) * ahead + sin(turn) * outward,
        cos(turn) * outward - sin(turn) * ahead,
    )
    return degrees(atan2(ahead, hypot(outward, upright))), degrees(atan2(outward, upright))
