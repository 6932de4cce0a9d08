"""Practice on the page: when the course is offered, what is shown of it, and whose runs they are."""

import math
from dataclasses import asdict
from typing import Any

from heed_cockpit import _progress
from heed_cockpit._lap import Lap, directions
from heed_cockpit._progress import KEYBOARD, Run
from heed_cockpit.instruments import Instruments
from heed_cockpit.pilots import Pilot, calibrated_pilots
from heed_node.errors import HeedError
from heed_recordings.course import Point

STEERED = ("hovering", "moving", "manual")  # the supervisor's states in which the flying is the pilot's
NOBODY = "Runs are kept only for a pilot from heed calibrate."


class Practice:
    """Only `file` waits for the disk. The caller keeps the other methods to one thread at a time."""

    def __init__(self, pilot: str) -> None:
        self.is_open = False
        self._pilot = Pilot(pilot)
        self._simulator = self._barred = self._simulated_pilot = False
        self._state = self._mode = self._directions = ""
        self._by_keys = False
        self._lap, self._view = Lap(), Instruments()
        self._flown: list[Run] = []  # since Heed started
        self._kept = 0  # how many of those are on disk
        self._filed: int | None = None  # how many there were when `file` last did its work
        self._history: list[Run] = []
        self._problem = ""

    @property
    def offered(self) -> bool:
        return self._simulator and not self._barred

    def on_drone(self, real: bool) -> None:
        self._simulator = not real
        self._bar(real)

    def on_rig(self, simulated_pilot: bool, replay: bool) -> None:
        self._simulated_pilot = simulated_pilot
        self._bar(replay)

    def set_open(self, wanted: bool) -> None:
        if self.is_open != (wanted and self.offered):
            self._end_lap()
            self._view.clear()
            self.is_open, self._filed = not self.is_open, None

    def on_state(self, state: str, mode: str) -> None:
        if state not in STEERED:
            self._end_lap()
        self._state, self._mode = state, mode
        self._by_keys |= state == "manual"

    def on_pose(self, now: float, stamp: float, point: Point, yaw: float) -> None:
        if not (self.is_open and all(map(math.isfinite, (*point, yaw)))):
            return
        if self._state in STEERED:
            self._lap.fly(stamp, point)
            if self._lap.finished:
                self._end_lap()
                self._lap.fly(stamp, point)
            if self._lap.waiting:
                self._by_keys = self._state == "manual"
                self._view.clear()
        x, y, z = point
        self._view.note_position(now, x, y, z, yaw)
        self._directions = directions(point, yaw, self._lap.goal)

    def snapshot(self, now: float) -> dict[str, Any]:
        if not self.is_open:
            return {"practice": {"open": False} if self.offered else None}
        lap, steered = self._lap, self._state in STEERED
        goal = f"Target {lap.reached + 1} of {len(lap.course.targets)}" if lap.begun else "Go to the start"
        practice = {
            "open": True,
            "course": asdict(lap.course),
            "next": lap.reached + 1 if lap.begun else 0,
            "goal": goal if steered else "Take off to begin",
            "directions": self._directions if steered else "",
            "seconds": lap.seconds,
            "runs": len(self._flown),
            "result": _in_words(self._flown[-1]) if self._flown else [],
            "standings": list(_progress.standings(self._history)),
            "problem": self._problem,
        }
        return {"practice": practice, "true_position": self._view.snapshot(now).get("position")}

    def summary(self) -> list[str]:
        lines = [f"Practice, {line}" for line in _progress.standings(self._flown)]
        return [*lines, self._problem] if self._kept < len(self._flown) else lines

    def file(self) -> None:
        """Keep new runs, and read the pilot's history. A run that could not be kept is tried again later."""
        flown = self._flown.copy()
        if self._filed == len(flown) or not (self.is_open or flown):
            return
        self._filed = len(flown)
        if self._pilot not in calibrated_pilots():
            self._history, self._problem = flown, NOBODY
            return
        problems = []
        try:
            for run in flown[self._kept :]:
                _progress.keep(self._pilot, run)
                self._kept += 1
        except HeedError as error:
            problems.append(f"A run is not kept yet. {error}")
        stored, unread = _progress.read_runs(self._pilot)
        problems += [f"A run is left out. {problem}" for problem in unread]
        self._history, self._problem = stored + flown[self._kept :], next(iter(problems), "")

    def _bar(self, barred: bool) -> None:
        self._barred |= barred
        if self._barred:
            self.set_open(False)

    def _end_lap(self) -> None:
        if self._lap.reached:
            mode = KEYBOARD if self._by_keys else self._mode
            self._flown.append(Run(self._lap.measures(), mode, self._simulated_pilot and not self._by_keys))
        self._lap = Lap()


def _in_words(run: Run) -> list[str]:
    flown = run.measures
    outcome = "Finished" if run.finished else f"Reached {flown.reached} of {flown.targets}"
    length = flown.normalised_path_length
    path = f"{flown.distance_m:.1f} m" + (f", {length:.2f} times the straight way" if length else "")
    return [f"{outcome} in {flown.time_s:.1f} s", f"{flown.success_rate:.0%} of targets on time. {path}."]
