"""MyoLeg's right leg in MuJoCo. Hip and knee are led; ankle, subtalar joint and toes are free."""

from copy import copy
from functools import cache
from math import asin, atan2, ceil, cos, degrees, pi, radians, sin
from typing import Any

import mujoco
import myo_sim
import numpy as np
from numpy.typing import NDArray

from devices.simulated.ankle import LOWERING_DEG, InSwing, Lowering, Pair, Posture, Pushing
from devices.simulated.motions import risen, smooth
from devices.simulated.myoleg.reflex import Reflex

Array = NDArray[np.float64]

# All that cross the ankle.
MUSCLES = (
    "edl", "ehl", "fdl", "fhl", "gaslat", "gasmed", "perbrev", "perlong", "soleus", "tibant",
    "tibpost",
)  # fmt: skip
CALF = np.isin(MUSCLES, ("soleus", "gasmed", "gaslat"))
_JOINTS = ("hip_flexion", "knee_angle", "ankle_angle", "subtalar_angle", "mtp_angle")
_LED, _FREE = slice(0, 2), slice(2, 5)
_LEADING_KG_M2 = 1e4  # an inertia that no muscle can deflect
_LONGEST_STEP_S = 0.0025

# Flexion in level walking, at toe-off and at contact.
_HIP_DEG, _KNEE_DEG = (-5.0, 20.0), (35.0, 5.0)
_KNEE_BEND_DEG = 32.0  # added in mid-swing, for a peak near 60°
_TOE_OFF_RAD = np.radians([-10.0, 0.0, 0.0])  # the free joints
_SEATED_RAD = np.radians([90.0, 90.0])
_SETTLING_S = 1.5

# The floor and the person's own push are assumed. From heel-off they are a stiff spring, which
# leads the free joints to their pose at toe-off. At this stiffness a burst from heel-off costs
# about the 5° of plantarflexion that patients are reported to lose (Kesar 2010).
_HEEL_OFF_RAD = np.radians([5.0, 0.0, 0.0])
_PUSH_NM_RAD, _PUSH_NM_S_RAD = np.array([120.0, 200.0, 200.0]), 2.0
_HEEL_NM = 20.0  # after contact: about a body's weight, 3 cm behind the ankle
_TOE_M = np.array([0.22, -0.01, 0.0])  # the tip of the sole, from the heel bone
_HIP_RISE_M = 0.025  # in mid-swing, over the other leg


