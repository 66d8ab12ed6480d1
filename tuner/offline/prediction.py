"""The closed loop on the map that a session identified, with its residuals as noise."""

from dataclasses import dataclass

import numpy as np

from devices.errors import InputError
from estimation.gait import Array
from tuner.balancing.law import MakeLaw
from tuner.balancing.measured import Measured
from tuner.balancing.stride_loop import StrideLoop
from tuner.config.schema import Config, Pair
from tuner.offline.summary import settled_at
from tuner.sessions.learnt import earlier_map, learnt_map, other_frame
from tuner.sessions.reader import Session
from tuner.sessions.strides import column

RUNS, STRIDES = 20, 50
_FEWEST_STRIDES = 10
_BLOCK_STRIDES = 5  # residuals are drawn in runs, because neighbours are alike
_FINAL_STRIDES = 20
_NEAR_LEVEL = 0.15


@dataclass(frozen=True)
class Prediction:
    settled_at: list[int | None]  # for each run
    final_ma: Array  # (runs, 2)
    final_deg: Array
    map_sd_deg: Pair  # at the final amplitudes
    beyond_the_session: bool  # they lie far from any that it tried


def predict(session: Session, other: Config, law: MakeLaw | None = None) -> Prediction:
    known, rows, _ = learnt_map(session)
    if len(rows) < _FEWEST_STRIDES or other.side != session.config.side:
        raise InputError(
            f"A prediction needs {_FEWEST_STRIDES} stimulated, valid strides of the {other.side} "
            f"side, with no mishap; {session.path} has {len(rows)} of the {session.config.side}. "
            "Use another session."
        )
    if other.axes != session.config.axes:
        raise InputError(f"{session.path} has a map for other axes. Keep its own under [sensor].")
    if mismatch := other_frame(rows[-1], other.target):
        raise InputError(f"{session.path} {mismatch}.")
    deep, superficial = session.config.channels
    tried_ma = np.array([row.delivered_ma for row in rows])
    residuals_deg = np.array([row.angles_deg for row in rows])
    residuals_deg -= known.over(tried_ma)[0]
    residuals_deg[:, 0] -= [known.by_pace_deg(row.stride_length_m) for row in rows]
    residuals_deg -= residuals_deg.mean(axis=0)
    pitches_deg = column(rows, "mid_swing_pitch_deg")[-_FINAL_STRIDES:]
    length_m = known.pace.usual_m  # every walk keeps the session's last pace

    earlier = earlier_map(session, other)
    rng, runs = np.random.default_rng(0), []
    run: list[tuple[float, ...]]
    for _ in range(RUNS):
        starts = rng.integers(len(rows), size=STRIDES // _BLOCK_STRIDES)
        drawn = (starts[:, None] + np.arange(_BLOCK_STRIDES)).ravel() % len(rows)
        loop, run = StrideLoop(other, law), []
        if earlier:
            loop.leg.resume(earlier)
        applied_ma = (other.deep.start_ma, other.superficial.start_ma)
        for sagittal_deg, coronal_deg in residuals_deg[drawn].tolist():
            (lift_deg, turn_deg), _ = known.predict(applied_ma)
            pitch_deg = known.mid_swing_deg(lift_deg) or 0.0
            pitch_deg += pitches_deg[len(run) % len(pitches_deg)] - pitches_deg.mean()
            lift_deg += known.by_pace_deg()
            run.append((*applied_ma, lift_deg, turn_deg, *loop.target_for(length_m)))
            angles_deg = (lift_deg + sagittal_deg, turn_deg + coronal_deg)
            measured = Measured(angles_deg, length_m, pitch_deg)
            applied_ma = loop.step(applied_ma, measured, applied_ma).amplitudes_ma
            if failure := loop.failure:
                raise InputError(
                    f"The law failed in the prediction: {failure.detail}. Correct it; "
                    "there, seen.stride is None."
                )
        runs.append(run)
    table = np.array(runs)
    final = table[:, -_FINAL_STRIDES:].mean(axis=1)
    deep_ma, superficial_ma = final[:, :2].mean(axis=0).tolist()
    ranges_ma = np.array([deep.range_ma, superficial.range_ma])
    nearest = (np.abs(tried_ma - (deep_ma, superficial_ma)) / ranges_ma).max(axis=1).min()
    return Prediction(
        settled_at=[settled_at(run[:, 2:4] - run[:, 4:]) for run in table],
        final_ma=final[:, :2],
        final_deg=final[:, 2:4],
        map_sd_deg=known.predict((deep_ma, superficial_ma))[1],
        beyond_the_session=bool(nearest > _NEAR_LEVEL),
    )
