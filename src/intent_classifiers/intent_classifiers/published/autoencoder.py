"""`autoencoder` (Datta, 2022): a sample that cannot be rebuilt from attentive ones is distracted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from heed_node import schema
from intent_classifiers.distraction.model import Fitted
from intent_classifiers.distraction.section import DistractionSection
from intent_classifiers.eeg.frames import Frame
from intent_classifiers.eeg.montage import Montage
from intent_classifiers.network import Network, misfit
from intent_classifiers.part import Job
from intent_classifiers.published.extra import require_torch
from intent_classifiers.published.scaling import Scaling

EPOCHS, BATCH = 70, 20
NETWORK = "autoencoder"
SIGN = "unusual_eeg"
SMALLEST_DEVIATION = 1e-9


@dataclass(frozen=True)
class Settings:
    scaling: Scaling
    mean_error: float  # of the attentive samples
    deviation: float = schema.setting(1.0, "Of their errors.", within=(SMALLEST_DEVIATION, 1))
    threshold: float = schema.setting(1.0, "In deviations above the mean error.", within=(0.01, 100))


class Reconstruction:
    def __init__(self, settings: Settings, network: Network) -> None:
        self._settings, self._network = settings, network

    def step(self, frame: Frame, good: NDArray[np.bool_], attentive: bool) -> dict[str, float]:
        settings = self._settings
        samples = settings.scaling(_new_samples(frame))
        error = float(_errors(samples, self._network(samples)).mean())
        return {SIGN: (error - settings.mean_error) / (settings.threshold * settings.deviation)}

    def reset(self) -> None:
        """Each sample stands alone."""


def load(section: DistractionSection, network: Callable[[str], Network], where: str) -> Reconstruction:
    settings = schema.parse(Settings, section.settings, f"{where}: distraction.settings")
    autoencoder = network(NETWORK)
    values = len(section.montage.electrodes) + len(section.montage.gyro)
    if not settings.scaling.fits(values) or np.shape(autoencoder(np.zeros((1, values)))) != (1, values):
        raise misfit(where, "distraction")
    return Reconstruction(settings, autoencoder)


def fit(job: Job, montage: Montage, attentive: Sequence[Frame]) -> Fitted:
    require_torch("autoencoder")
    import torch

    from intent_classifiers.published import architectures, pytorch

    raw = np.concatenate([_new_samples(frame) for frame in attentive])
    electrodes = len(montage.electrodes)
    scaling = Scaling.of(raw, (slice(electrodes), slice(electrodes, None)))
    samples = scaling(raw)
    with pytorch.seeded(job.seed):
        network = architectures.autoencoder(samples.shape[1])
        pytorch.train(
            network,
            samples,
            samples,
            torch.nn.L1Loss(),
            epochs=job.epochs or EPOCHS,
            batch=BATCH,
            progress=lambda share: job.progress(f"learning {len(samples):,} attentive samples", share),
        )
        errors = _errors(samples, pytorch.predict(network, samples))
        exported = pytorch.export(network, samples)
    settings = Settings(scaling, float(errors.mean()), max(float(errors.std()), SMALLEST_DEVIATION))
    return Fitted(settings, {NETWORK: exported})


def _new_samples(frame: Frame) -> NDArray:
    return np.hstack([frame.electrodes[-frame.hop :], frame.gyro[-frame.hop :]])


def _errors(samples: NDArray, rebuilt: NDArray) -> NDArray:
    return np.abs(rebuilt - samples).mean(axis=1)
