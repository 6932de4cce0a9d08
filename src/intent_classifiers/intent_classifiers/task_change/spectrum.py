"""The space-delay eigenspectrum of a block of EEG, and its distance from those of other blocks."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from intent_classifiers.eeg.filters import CausalFilter
from intent_classifiers.eeg.spectra import fourier, power

HIGH_PASS_HZ = 4.0
MAINS_HZ = (50.0, 60.0)  # both, so that a profile may travel
NOTCH_QUALITY = 30.0
DELAYS = (1, 2, 3)  # samples
BANDS_HZ = ((4, 8), (8, 13), (13, 30))
FEWEST_FOR_AVERAGE = 4  # electrodes
SUDDEN_WEIGHT = 0.6  # of one block's own distance, so that a great change need not wait for a second block
TINY = 1e-9  # above the rounding errors that stand for an eigenvalue of zero


def block_filter(rate: float) -> CausalFilter:
    high_pass = signal.butter(4, HIGH_PASS_HZ, "highpass", fs=rate, output="sos")
    notches = [np.hstack(signal.iirnotch(hz, NOTCH_QUALITY, rate)) for hz in MAINS_HZ if hz < rate / 2]
    return CausalFilter(np.vstack([high_pass, *notches]))


def eigenspectrum(block: NDArray) -> NDArray[np.float64]:
    """Of a row a sample and a column an electrode: three eigenvalues for each electrode, largest first."""
    copies = np.hstack([block[max(DELAYS) - delay : len(block) - delay] for delay in DELAYS])
    standard = (copies - copies.mean(axis=0)) / np.maximum(copies.std(axis=0), TINY)
    return np.maximum(np.linalg.eigvalsh(standard.T @ standard / len(standard))[::-1], 0)


def distance(spectrum: NDArray, recent: Sequence[NDArray]) -> float:
    """From the median of the recent spectra, in their own usual distance from it: about 1 is no change.

    Eigenvalues span several decades, so their logarithms are compared.
    """
    logs = np.log(np.maximum([spectrum, *recent], TINY))
    newest, *others = np.linalg.norm(logs - np.median(logs[1:], axis=0), axis=1)
    return float(newest / max(np.median(others), TINY))


def _band_powers(block: NDArray, rate: float) -> NDArray[np.float64]:
    """Of each electrode against the average. Correlations alone hide a rhythm that grows at a few."""
    if block.shape[1] >= FEWEST_FOR_AVERAGE:
        block = block - block.mean(axis=1, keepdims=True)
    powers, hertz = power(fourier(block, rate)), np.fft.rfftfreq(len(block), 1 / rate)
    return np.concatenate([powers[(hertz >= low) & (hertz < high)].mean(axis=0) for low, high in BANDS_HZ])


def lasting_distance(blocks: Sequence[NDArray], spectra: Sequence[NDArray], rate: float) -> float:
    """Of the last two blocks from the rest, rhythms included. An artefact fills one block, a change both."""
    *earlier, former, newest = (
        np.concatenate([spectrum, _band_powers(block, rate)])
        for block, spectrum in zip(blocks, spectra, strict=True)
    )
    # The mean of two scatters less, so this keeps 1 for no change.
    lasting = float(np.sqrt(2)) * distance(np.sqrt(former * newest), earlier)
    return max(lasting, SUDDEN_WEIGHT * distance(spectra[-1], spectra[:-1]))
