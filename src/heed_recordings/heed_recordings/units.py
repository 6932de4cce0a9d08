"""Bring other people's units to Heed's."""

import logging
import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from signal_sync.streams import Stream

GRAVITY = 9.80665
MICROVOLTS = {
    name: factor
    for short, word, factor in (
        ("uv", "micro", 1.0),
        ("nv", "nano", 1e-3),
        ("mv", "milli", 1e3),
        ("v", "", 1e6),
    )
    for name in (short, f"{word}volts", f"{word}volt")
}
# By the first letter of the channel: the gyro's, and the accelerometer's.
IMU_UNITS = {
    "g": {"rad/s": 1.0, **dict.fromkeys(("deg/s", "°/s", "dps"), math.pi / 180)},
    "a": {**dict.fromkeys(("m/s2", "m/s^2", "m/s/s"), 1.0), "g": GRAVITY, "mg": GRAVITY / 1000},
}
FAINTEST_EEG = 0.01  # microvolts; a headset's offset, in volts, is less
QUATERNION, GYRO, ACCELERATION = slice(0, 4), slice(4, 7), slice(7, 10)
ONE_G = (0.5, 2.0)  # the median size of an arm's acceleration, were it in g
BRISK_ARM = 10.0  # rad/s
FASTEST_GYRO = 61.0  # rad/s; a Myo's three axes, all at the end of their range
TURNING_RAD = 0.02  # between samples half a second apart; less is lost in the orientation's rounding
TURN_SPAN_S = 0.5
DEGREES_RATIO = 15.0  # of gyro to orientation: near 1 for rad/s, near 57 for deg/s

logger = logging.getLogger(__name__)


def warn_if_in_volts(eeg: Stream, where: object) -> None:
    """MNE and others keep EEG in volts. Converting unasked would turn a dead headset into a live one."""
    if 0 < np.abs(eeg.values[:, 0]).max() < FAINTEST_EEG:
        logger.warning("%s: is too faint to be in microvolts. State its unit, as in 'Cz (V)'.", where)


def in_si(imu: Stream, where: object, settled: Collection[str] = ()) -> Stream:
    """Many Myo drivers put g and deg/s where m/s^2 and rad/s belong. The values give them away.

    `settled` has the keys of IMU_UNITS for the parts that are known to be right.
    """
    finite = imu[np.flatnonzero(np.isfinite(imu.values).all(axis=1))]
    if not finite:
        return imu
    in_g = (
        "a" not in settled and ONE_G[0] < float(np.median(_size(finite.values[:, ACCELERATION]))) < ONE_G[1]
    )
    scale = np.ones(len(imu.channels), np.float32)
    found = []
    if in_g:
        scale[ACCELERATION] = GRAVITY
        found.append("acceleration in g")
    if "g" not in settled and _in_degrees(finite, in_g):
        scale[GYRO] = math.pi / 180
        found.append("angular velocity in deg/s")
    if not found:
        return imu
    logger.warning("%s: has %s; converted to SI units.", where, " and ".join(found))
    return replace(imu, values=imu.values * scale)


def _in_degrees(imu: Stream, in_g: bool) -> bool:
    """Set the gyro against how far the orientation turned. A still arm goes with the accelerometer."""
    fast = np.percentile(_size(imu.values[:, GYRO]), 99)
    if fast > FASTEST_GYRO:
        return True
    if fast < BRISK_ARM and not in_g:
        return False
    stride = max(round(TURN_SPAN_S * imu.rate), 1)
    poses = imu.values[::stride, QUATERNION].astype(float)
    poses /= np.maximum(_size(poses), 1e-9)[:, None]
    turns = 2 * np.arccos(np.minimum(np.abs((poses[1:] * poses[:-1]).sum(axis=1)), 1))
    swept = _size(np.diff(np.cumsum(imu.values[:, GYRO], axis=0, dtype=float)[::stride], axis=0)) / imu.rate
    turning = (turns > TURNING_RAD) & (turns < math.pi - TURNING_RAD)
    return bool(np.median(swept[turning] / turns[turning]) > DEGREES_RATIO) if turning.any() else in_g


def _size(vectors: NDArray) -> NDArray[np.float64]:
    return np.linalg.norm(vectors.astype(float), axis=1)
