"""What the cnn's decisions rested on: blank a sliding patch of its input, and see its confidence fall."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from heed_node.errors import HeedError
from intent_classifiers.gesture.labels import is_command, ordered
from intent_classifiers.part import Job
from intent_classifiers.profile import Profile
from intent_classifiers.published.cnn import SPAN_S, CnnRecogniser
from intent_classifiers.published.examples import cut
from signal_sync.streams import Recording

PATCH_STEPS = 10  # 0.2 s of one channel
FORMATS = (".png", ".svg", ".pdf")
PANELS_ACROSS = 3


def check_request(profile: Profile, picture: Path) -> None:
    if (model := profile.require("gesture").model) != "cnn":
        raise HeedError(
            f"{profile.where}: its gesture model is {model!r:.40}, and only cnn has an occlusion map. "
            "Train with --gesture-model cnn."
        )
    if picture.suffix.lower() not in FORMATS:
        raise HeedError(f"{picture}: is not a picture's name. End it with {', '.join(FORMATS)}.")


def occlusion_maps(profile: Profile, recordings: Sequence[Recording]) -> dict[str, NDArray]:
    """For each command, channel x step: the mean probability lost, at the moment of each cue's decision."""
    recogniser = CnnRecogniser(profile)
    job = Job(recordings, profile.manifest.window)
    maps: dict[str, list[NDArray]] = {}
    for repetition in cut(job, recogniser, with_imu=False):
        gesture, seconds = repetition.cue.name, repetition.inputs[repetition.cued]
        if is_command(gesture) and gesture in recogniser.labels:
            wanted = recogniser.labels.index(gesture)
            for first in seconds[recogniser.probabilities(seconds).argmax(axis=1) == wanted][:1]:
                maps.setdefault(gesture, []).append(_losses(recogniser, first, wanted))
    if not maps:
        raise HeedError(
            f"{job.source}: no cued gesture was recognised, so there is no decision to explain. "
            "Leave out --occlusion to see the scores."
        )
    return {gesture: np.mean(maps[gesture], axis=0) for gesture in ordered(maps) if gesture in maps}


def draw(maps: Mapping[str, NDArray], picture: Path) -> None:
    from matplotlib.figure import Figure

    across, down = min(len(maps), PANELS_ACROSS), math.ceil(len(maps) / PANELS_ACROSS)
    figure = Figure(figsize=(1.2 + 3.2 * across, 0.6 + 2.2 * down), layout="constrained")
    limit = max(float(np.abs(losses).max()) for losses in maps.values())
    for place, (gesture, losses) in enumerate(maps.items(), start=1):
        axes = figure.add_subplot(down, across, place, yticks=range(1, len(losses) + 1))
        extent = (-SPAN_S, 0, len(losses) + 0.5, 0.5)
        image = axes.imshow(losses, cmap="RdBu_r", vmin=-limit, vmax=limit, aspect="auto", extent=extent)
        axes.set_title(gesture, parse_math=False)
    figure.supxlabel("seconds from the decision")
    figure.supylabel("channel")
    figure.colorbar(image, ax=figure.axes, label="probability lost when blanked")
    figure.savefig(picture)


def _losses(recogniser: CnnRecogniser, second: NDArray, wanted: int) -> NDArray:
    probabilities = recogniser.probabilities(np.array([second, *_blanked(second)]))[:, wanted]
    return (probabilities[0] - probabilities[1:]).reshape(second.shape)


def _blanked(second: NDArray) -> Iterator[NDArray]:
    for channel, step in np.ndindex(*second.shape):
        copy = second.copy()
        copy[channel, max(0, step - PATCH_STEPS // 2) : step + PATCH_STEPS // 2] = 0
        yield copy
