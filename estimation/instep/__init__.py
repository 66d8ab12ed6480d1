"""Gait phases and strides from one IMU on the foot (Veltink 2003, section 3.1)."""

from estimation.instep.estimator import InstepEstimator, survey

__all__ = ["InstepEstimator", "survey"]
