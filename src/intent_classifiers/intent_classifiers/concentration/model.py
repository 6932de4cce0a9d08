"""Fit the spatial patterns and the SVM."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC

from intent_classifiers.concentration.detector import PATTERNS, SVM
from intent_classifiers.concentration.features import log_spectra
from intent_classifiers.eeg.linear import linear_network

PAIRS = 4  # of patterns: those strongest at rest, and those strongest in concentration
SHRINKAGE = 0.03
SVM_C = 0.03
HEADROOM = 1.0  # natural logs of power, above nearly all that concentration gave


@dataclass(frozen=True, eq=False)
class Model:
    """It takes band-passed frames as one array: frame, sample, electrode."""

    rate: float
    patterns: NDArray  # electrodes x patterns
    weights: NDArray
    bias: NDArray
    ceilings: NDArray

    @classmethod
    def fit(cls, frames: NDArray, concentrating: NDArray[np.bool_], rate: float) -> "Model":
        patterns = _spatial_patterns(frames[concentrating], frames[~concentrating])
        spectra = _spectra(frames, patterns, rate)
        table = spectra.reshape(len(frames), -1)
        scaler = StandardScaler().fit(table)
        svm = LinearSVC(C=SVM_C, dual=False, class_weight="balanced")
        svm.fit(scaler.transform(table), concentrating)
        weights = (svm.coef_ / scaler.scale_).T
        ceilings = np.percentile(spectra[concentrating].mean(axis=2), 99, axis=0) + HEADROOM
        return cls(rate, patterns, weights, svm.intercept_ - scaler.mean_ @ weights, ceilings)

    def results(self, frames: NDArray) -> NDArray[np.bool_]:
        """Whether each frame reads as concentration, before confirmation."""
        spectra = _spectra(frames, self.patterns, self.rate)
        scores = spectra.reshape(len(frames), -1) @ self.weights + self.bias
        return (scores[:, 0] > 0) & (spectra.mean(axis=2) <= self.ceilings).all(axis=1)

    def networks(self, frames: NDArray) -> dict[str, bytes]:
        """As ONNX, checked on these frames."""
        table = _spectra(frames, self.patterns, self.rate).reshape(len(frames), -1)
        return {
            PATTERNS: linear_network(self.patterns, np.zeros(len(self.ceilings)), np.vstack(list(frames))),
            SVM: linear_network(self.weights, self.bias, table),
        }


def _spatial_patterns(first: NDArray, second: NDArray) -> NDArray:
    """Common spatial patterns: the mixes of electrodes whose power differs most between two states."""
    one, other = _covariance(first), _covariance(second)
    ridge = SHRINKAGE * np.eye(len(one)) * np.trace(one + other) / (2 * len(one))
    _, mixes = eigh(one + ridge, one + other + 2 * ridge)
    return mixes if len(one) <= 2 * PAIRS else np.hstack([mixes[:, :PAIRS], mixes[:, -PAIRS:]])


def _covariance(frames: NDArray) -> NDArray:
    covariances = frames.transpose(0, 2, 1) @ frames / frames.shape[1]
    # Loud frames count for less, so that one artefact cannot make a pattern.
    return np.average(covariances, axis=0, weights=np.trace(covariances, axis1=1, axis2=2) ** -0.5)


def _spectra(frames: NDArray, patterns: NDArray, rate: float) -> NDArray:
    """By frame, pattern and frequency."""
    side_by_side = np.hstack(list(frames @ patterns))
    return log_spectra(side_by_side, rate).reshape(len(frames), patterns.shape[1], -1)
