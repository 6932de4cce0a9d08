"""What the networks see of a moment: that frame and the ones before it, never a later one."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from intent_classifiers.gesture.default.frames import Frames

# The past is cut here, in frames: finely where the gesture is, coarsely where the arm should be quiet.
EDGES = np.array([0, 1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 26])
HISTORY = int(EDGES[-1])
_INSIDE = (EDGES[:-1, None] <= np.arange(HISTORY)) & (np.arange(HISTORY) < EDGES[1:, None])
AVERAGES = (_INSIDE / _INSIDE.sum(axis=1, keepdims=True)).astype(np.float32)
PATTERN_SPANS = (4, 10)  # frames over which the channels' covariance is taken
_RECENT = np.array([(np.arange(max(PATTERN_SPANS)) < span) / span for span in PATTERN_SPANS], np.float32)
SHRINKAGE = 0.02


def features(frames: Frames, moments: NDArray[np.intp], floor: float) -> NDArray[np.float32]:
    """Those of a profile that has no verifier, in which every pair of channels counts."""
    past = np.maximum(moments[:, None] - np.arange(HISTORY), 0)
    recent = frames.bands[past[:, : max(PATTERN_SPANS)].T]
    pattern = _pattern(np.stack([recent[:span].sum(axis=0) / span for span in PATTERN_SPANS], 1), floor)
    return _rows(frames, past, floor, pattern)


def _lasting_features(frames: Frames, moments: NDArray[np.intp], floor: float) -> NDArray[np.float32]:
    """A row for each moment. Power below `floor` is noise. The first frame stands for earlier ones.

    Only neighbours' agreement counts: that of distant channels does not outlast a sitting.
    """
    past = np.maximum(moments[:, None] - np.arange(HISTORY), 0)
    wanted, beside = _neighbours(frames.bands.shape[-1])
    products = frames.bands.reshape(len(frames), -1).take(wanted, axis=1)
    means = (_RECENT @ products[past[:, : max(PATTERN_SPANS)]]).reshape(len(moments), -1, 4, len(beside))
    low, high, shared = means[:, :, 0], means[:, :, 1], means[:, :, 2] + means[:, :, 3]
    size = np.sqrt(low + high + floor)
    balance = np.log((high + floor / 2) / (low + floor / 2))
    return _rows(frames, past, floor, np.concatenate([balance, shared / size / size[..., beside]], axis=2))


@cache
def _neighbours(channels: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where a flat frame has each band's powers and then its neighbours' products; and those neighbours."""
    each, places = np.arange(channels), np.arange(2 * channels**2).reshape(2, channels, channels)
    return np.concatenate([places[:, each, each], places[:, each, each - 1]]).ravel(), each - 1


def _rows(frames: Frames, past: NDArray[np.intp], floor: float, pattern: NDArray) -> NDArray[np.float32]:
    loudness = _binned(np.log(frames.power + floor)[past])
    overall = loudness.sum(axis=2, keepdims=True) / loudness.shape[2]
    slow = (_binned(values[past]) for values in (frames.offsets, frames.motion) if values.size)
    columns = [overall, loudness - overall, *slow, pattern]
    return np.concatenate([column.reshape(len(past), -1) for column in columns], 1, dtype=np.float32)


def _binned(past: NDArray[np.float32]) -> NDArray[np.float32]:
    return AVERAGES @ past.reshape(len(past), HISTORY, -1)


def _pattern(bands: NDArray, floor: float) -> NDArray:
    """The logarithm of the covariance, less its overall size; and each channel's balance of the bands."""
    channels = bands.shape[-1]
    covariance = bands.sum(axis=2)
    size = np.einsum("tscc->ts", covariance)[..., None] / channels + floor
    values, vectors = np.linalg.eigh(covariance)
    logs = np.log((np.maximum(values, 0) + floor) / size + SHRINKAGE)
    logarithm = (vectors * logs[:, :, None]) @ vectors.swapaxes(2, 3)
    rows, columns = _upper_triangle(channels)
    low, high = np.log(np.einsum("tsbcc->btsc", bands) + floor / 2)
    return np.concatenate([logarithm[..., rows, columns], high - low], axis=2)


_upper_triangle = cache(np.triu_indices)
