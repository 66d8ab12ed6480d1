import numpy as np
import pytest
from filterpy.kalman import KalmanFilter

from tuner.balancing import filters
from tuner.balancing.candidates import EFFECTS, FATIGUE, FATIGUE_RATE, SIZE, candidates


def test_each_filter_of_the_bank_is_a_kalman_filter(monkeypatch):
    for name in vars(filters):
        if "WANDER" in name or name == "STUMBLE_SHARE":
            monkeypatch.setattr(filters, name, 0.0)
    curves, _, means, variances = candidates()
    bank, rng, chosen = filters.Filters(means, variances), np.random.default_rng(0), 70
    single = KalmanFilter(dim_x=SIZE, dim_z=1)
    single.x, single.P = means[chosen, 0].copy(), np.diag(variances[chosen, 0])
    single.Q, single.R = np.zeros((SIZE, SIZE)), np.array([[4.0]])
    for _ in range(10):
        terms = curves.terms(rng.random((2, 1)))
        measured_deg = means[chosen] @ terms[chosen, :, 0] + rng.normal(size=2)
        bank.let_a_stride_pass(stimulated=True)
        bank.update(bank.foresee(terms), measured_deg, np.array([4.0, 4.0]))
        single.F[EFFECTS, FATIGUE_RATE] = -single.x[EFFECTS]
        single.F[[FATIGUE_RATE, FATIGUE], FATIGUE_RATE] = filters._FATIGUE_RATE_MEMORY, 1
        single.H = terms[chosen].T
        single.predict()
        single.update(measured_deg[0])
    assert bank.means[chosen, 0] == pytest.approx(single.x, abs=1e-8)
    assert bank.covariances[chosen, 0] == pytest.approx(single.P, abs=1e-8)
