"""A calibration's training, followed from a thread so that the page stays alive, and what is kept of it."""

import threading
from collections.abc import Mapping
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path

from heed_cockpit._attention import hands_free_folder, hands_free_profile
from heed_cockpit.calibration.plan import GAZE, Choices
from heed_cockpit.calibration.takes import Takes
from heed_cockpit.calibration.trainer import Trainer
from heed_cockpit.pilots import Pilot, _chosen_name, _tilt_mark, default_pilot
from heed_node.errors import HeedError
from intent_classifiers.part import Section
from intent_classifiers.parts import FORMAT, Manifest
from intent_classifiers.profile import Profile
from signal_sync.window import WindowShape


@dataclass(frozen=True)
class Outcome:
    sections: Mapping[str, Section]  # the parts that this calibration taught
    dwell: bool  # concentration is not usable as a click
    saved: bool


class Training:
    def __init__(self, takes: Takes, pilot: Pilot) -> None:
        self.doing, self.share = "starting", 0.0
        self.outcome: Future[Outcome] = Future()
        only_gaze = all(trial.stage == GAZE for trial in takes.trials)
        self._trainer = None if only_gaze else Trainer(takes.folder)
        self._thread = threading.Thread(target=self._work, args=(takes, pilot), name="training")
        self._thread.start()

    def cancel(self) -> None:
        if self._trainer:
            self._trainer.stop()
        self._thread.join()

    def _report(self, doing: str, share: float) -> None:
        self.doing, self.share = doing, share

    def _work(self, takes: Takes, pilot: Pilot) -> None:
        try:
            self.outcome.set_result(self._train(takes, pilot))
        except Exception as error:  # it belongs to whoever asks for the outcome
            self.outcome.set_exception(error)

    def _train(self, takes: Takes, pilot: Pilot) -> Outcome:
        if not self._trainer:
            return _without_training(takes.choices, pilot)
        new = self._trainer.wait(self._report)
        taught = {"gesture": new.require("gesture")} if takes.choices.refit else new.manifest.sections
        old = _present_profile(pilot)
        rival = hands_free_profile(old) if old and takes.choices.hands_free else old
        if saved := not _is_a_loss(new, rival):
            _save(new, old, pilot, takes.choices)
        return Outcome(taught, _needs_dwell(new), saved)


def _without_training(choices: Choices, pilot: Pilot) -> Outcome:
    """The gaze tracker keeps its own calibration, but a flight still needs a profile to name."""
    if not pilot.profile.exists():
        _save(
            Profile(pilot.profile, Manifest(FORMAT, WindowShape(), choices.simulated)), None, pilot, choices
        )
    return Outcome({}, not choices.headset or _needs_dwell(Profile.load(pilot.profile)), saved=True)


def _needs_dwell(profile: Profile) -> bool:
    return not (profile.manifest.concentration and profile.manifest.concentration.usable)


def _present_profile(pilot: Pilot) -> Profile | None:
    """It may be newer than this calibration's first take. Calibrating anew is the remedy for a broken one."""
    try:
        return Profile.load(pilot.profile)
    except HeedError:
        return None


def _is_a_loss(new: Profile, old: Profile | None) -> bool:
    """Whether a part that could be flown with would give way to one that cannot."""
    before = old.manifest.sections if old and old.manifest.simulated == new.manifest.simulated else {}
    # Poor concentration is no loss: a dwell of the gaze stands in for it.
    return any(
        section.too_poor and name != "concentration" and name in before and not before[name].too_poor
        for name, section in new.manifest.sections.items()
    )


def _save(new: Profile, old: Profile | None, pilot: Pilot, choices: Choices) -> None:
    """The parts that this calibration did not touch, such as another mode's, carry over."""
    default = default_pilot()
    owners = dict.fromkeys(new.manifest.sections, new)
    if old and (old.manifest.window, old.manifest.simulated) == (new.manifest.window, new.manifest.simulated):
        owners = dict.fromkeys(old.manifest.sections, old) | owners
        if old.manifest.distraction and new.manifest.distraction and not choices.refit:
            if choices.hands_free and old.manifest.gesture:
                owners["distraction"] = old
                _write(hands_free_folder(pilot.profile), new, dict.fromkeys(new.manifest.sections, new))
            elif not choices.hands_free and old.manifest.concentration and hands_free_profile(old) is old:
                _write(
                    hands_free_folder(pilot.profile),
                    old,
                    dict.fromkeys(("distraction", "concentration"), old),
                )
    _write(pilot.profile, new, owners)
    if choices.tilt and not choices.refit:
        _tilt_mark(pilot.profile).touch()
    elif not (choices.hands_free or choices.refit):
        _tilt_mark(pilot.profile).unlink(missing_ok=True)
    _settle_default(default, pilot, new.manifest.simulated)


def _write(folder: Path, like: Profile, owners: Mapping[str, Profile]) -> None:
    """A profile with each of these parts from its owner."""
    sections = {name: owner.require(name) for name, owner in owners.items()}
    manifest = Manifest(FORMAT, like.manifest.window, like.manifest.simulated, **sections)
    Profile.save(folder, manifest, {name: owner.networks(name) for name, owner in owners.items()}, force=True)


def _settle_default(before: Pilot | None, pilot: Pilot, simulated: bool) -> None:
    """A real pilot takes the place only if it is vacant, or a simulated one had it for want of another."""
    held = _present_profile(before) if before else None
    if before and (_chosen_name() or not (held and held.manifest.simulated)):
        before.make_default()
    elif not simulated:
        pilot.make_default()