class Joints:
    """`tone` is each muscle's activation with no current."""

    def __init__(
        self, tone: Array, stiffness_nm_rad: Pair, contracture_deg: Pair, spasticity: float
    ) -> None:
        self._model, self._spasticity = copy(_model()), spasticity
        self._own_nm_rad = np.array([*stiffness_nm_rad, 0.0])
        self._own_rad = np.radians([-contracture_deg[0], contracture_deg[1], 0.0])
        self._heel_bone = self._model.body("calcn_r").id
        self._data = mujoco.MjData(self._model)
        self._actuators = np.array([self._model.actuator(f"{name}_r").id for name in MUSCLES])
        self._tone = tone
        self._rest_rad = np.zeros(3)
        self.relax()
        self.step(0.0, tone, "stance")
        mujoco.mj_kinematics(self._model, self._data)
        self._floor_m = self._toe_m()
        self.relax()
        self.step(_SETTLING_S, tone, "rest")
        self._rest_rad = self._data.qpos[_FREE].copy()
        self.rest_deg = self.angles_deg()

    def relax(self) -> None:
        mujoco.mj_resetData(self._model, self._data)
        self._data.act[self._actuators] = self._tone
        self._reflex = Reflex(self._spasticity)
        self._posture: Posture | None = None

    def step(self, dt_s: float, excitation: Array, posture: Posture) -> None:
        """`posture` is the one at the end of the step."""
        data, before, self._posture = self._data, self._posture, posture
        if self._spasticity:
            excitation = excitation + CALF * self._reflex.step(dt_s, degrees(data.qvel[2]))
        data.ctrl[self._actuators] = excitation
        data.qvel[_LED] = data.qfrc_applied[:] = 0.0
        if type(posture) is not type(before):
            self._hold(0.0, self._own_rad, 0.0)
        if isinstance(posture, InSwing):
            self._lead(max(posture.since_s - dt_s, 0.0), posture.duration_s)
        elif isinstance(posture, Pushing):
            if not isinstance(before, Pushing):
                data.qpos[_LED], data.qpos[_FREE] = _path_rad(0.0), _HEEL_OFF_RAD
            share = risen(posture.since_s / posture.duration_s)
            led_rad = _HEEL_OFF_RAD + share * (_TOE_OFF_RAD - _HEEL_OFF_RAD)
            self._hold(_PUSH_NM_RAD, led_rad, _PUSH_NM_S_RAD)
        elif isinstance(posture, Lowering):
            data.qfrc_applied[2] = -_HEEL_NM
            self._hold(0.0, self._own_rad, _HEEL_NM * posture.unbraked_s / radians(LOWERING_DEG))
        elif posture == "rest":
            data.qpos[_LED] = _SEATED_RAD
            if before != "rest":
                data.qpos[_FREE], data.qvel[_FREE] = self._rest_rad, 0.0
        if steps := ceil(dt_s / _LONGEST_STEP_S - 1e-6):
            self._model.opt.timestep = dt_s / steps
            mujoco.mj_step(self._model, data, steps)
        if posture == "stance":
            data.qpos[_LED], data.qpos[_FREE], data.qvel[:] = _path_rad(0.0), _TOE_OFF_RAD, 0.0

    def angles_deg(self, share: float = 1.0) -> Pair:
        """Sagittal and coronal at this share of the swing, with the free joints as they are now."""
        hip_rad, knee_rad = _path_rad(share)
        half_rad = (hip_rad - knee_rad) / 2
        turn, part = np.array([cos(half_rad), 0.0, 0.0, sin(half_rad)]), np.empty(4)
        for joint in (2, 3):
            mujoco.mju_axisAngle2Quat(part, self._model.jnt_axis[joint], self._data.qpos[joint])
            mujoco.mju_mulQuat(turn, turn.copy(), part)
        axes = np.empty(9)
        mujoco.mju_quat2Mat(axes, turn)
        forward_up, up_up, outward_up = axes[3:6]  # the model's x is forward, y up and z outward
        return degrees(asin(forward_up)), degrees(atan2(outward_up, up_up))

    def toe_height_m(self, share: float) -> float:
        """At this share of the swing. The floor is where the toe is at an unhindered toe-off."""
        return self._toe_m() - self._floor_m + _HIP_RISE_M * sin(pi * share)

    def _toe_m(self) -> float:
        data, bone = self._data, self._heel_bone
        return float(data.xpos[bone, 2] + data.xmat[bone, 6:] @ _TOE_M)

    def _hold(
        self, stiffness_nm_rad: Array | float, at_rad: Array, damping_nm_s_rad: float
    ) -> None:
        """Add this spring and damper to the free joints' own."""
        both_nm_rad = self._own_nm_rad + stiffness_nm_rad
        pull_nm = self._own_nm_rad * self._own_rad + stiffness_nm_rad * at_rad
        self._model.jnt_stiffness[_FREE] = both_nm_rad
        self._model.qpos_spring[_FREE] = pull_nm / np.maximum(both_nm_rad, 1e-9)
        self._model.dof_damping[_FREE] = _model().dof_damping[_FREE] + damping_nm_s_rad

    def _lead(self, since_s: float, duration_s: float) -> None:
        h = 0.01
        before, now, after = np.array([_path_rad(since_s / duration_s + x) for x in (-h, 0, h)])
        h_s, data = h * duration_s, self._data
        data.qpos[_LED], data.qvel[_LED] = now, (after - before) / (2 * h_s)
        data.qfrc_applied[_LED] = _LEADING_KG_M2 * (after - 2 * now + before) / h_s**2


def _path_rad(share: float) -> Pair:
    """Hip and knee at this share of the swing."""
    x = min(max(share, 0.0), 1.0)
    hip_deg = _HIP_DEG[0] + (_HIP_DEG[1] - _HIP_DEG[0]) * smooth(x / 0.85)
    knee_deg = _KNEE_DEG[0] + (_KNEE_DEG[1] - _KNEE_DEG[0]) * smooth(x)
    return radians(hip_deg), radians(knee_deg + _KNEE_BEND_DEG * sin(pi * x**0.8) ** 2)


@cache
def _model() -> Any:
    """Less the other leg, the muscles above the ankle and the knee's gliding, for speed."""
    spec = myo_sim.FRAGMENT_SPEC_BUILDERS["myolegs"]()
    kept = [f"{name}_r" for name in (*MUSCLES, *_JOINTS)]
    tendons = [actuator.target for actuator in spec.actuators if actuator.name in kept]
    for part in (*spec.sensors, *spec.equalities, *spec.actuators, *spec.tendons, *spec.joints):
        if part.name not in (*kept, *tendons):
            spec.delete(part)
    spec.delete(spec.body("femur_l"))
    for name in _JOINTS[_LED]:
        spec.joint(f"{name}_r").armature = _LEADING_KG_M2
    spec.option.disableflags |= mujoco.mjtDisableBit.mjDSBL_CONTACT
    spec.compiler.discardvisual = True
    return spec.compile()
