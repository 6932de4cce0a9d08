"""A pilot's unfinished calibrations. Starting one never costs another."""

import itertools
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from heed_cockpit.calibration.plan import Choices
from heed_cockpit.calibration.screen import Action
from heed_cockpit.calibration.signals import Finding
from heed_cockpit.calibration.takes import Takes
from heed_cockpit.pilots import Pilot

MOST_OFFERED = 2
PASSED_OVER = "passed-over"  # an empty file, in one that was left for another that then gave a profile
FRESH_REFIT_S = 600.0  # after that, the band is unlikely to sit as it did


class Shelf:
    def __init__(self, pilot: Pilot, choices: Choices, given: Collection[str]) -> None:
        """`given` names the choices that the pilot made on the command line."""
        self._pilot, self._choices, self._given = pilot, choices, given
        self._name = (
            "unfinished"
            + "-hands-free" * choices.hands_free
            + "-tilt" * choices.tilt
            + "-refit" * choices.refit
        )
        folders = [*pilot.folder.glob(self._name), *pilot.folder.glob(f"{self._name}-[0-9]*")]
        found = filter(None, map(Takes.unfinished, folders))
        self._found = sorted(found, key=lambda takes: (bool(self._clashes(takes)), -_newest(takes)))

    def begin(self, choices: Choices) -> Takes:
        names = itertools.chain([self._name], (f"{self._name}-{number}" for number in itertools.count(2)))
        folder = next(folder for name in names if _is_free(folder := self._pilot.folder / name))
        return Takes.begin(folder, choices, self._pilot.profile)

    def clear_away(self, finished: Takes) -> None:
        """Remove a calibration that gave a profile, and the earlier tries at the very same one."""
        for takes in self._found:
            if replace(takes.choices, seed=0, positions=False) == replace(
                finished.choices, seed=0, positions=False
            ):
                takes.remove()
            elif _has_same_devices(takes.choices, finished.choices):
                with suppress(OSError):
                    (takes.folder / PASSED_OVER).touch()
        finished.remove()

    def offered(self, now: float) -> dict[tuple[str, ...], Takes]:
        """What can be resumed, by the subjects of its action."""
        alike = [takes for takes in self._found if _has_same_devices(takes.choices, self._choices)]
        fresh = [t for t in alike if not self._choices.refit or 0 <= now - _newest(t) < FRESH_REFIT_S]
        return {(t.folder.name,) if index else (): t for index, t in enumerate(fresh[:MOST_OFFERED])}

    def actions(self, now: float, afresh: Action) -> tuple[Action, ...]:
        """The first is the usual answer: to resume, unless that would overrule the pilot."""
        offered = self.offered(now)
        resumes = [
            Action("resume", f"Resume{' the other' * bool(subjects)} ({_progress(takes)})", subjects)
            for subjects, takes in offered.items()
        ]
        if not offered:
            return (afresh,)
        if self._clashes(offered[()]):
            return Action("next", "Start with the new options"), *resumes
        if self._choices.refit or (offered[()].folder / PASSED_OVER).exists():
            return afresh, *resumes
        return resumes[0], Action("next", "Start again"), *resumes[1:]

    def findings(self, now: float) -> Iterator[Finding]:
        for takes in self.offered(now).values():
            if clashes := self._clashes(takes):
                yield Finding(
                    f"The unfinished calibration ({_progress(takes)}) has {clashes}. Resuming keeps that.",
                    "warn",
                )
        for takes in self._found:
            if not (self._choices.refit or _has_same_devices(takes.choices, self._choices)):
                devices = ("simulated devices" if takes.choices.simulated else "real devices") + (
                    " and a headset" if takes.choices.headset else " and no headset"
                )
                yield Finding(
                    f"An unfinished calibration ({_progress(takes)}) is kept. It resumes with {devices}."
                )

    def _clashes(self, takes: Takes) -> str:
        pairs = ((name, getattr(takes.choices, name), getattr(self._choices, name)) for name in self._given)
        return " and ".join(
            f"--{name} {_text(old)}, not {_text(new)}" for name, old, new in pairs if old != new
        )


def _is_free(folder: Path) -> bool:
    """Takes that this version cannot read are still somebody's."""
    return not any(folder.glob("*.npz"))


def _has_same_devices(one: Choices, other: Choices) -> bool:
    return (one.headset, one.simulated) == (other.headset, other.simulated)


def _newest(takes: Takes) -> float:
    return max(take.start for take in takes.done.values())


def _progress(takes: Takes) -> str:
    return f"{len(takes.done) - len(takes._unwanted)} of {len(takes.trials)} done"


def _text(value: object) -> str:
    return ",".join(value) if isinstance(value, tuple) else f"{value:g}"
