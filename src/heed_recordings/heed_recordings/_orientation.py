"""Which part of a quaternion is which, judged by gravity and by the gyro."""

import logging
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from heed_recordings.hints import Hints
from heed_recordings.units import ACCELERATION, GRAVITY, GYRO, ONE_G, QUATERNION
from signal_sync.streams import Stream

# What the fields named x, y, z and w may really hold.
AS_NAMED, ROS_MYO, W_LAST = ORDERS = ("xyzw", "wxyz", "yzwx")
MOST_TILT = np.radians(25)  # between the measured gravity and the quaternion's, as the arm moves
MOST_MISS = 0.5  # of the turn that the gyro measured
SPAN_S, TURNING_RAD, FEWEST_TURNS = 0.2, 0.02, 10
CLEARLY = 3.0  # times smaller an error must be to tell two orders apart
NEGLIGIBLE = 0.1  # an error, as a share of what is allowed
MOST_SAMPLES = 50_000

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Fit:
    """Errors as shares of what is allowed, by witness. A still arm's gyro is no witness."""

    errors: dict[str, float]

    @property
    def against(self) -> list[str]:
        return [witness for witness, error in self.errors.items() if error > 1]

    @property
    def has_support(self) -> bool:
        return len(self.against) < len(self.errors)

    def beats(self, other: "Fit") -> bool:
        if len(self.against) != len(other.against):
            return len(self.against) < len(other.against)
        return CLEARLY * max(sum(self.errors.values()), NEGLIGIBLE) < sum(other.errors.values())


def in_order(imu: Stream, where: object, hints: Hints, usual: str = AS_NAMED) -> Stream:
    """`imu` is in SI units. `usual` is the order that its driver is known for."""
    sound = np.isfinite(imu.values).all(axis=1)
    sound &= np.abs(np.linalg.norm(imu.values[:, QUATERNION].astype(float), axis=1) - 1) < 0.1
    if sound.mean() < 0.5:
        logger.warning("%s: its quaternions are mostly not of length 1, so they are no orientation.", where)
        return _reordered(imu, hints.quaternion or AS_NAMED)
    fits = {order: _fit(_reordered(imu[sound], order)) for order in {*ORDERS, hints.quaternion or AS_NAMED}}
    order = hints.quaternion or _choose(fits, where, hints, usual)
    if order != AS_NAMED:
        logger.warning("%s: its quaternion's x, y, z, w hold %s; put in order.", where, ", ".join(order))
    if (against := fits[order].against) and (hints.quaternion or fits[order].has_support):
        logger.warning("%s: its quaternion disagrees with %s. Check its axes.", where, " and ".join(against))
    elif fits[order].has_support:
        logger.info("%s: its quaternion agrees with %s.", where, " and ".join(fits[order].errors))
    return _reordered(imu, order)


def _choose(fits: dict[str, Fit], where: object, hints: Hints, usual: str) -> str:
    best = [
        order
        for order in ORDERS
        if fits[order].has_support and not any(other.beats(fits[order]) for other in fits.values())
    ]
    witnesses = " and ".join(fits[AS_NAMED].errors)
    if best == [AS_NAMED] or (usual == AS_NAMED and (AS_NAMED in best or not witnesses)):
        return AS_NAMED
    if usual in best and AS_NAMED not in best:
        return usual
    # In one pose, gravity may fit a wrong order by chance.
    if len(best) == 1 and fits[best[0]].errors.get("the gyro", np.inf) <= 1:
        return best[0]
    if best or not witnesses:
        cause = "the arm moves too little to show which part of its quaternion is w"
    else:
        cause = f"its quaternion disagrees with {witnesses}, in every usual order"
    hints.doubt(where, f"{cause} (give xyzw if x is x, wxyz if x is w)", "--quaternion ORDER")
    return AS_NAMED


def _reordered(imu: Stream, order: str) -> Stream:
    if order == AS_NAMED:
        return imu
    values = imu.values.copy()
    values[:, QUATERNION] = imu.values[:, [1, 2, 3, 0]][:, [order.index(part) for part in "wxyz"]]
    return replace(imu, values=values)


def _fit(imu: Stream) -> Fit:
    picked = np.arange(0, len(imu), len(imu) // MOST_SAMPLES + 1)
    poses = imu.values[:, QUATERNION].astype(float)
    poses /= np.linalg.norm(poses, axis=1, keepdims=True)
    errors = {
        "gravity": _tilt(poses[picked], imu.values[picked, ACCELERATION].astype(float)),
        "the gyro": _miss(imu, poses, picked),
    }
    return Fit({witness: error for witness, error in errors.items() if error is not None})


def _tilt(poses: NDArray, acceleration: NDArray) -> float | None:
    sizes = np.linalg.norm(acceleration, axis=1)
    if not ONE_G[0] < np.median(sizes) / GRAVITY < ONE_G[1]:
        return None
    w, x, y, z = poses.T
    up = np.c_[2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)]
    cosines = (up * acceleration).sum(axis=1) / np.maximum(sizes, 1e-9)
    return float(np.median(np.arccos(np.clip(cosines, -1, 1))) / MOST_TILT)


def _miss(imu: Stream, poses: NDArray, picked: NDArray) -> float | None:
    stride = max(round(SPAN_S * imu.rate), 1)
    first = picked[picked + stride < len(imu)]
    first = first[imu.times[first + stride] - imu.times[first] < 1.5 * stride / imu.rate]
    a, b = poses[first], poses[first + stride]
    # The turn from a to b, in the armband's own frame.
    axis = a[:, :1] * b[:, 1:] - b[:, :1] * a[:, 1:] - np.cross(a[:, 1:], b[:, 1:])
    turned = 2 * axis * np.sign((a * b).sum(axis=1, keepdims=True))
    gyro = imu.values[:, GYRO].astype(float)
    angles = (np.cumsum(gyro, axis=0) - gyro / 2) / imu.rate
    swept = angles[first + stride] - angles[first]
    sizes = np.linalg.norm(swept, axis=1)
    turning = np.minimum(sizes, np.linalg.norm(turned, axis=1)) > TURNING_RAD
    if turning.sum() < FEWEST_TURNS:
        return None
    return float(np.median(np.linalg.norm(turned - swept, axis=1)[turning] / sizes[turning]) / MOST_MISS)
