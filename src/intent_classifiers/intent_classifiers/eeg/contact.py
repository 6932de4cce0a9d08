"""Tell from the signal which electrodes touch the scalp."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from intent_classifiers.eeg.frames import Frame
from intent_classifiers.eeg.montage import Montage
from intent_classifiers.eeg.spectra import power

FLOOR_HZ = slice(14, 31)  # above alpha and blinks, below the mains
FLAT = 1e-3  # uV^2/Hz; a scalp gives tens of times this at least
NOISY = 30.0  # times the usual floor, at which closed eyes would no longer show
WILD_UV = 2000.0  # a blink is a tenth of this


def noise_floors(spectrum: NDArray[np.complex128]) -> NDArray[np.float64]:
    """The median over frequencies, which a narrow line of interference does not raise."""
    ranked = np.sort(power(spectrum[FLOOR_HZ]), axis=0)
    return ranked[len(ranked) // 2]


def touching(frame: Frame, montage: Montage) -> NDArray[np.bool_]:
    """For each electrode: it is not flat, not swinging wildly, and not far noisier than at calibration."""
    floors, usual = noise_floors(frame.spectrum), np.fromiter(montage.floors.values(), float)
    return (floors > FLAT) & (floors < NOISY * usual) & (np.ptp(frame.electrodes, axis=0) < WILD_UV)


def contact_fault(montage: Montage, good: Iterable[bool]) -> str:
    poor = [name for name, fine in zip(montage.floors, good, strict=True) if not fine]
    return f"poor contact at {', '.join(poor)}"
