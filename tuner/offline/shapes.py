"""A recorded stride as a stride loop is told of it in a walk, with its burst's shape."""

from dataclasses import replace

from estimation.gait import Stride
from tuner.balancing.measured import Measured
from tuner.balancing.profile import as_given
from tuner.balancing.stride_loop import StrideLoop
from tuner.control.bursts import in_force
from tuner.sessions.strides import StrideRecord


def measured_in(loop: StrideLoop, row: StrideRecord, stride: Stride) -> Measured:
    """A session keeps no profile. So it is the loop's own, held to the burst that was recorded."""
    _, profile = in_force(loop, row.mode == "auto")
    if profile is None or row.lead_s is None:
        return Measured.of(stride)
    peak_ma = row.deep_peak_ma or 0.0, row.superficial_peak_ma or 0.0
    timed = replace(profile, rise_s=profile.rise_s and row.rise_s)
    return Measured.of(stride, as_given(timed, row.delivered_ma, peak_ma, row.lead_s))
