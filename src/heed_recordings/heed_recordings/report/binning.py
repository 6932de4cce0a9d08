"""Signals shrunk to a size that does not grow with the recording, without losing their peaks."""

import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from heed_recordings.report.flight import Block
from signal_sync.streams import Stream

FINEST_S = 0.02
MOST_BINS, MOST_CELLS = 15_000, 120_000  # cells are bins times channels, in one lane
TOP, BLANK = 254, 255  # of a byte
DEVIATIONS = 3.0
SMALLEST_EIGENVALUE = 1e-6


def grid(start: float, end: float, channels: int) -> NDArray[np.float64]:
    """The edges of equal bins."""
    count = min(int((end - start) / FINEST_S), MOST_BINS, MOST_CELLS // channels)
    return np.linspace(start, end, max(count, 1) + 1, dtype=np.float64)


def extremes(stream: Stream, edges: NDArray[np.float64], hold: float) -> NDArray[np.float32]:
    """Lowest and highest, by bin, by channel. NaN where there is no sample within `hold` before."""
    firsts = np.searchsorted(stream.times, edges[:-1])
    filled = np.diff(firsts, append=len(stream)) > 0
    before = np.maximum(firsts - 1, 0)
    held = (firsts > 0) & (edges[:-1] - stream.times[before] <= hold)
    bounds = np.stack([np.where(held[:, None], stream.values[before], np.float32("nan"))] * 2)
    for bound, pick in zip(bounds, (np.fmin, np.fmax), strict=True):
        bound[filled] = pick(bound[filled], pick.reduceat(stream.values, firsts[filled]))
    return np.where(np.isfinite(bounds), bounds, np.float32("nan"))


def centred(bounds: NDArray[np.float32], span: int) -> NDArray[np.float32]:
    """Less each channel's mean over `span` bins around, which takes out offset and drift."""
    middle = bounds.mean(axis=0, dtype=float)
    index = np.arange(len(middle))
    first, last = np.maximum(index - span // 2, 0), np.minimum(index + span // 2 + 1, len(middle))
    sums, counts = (
        np.cumsum(np.pad(each, ((1, 0), (0, 0))), axis=0)
        for each in (np.nan_to_num(middle), ~np.isnan(middle))
    )
    means = (sums[last] - sums[first]) / np.maximum(counts[last] - counts[first], 1)
    return (bounds - means).astype(np.float32)


def reach(values: NDArray, percentile: float) -> float:
    """How far from zero to draw, in two figures."""
    sizes = np.abs(values[np.isfinite(values)])
    if not sizes.any():
        return 1.0
    return float(f"{np.percentile(sizes, percentile) or sizes.max():.2g}")


def eigenspectrogram(blocks: Sequence[Block], edges: NDArray[np.float64]) -> NDArray[np.float64]:
    """By bin, by rank: standard deviations of the log eigenvalue from that rank's mean.

    Drawn raw, the first few eigenvalues would hide every change in the rest.
    """
    logs = np.full((len(blocks), max(len(block.eigenspectrum) for block in blocks)), np.nan)
    for row, block in zip(logs, blocks, strict=True):
        row[: len(block.eigenspectrum)] = np.log(np.maximum(block.eigenspectrum, SMALLEST_EIGENVALUE))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # a rank may hold no number at all
        scores = (logs - np.nanmean(logs, axis=0)) / np.maximum(np.nanstd(logs, axis=0), 1e-6)
    picture = np.full((len(edges) - 1, logs.shape[1]), np.nan)
    middles = (edges[:-1] + edges[1:]) / 2
    for block, row in zip(blocks, scores, strict=True):
        picture[slice(*np.searchsorted(middles, (block.start, block.end)))] = row
    return picture


def as_bytes(values: NDArray, low: float, high: float) -> bytes:
    shares = np.clip((values - low) / (high - low), 0, 1)
    return np.where(np.isnan(shares), BLANK, np.rint(shares * TOP)).astype(np.uint8).tobytes()
