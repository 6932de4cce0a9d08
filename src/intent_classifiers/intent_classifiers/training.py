"""Build a profile from whatever streams and labels the recordings hold."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from heed_node.errors import HeedError, suggestion
from intent_classifiers.models import MODELS_BY_PART
from intent_classifiers.part import Job, Progress, Section, Trained, resolve
from intent_classifiers.parts import FORMAT, PARTS, Manifest
from intent_classifiers.profile import Profile, check_destination
from signal_sync.streams import Recording
from signal_sync.window import WindowShape


def train_profile(
    recordings: Sequence[Recording],
    out: Path,
    *,
    base: Profile | None = None,
    models: Mapping[str, str] | None = None,
    seed: int = 0,
    epochs: int | None = None,
    false_per_hour: float | None = None,
    force: bool = False,
    progress: Progress = lambda _doing, _share: None,
) -> Profile:
    """Train every part that the recordings allow, and write the profile to `out`.

    `models` names a model for some parts. A part of `base` is adapted where the recordings allow, and
    kept otherwise. Each section of the result's manifest holds its held-out scores.
    """
    check_destination(out, force)
    models = models or {}
    for name in models:
        if name not in PARTS:
            raise HeedError(f"a profile has no part {name!r}. {suggestion(name, PARTS)}")
    if epochs is not None:
        _require_epochs({**_models_of(base.manifest.sections if base else {}), **models})
    window = base.manifest.window if base else WindowShape()
    source = Job(recordings).source
    trained: dict[str, Trained] = {}
    for index, (name, part) in enumerate(PARTS.items()):
        job = Job(
            recordings, window, models.get(name), base, seed, _stage(progress, index), epochs, false_per_hour
        )
        train = resolve(part.train)
        # More threads gain little at these sizes, and would make the result depend on the machine.
        with threadpool_limits(1):
            result = train(job)
        if result:
            trained[name] = result
        elif name in models:
            raise HeedError(f"{source}: lacks the streams or labels to train a {name} model.")
    if not trained:
        raise HeedError(
            f"{source}: nothing to learn from. A recording needs labels: gestures with EMG or MMG, "
            "or mental states with EEG. To learn other labels from EEG, pass --event-model default."
        )
    if epochs is not None:  # the part of `base` that has epochs may have found nothing to learn from
        _require_epochs(_models_of({name: part.section for name, part in trained.items()}))
    if false_per_hour is not None and "gesture" not in trained:
        raise HeedError(f"--false-per-hour: {source} has no gestures to learn. Leave it out.")
    kept = _kept(base, trained) if base else {}
    sections: dict[str, Any] = {name: part.section for name, part in (kept | trained).items()}
    simulated = any(recording.simulated for recording in recordings) or bool(base and base.manifest.simulated)
    networks = {name: part.networks for name, part in (kept | trained).items()}
    profile = Profile.save(out, Manifest(FORMAT, window, simulated, **sections), networks, force=force)
    progress("done", 1.0)
    return profile


def _models_of(sections: Mapping[str, Section]) -> dict[str, str]:
    return {part: vars(section)["model"] for part, section in sections.items() if part in MODELS_BY_PART}


def _require_epochs(chosen: Mapping[str, str]) -> None:
    """`chosen` names the model of each part."""
    having = [
        (part, name) for part, models in MODELS_BY_PART.items() for name in models if models[name].has_epochs
    ]
    if not any(choice in having for choice in chosen.items()):
        names = ", ".join(dict.fromkeys(name for _, name in having))
        raise HeedError(
            f"--epochs: no model that this trains has epochs. Leave it out, or choose from: {names}."
        )


def _kept(base: Profile, trained: Mapping[str, Trained]) -> dict[str, Trained]:
    sections = base.manifest.sections
    return {name: Trained(sections[name], base.networks(name)) for name in sections if name not in trained}


def _stage(progress: Progress, index: int) -> Progress:
    """Gestures come first and take longest, so each part gets most of what is left of the bar."""
    left = 0.25**index
    return lambda doing, share: progress(doing, 1 - left + 0.75 * left * share)
