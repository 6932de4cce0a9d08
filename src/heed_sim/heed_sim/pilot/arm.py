"""The pilot's forearm, and what an armband on it measures."""

from dataclasses import dataclass, replace

import numpy as np

from heed_sim.pilot.motion import Array, Motion

GRAVITY = 9.80665
ELBOW_TO_BAND_M = 0.12
DIFFERENCE_S = 0.01  # the step of the numerical derivatives
EMG_RANGE = (-128, 127)
IMU_NOISE = (0, 0, 0, 0, 0.01, 0.01, 0.01, 0.04, 0.04, 0.04)
# A held arm is never still: slow sway and a little tremor, in roll, pitch and yaw.
SWAY_HZ = np.array([[0.23, 0.31, 0.17], [0.71, 0.59, 0.83], [8.3, 9.1, 7.7]])
SWAY_RAD = np.array([[0.015], [0.006], [0.0003]])
_NEXT, _LAST = np.array([[1, 2, 0], [2, 0, 1]])  # of each axis, in a cross product


@dataclass(frozen=True)
class Pose:
    """Angles are in radians about x (towards the hand), y (left) and z (up), so pitch is down."""

    muscles: tuple[float, ...]  # RMS counts under each pod
    roll: float = 0.0
    pitch: float = 0.0
    yaw: float = 0.0
    reach: float = 0.0  # how far the elbow is pushed forward, m


# A right arm. Pods 1 to 4 lie over the flexors, 5 to 8 over the extensors.
POSES = {
    "hover": Pose((3, 3, 2.5, 3, 4, 4, 3.5, 3)),
    "relax": Pose((1.5,) * 8, roll=0.3, pitch=1.35, reach=-0.15),
    "takeoff_land": Pose((14, 8, 7, 14, 36, 44, 40, 28), reach=0.03),
    "left": Pose((22, 44, 36, 12, 5, 5, 5, 8), roll=0.5, yaw=0.7),
    "right": Pose((5, 4, 6, 20, 46, 26, 8, 5), roll=-0.4, yaw=-0.7),
    "up": Pose((44, 20, 7, 5, 5, 6, 12, 34), roll=1.2, pitch=-0.75),
    "down": Pose((5, 9, 32, 42, 14, 6, 5, 4), pitch=0.6),
    "forward": Pose((6, 5, 5, 6, 10, 30, 48, 14), pitch=-0.2, reach=0.25),
    "backward": Pose((34, 12, 34, 8, 6, 22, 6, 6), roll=0.9, pitch=-0.4, yaw=0.35, reach=-0.18),
    "rotate_left": Pose((8, 32, 9, 28, 7, 7, 28, 7), roll=-1.1),
    "rotate_right": Pose((9, 7, 22, 7, 28, 7, 9, 40), roll=1.4),
}
TILT_RAD = 0.5
# In tilt mode, these movements are the loose hand of `hover` on a tilted forearm.
TILTS = {
    "forward": replace(POSES["hover"], pitch=TILT_RAD),
    "backward": replace(POSES["hover"], pitch=-TILT_RAD),
    "right": replace(POSES["hover"], roll=TILT_RAD),
    "left": replace(POSES["hover"], roll=-TILT_RAD),
    "rotate_left": replace(POSES["hover"], yaw=TILT_RAD),
    "rotate_right": replace(POSES["hover"], yaw=-TILT_RAD),
}


class Arm:
    def __init__(self, rng: np.random.Generator) -> None:
        self._habit, self._emg_noise, self._imu_noise = (
            np.random.default_rng(seed) for seed in rng.integers(2**32, size=3)
        )
        self._phases = rng.uniform(0, 2 * np.pi, SWAY_HZ.shape)
        self._joints = Motion(np.zeros(4))
        self._muscles = Motion(POSES["hover"].muscles)

    def move(self, start: float, duration: float, pose: Pose) -> None:
        """Take up a pose, a little differently each time."""
        habit = self._habit
        joints = np.array([pose.roll, pose.pitch, pose.yaw, pose.reach]) * habit.uniform(0.9, 1.1)
        joints += habit.normal(0, (0.015, 0.015, 0.015, 0.005))
        muscles = np.array(pose.muscles) * habit.lognormal(0, 0.1) * habit.lognormal(0, 0.07, 8)
        duration *= habit.uniform(0.85, 1.15)
        self._joints.move(start, duration, joints)
        # Muscles lead the limb.
        self._muscles.move(start, duration / 2, muscles)

    def fidget(self, start: float, end: float) -> None:
        """Everyday use: waving, reaching and handling things."""
        habit = self._habit
        while start < end:
            duration = habit.uniform(0.25, 0.6)
            muscles = habit.uniform(4, 13) * habit.lognormal(0, 0.25, 8)
            roll, pitch, yaw, reach = habit.normal(0, (0.4, 0.3, 0.3, 0.05))
            self.move(start, duration, Pose(tuple(muscles), roll, pitch, yaw, reach))
            start += duration

    def emg(self, times: Array) -> Array:
        strength = self._muscles.at(times)
        return np.rint(strength * self._emg_noise.standard_normal(strength.shape)).clip(*EMG_RANGE)

    def imu(self, times: Array) -> Array:
        """Quaternion, gyro and acceleration, all worked out from the one motion."""
        around = np.concatenate([times - DIFFERENCE_S, times, times + DIFFERENCE_S])
        joints = self._joints.at(around)
        sway = SWAY_RAD * np.sin(2 * np.pi * SWAY_HZ * around[:, None, None] + self._phases)
        quaternions = _quaternions(joints[:, :3] + sway.sum(axis=1))
        positions = ELBOW_TO_BAND_M * _rotated(quaternions, np.array([[1.0, 0, 0]]))
        positions[:, 0] += joints[:, 3]

        earlier, orientation, later = quaternions.reshape(3, -1, 4)
        turn = (later - earlier) / DIFFERENCE_S
        w, axis = orientation[:, :1], orientation[:, 1:]
        gyro = w * turn[:, 1:] - turn[:, :1] * axis - _cross(axis, turn[:, 1:])

        before, here, after = positions.reshape(3, -1, 3)
        felt = (before - 2 * here + after) / DIFFERENCE_S**2 + (0, 0, GRAVITY)
        samples = np.hstack([orientation, gyro, _rotated(orientation * (1, -1, -1, -1), felt)])
        return samples + self._imu_noise.standard_normal(samples.shape) * IMU_NOISE

    def forget_before(self, time: float) -> None:
        self._joints.forget_before(time - DIFFERENCE_S)
        self._muscles.forget_before(time)


def _quaternions(angles: Array) -> Array:
    (cr, cp, cy), (sr, sp, sy) = np.cos(angles.T / 2), np.sin(angles.T / 2)
    w, x = cr * cp * cy + sr * sp * sy, sr * cp * cy - cr * sp * sy
    y, z = cr * sp * cy + sr * cp * sy, cr * cp * sy - sr * sp * cy
    return np.array([w, x, y, z]).T


def _rotated(quaternions: Array, vectors: Array) -> Array:
    twice = 2 * _cross(quaternions[:, 1:], vectors)
    return vectors + quaternions[:, :1] * twice + _cross(quaternions[:, 1:], twice)


def _cross(a: Array, b: Array) -> Array:
    # Several times quicker than np.cross on the one or two rows of a live chunk.
    return a.take(_NEXT, 1) * b.take(_LAST, 1) - a.take(_LAST, 1) * b.take(_NEXT, 1)
