"""Bring other people's units to Heed's."""

import logging
import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from signal_sync.streams import Stream

GRAVITY = 9.80665
MICROVOLTS = {"v": 1e6, "mv": 1e3, "uv": 1.0}
QUATERNION, GYRO, ACCELERATION = slice(0, 4), slice(4, 7), slice(7, 10)
ONE_G = (0.5, 2.0)  # the median size of an arm's acceleration, were it in g
FASTEST_ARM = 35.0  # rad/s; the Myo's gyro ends here
TURNING_RAD = 0.02  # between samples half a second apart; less is lost in the orientation's rounding
TURN_SPAN_S = 0.5
DEGREES_RATIO = 15.0  # of gyro to orientation: near 1 for rad/s, near 57 for deg/s

logger = logging.getLogger(__name__)


def in_si(imu: Stream, where: object) -> Stream:
    """Many Myo drivers put g and deg/s where m/s^2 and rad/s belong. The values give them away."""
    finite = imu[np.isfinite(imu.values).all(axis=1)]
    if not finite:
        return imu
    in_g = ONE_G[0] < np.median(_size(finite.values[:, ACCELERATION])) < ONE_G[1]
    scale = np.ones(len(imu.channels), np.float32)
    found = []
    if in_g:
        scale[ACCELERATION] = GRAVITY
        found.append("acceleration in g")
    if _in_degrees(finite, suspect=in_g):
        scale[GYRO] = math.pi / 180
        found.append("angular velocity in deg/s")
    if not found:
        return imu
    logger.warning("%s: has %s; converted to SI units.", where, " and ".join(found))
    return replace(imu, values=imu.values * scale)


def _in_degrees(imu: Stream, suspect: bool) -> bool:
    speeds = _size(imu.values[:, GYRO])
    if np.percentile(speeds, 99) > math.sqrt(3) * FASTEST_ARM:
        return True
    if not suspect:
        # With SI acceleration and a possible speed, there is no ground for doubt.
        return False
    stride = max(round(TURN_SPAN_S * imu.rate), 1)
    poses = imu.values[::stride, QUATERNION].astype(float)
    poses /= np.maximum(_size(poses), 1e-9)[:, None]
    turns = 2 * np.arccos(np.minimum(np.abs((poses[1:] * poses[:-1]).sum(axis=1)), 1))
    swept = _size(np.diff(np.cumsum(imu.values[:, GYRO], axis=0, dtype=float)[::stride], axis=0)) / imu.rate
    turning = (turns > TURNING_RAD) & (turns < math.pi - TURNING_RAD)
    return bool(np.median(swept[turning] / turns[turning]) > DEGREES_RATIO) if turning.any() else True


def _size(vectors: NDArray) -> NDArray[np.float64]:
    return np.linalg.norm(vectors.astype(float), axis=1)
