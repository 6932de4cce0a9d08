"""From eye pictures to points on the screen, and to a fault when the pictures stop."""

from collections.abc import Callable
from typing import NamedTuple

from gaze_tracker.calibration import Calibration
from gaze_tracker.ellipse import Ellipse
from gaze_tracker.eye import Eye, EyeWatcher, Sighting
from gaze_tracker.pupil import Picture

SILENCE_CHECK_S = 0.05
NOWHERE = (float("nan"), float("nan"))


class Look(NamedTuple):
    eye: Eye
    point: tuple[float, float] | None  # None without a calibration, and NOWHERE without a pupil
    pupil: Ellipse | None
    fault: str


class Tracker:
    def __init__(self, calibration: Calibration | None, publish: Callable[[float, Look], None]) -> None:
        self.calibration = calibration
        self.size: tuple[int, int] | None = None  # of the newest picture
        self.watcher = EyeWatcher()
        self._publish = publish

    @property
    def usable_calibration(self) -> Calibration | None:
        """Pictures of another size come from another camera, or another crop."""
        known = self.calibration
        return known if known and self.size in (None, (known.width, known.height)) else None

    def see(self, now: float, taken: float, picture: Picture) -> None:
        self.size = (picture.shape[1], picture.shape[0])
        self._publish(taken, self._look(self.watcher.see(now, picture)))

    def check_silence(self, now: float) -> None:
        if sighting := self.watcher.silence(now):
            self._publish(now, self._look(sighting))

    def _look(self, sighting: Sighting) -> Look:
        point, pupil = None, sighting.pupil
        if calibration := self.usable_calibration:
            point = calibration.point(pupil.x, pupil.y) if pupil else NOWHERE
        return Look(sighting.eye, point, pupil, sighting.fault)
