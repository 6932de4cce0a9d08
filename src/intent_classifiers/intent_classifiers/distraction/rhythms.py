"""The log band powers that closed eyes and a second task are known to move."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from intent_classifiers.eeg.frames import Frame
from intent_classifiers.eeg.montage import Montage
from intent_classifiers.eeg.spectra import power

# Regions of the scalp, by 10-20 names.
BACK = r"(o|po|p)(\d+|z)|t[56]"
FRONT = r"(fp|af)(\d|z)|f[1-4z]"
TEMPLES = r"f[78]"

THETA_HZ = slice(5, 8)
ALPHA_HZ = slice(8, 13)
FLANKS_HZ = [5, 6, 14, 15, 16, 17]  # on both sides of alpha
GLANCES_HZ = slice(1, 3)
FEWEST_FOR_AVERAGE = 4  # the average of fewer electrodes would cancel the rhythm itself
LEAST_POWER = 1e-6

FEATURES = ("back_alpha", "back_flanks", "front_theta", "glances")


@dataclass(frozen=True, eq=False)
class Scalp:
    """Masks over a montage's electrodes."""

    back: NDArray[np.bool_]
    front: NDArray[np.bool_]
    temples: NDArray[np.bool_]  # eyes that move sideways drive these two apart

    @classmethod
    def of(cls, montage: Montage) -> "Scalp":
        back, front = montage.named(BACK), montage.named(FRONT)
        # Where the names say nothing, every electrode stands in.
        return cls(back | ~back.any(), front | ~front.any(), montage.named(TEMPLES))


def features(frame: Frame, scalp: Scalp, good: NDArray[np.bool_]) -> NDArray[np.float64]:
    """A value for each of FEATURES; NaN for one whose electrodes are absent or out of contact."""
    spectrum = frame.spectrum[: max(FLANKS_HZ) + 1]
    if len(good) >= FEWEST_FOR_AVERAGE and (count := np.count_nonzero(good)):
        spectrum = spectrum - (spectrum.compress(good, axis=1).sum(axis=1) / count)[:, None]
    powers = power(spectrum)
    back, temples = powers[:, scalp.back & good], spectrum[GLANCES_HZ, scalp.temples & good]
    glances = power(temples[:, 1:] - temples[:, :-1])
    bands = (back[ALPHA_HZ], back.take(FLANKS_HZ, axis=0), powers[THETA_HZ, scalp.front & good], glances)
    return np.log([band.sum() / band.size + LEAST_POWER if band.size else np.nan for band in bands])
