"""What the model reads: rhythms at each site, and how lately the pilot blinked.

Everything takes a run of frames, so that learning and flight, with its runs of one, share the code.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from intent_classifiers.distraction._eyes import lids
from intent_classifiers.distraction._eyes.sites import SITES, Layout
from intent_classifiers.eeg.frames import Frame
from intent_classifiers.eeg.spectra import mean, power

BANDS_HZ = ((1, 4), (4, 8), (8, 11), (11, 14), (14, 20))
TOP_HZ = BANDS_HZ[-1][1]
BANDS = np.array(
    [[(low <= hz < high) / (high - low) for hz in range(TOP_HZ)] for low, high in BANDS_HZ], "f4"
)
READ_BANDS = slice(1, 4)  # below these is drift, and above them muscle, which differ too much by the day
PEAK_HZ, BELOW_PEAK_HZ, ABOVE_PEAK_HZ = slice(7, 13), slice(4, 7), slice(14, 20)
LEAST_POWER, LARGEST = 1e-4, 1e9
BLINK_UV = (8.0, 120.0)  # less is noise, and more is no more of a blink
FORGETTING_S = np.array([2.0, 8.0])  # for the memory of a blink to fall by a factor of e
FIRST_BLINK_UV = 30.0  # nothing is known at the start, which must not pass for a long time without a blink
MOST_CHANGE = 2.0  # natural logs

RHYTHMS = len(SITES) * (len(BANDS_HZ[READ_BANDS]) + 1)
MEASURES = RHYTHMS + 1 + len(FORGETTING_S)
# Alpha peaks mean much the same on any head, so they also count as they stand. Blinks do not: some stare.
PEAKS = slice(RHYTHMS - len(SITES), RHYTHMS)
INPUTS = MEASURES + len(SITES)


@dataclass(frozen=True, eq=False)
class Run:
    """Frames in time order."""

    times: NDArray[np.float64]
    spectra: NDArray[np.complex64]  # by frame, hertz and electrode
    traces: NDArray[np.float32]  # by frame, step and electrode

    @classmethod
    def of(cls, frames: Sequence[Frame]) -> "Run":
        return cls(
            np.array([frame.time for frame in frames]),
            _narrowed(np.array([frame.spectrum[:TOP_HZ] for frame in frames]).view(float)).view(np.complex64),
            _narrowed(np.array([lids.coarse(frame) for frame in frames])),
        )

    def usual_bands(self) -> NDArray:
        """The median power in uV^2/Hz, by band and electrode. A narrow line does not raise it."""
        usual = np.median(power(self.spectra), axis=0)
        return np.array([np.median(usual[low:high], axis=0) for low, high in BANDS_HZ])


class Meter:
    """Call it on one run after another."""

    def __init__(self) -> None:
        self._memory = np.full(len(FORGETTING_S), np.log(FIRST_BLINK_UV))

    def __call__(self, run: Run, layout: Layout, period: float) -> NDArray:
        """A row of MEASURES for each frame."""
        sizes = np.log(lids.blink_sizes(run.traces @ layout.lids).clip(*BLINK_UV))[:, None]
        fading = np.arange(1, len(sizes) + 1)[:, None] * period / FORGETTING_S
        memory = np.maximum(np.maximum.accumulate(sizes + fading), self._memory) - fading
        self._memory = memory[-1]
        return np.concatenate([_rhythms(run.spectra, layout), sizes, memory], axis=1)


def inputs(measures: NDArray, usual: NDArray) -> NDArray:
    """A row of INPUTS for each row of measures."""
    changes = MOST_CHANGE * np.tanh((measures - usual) / MOST_CHANGE)
    return np.concatenate([changes, measures[:, PEAKS]], axis=1)


def _narrowed(values: NDArray) -> NDArray[np.float32]:
    """Garbage on an electrode that is out of use must not overflow, and so spoil the sums of the others."""
    return values.clip(-LARGEST, LARGEST).astype(np.float32)


def _rhythms(spectra: NDArray, layout: Layout) -> NDArray:
    """Each band's log power at each site, and then each site's alpha peak over the power beside it."""
    powers = power(spectra - (spectra @ layout.reference)[..., None]) @ layout.pooling + LEAST_POWER
    alpha = powers[:, PEAK_HZ]
    peak = (alpha[:, 1:] + alpha[:, :-1]).max(axis=1) / 2
    beside = np.sqrt(mean(powers[:, BELOW_PEAK_HZ], axis=1) * mean(powers[:, ABOVE_PEAK_HZ], axis=1))
    bands = (BANDS[READ_BANDS] @ powers).reshape(len(powers), -1)
    return np.log(np.concatenate([bands, peak / beside], axis=1))
