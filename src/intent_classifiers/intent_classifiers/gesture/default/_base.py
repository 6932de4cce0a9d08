"""The base model: how a movement varies between repetitions, and from other movements, in many people."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from heed_node.files import staged
from intent_classifiers.gesture.default._verifier import SPANS

FILE = Path(__file__).with_name("_base.json")
CHANNELS = 8


@dataclass(frozen=True, eq=False)
class Spreads:
    """Covariances of flat patterns."""

    within: NDArray  # among the repetitions of one movement
    between: NDArray  # among one person's movements


def covariance(deviations: NDArray) -> NDArray:
    return deviations.T @ deviations / len(deviations)


def usual_spreads(channels: int, is_emg: bool) -> Spreads:
    """The base model's, for a ring like the Myo's. Another sensor's channels count as independent."""
    blocks = _shipped()
    if not (is_emg and channels == CHANNELS):
        common = blocks[..., 2:-1].mean(axis=-1, keepdims=True)
        blocks = common + (blocks[..., :1] - common) * (np.arange(channels) == 0)
    apart = (np.arange(channels)[:, None] - np.arange(channels)) % channels
    return Spreads(*blocks[..., apart].swapaxes(2, 3).reshape(2, SPANS * channels, -1))


def write(people: Sequence[Spreads], weights: Sequence[float], credit: str, path: Path = FILE) -> None:
    """Everybody wears the band differently, so only how far apart two electrodes are is kept."""
    mean = np.average([[person.within, person.between] for person in people], axis=0, weights=weights)
    rings = mean.reshape(2, SPANS, CHANNELS, SPANS, CHANNELS).swapaxes(2, 3)
    each = np.arange(CHANNELS)
    pairs = rings[..., each, (each + each[:, None]) % CHANNELS] + rings[..., each, each - each[:, None]]
    within, between = (pairs.mean(axis=-1) / 2).round(5).tolist()
    content = {"credit": credit, "people": len(people), "within": within, "between": between}
    lines = (f' "{key}": {json.dumps(value)}' for key, value in content.items())
    with staged(path, force=True) as stage:
        stage.write_text("{\n" + ",\n".join(lines) + "\n}\n")


@cache
def _shipped() -> NDArray:
    """(Within, between) x span x span x electrodes apart."""
    content = json.loads(FILE.read_text())
    return np.array([content["within"], content["between"]])
