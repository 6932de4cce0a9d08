"""The simulated pilot on a live clock: following a script or cues, and giving stamped samples."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from heed_node.schema import setting
from heed_node.vocabulary import DISCARD, GESTURE, HANDS_FREE, MODES, VOCABULARY
from heed_sim.pilot.body import Pilot, Span
from heed_sim.pilot.course import fly_course
from heed_sim.pilot.scripts import Scene, Script, demo, obey, wait
from signal_sync.streams import EEG, EMG, IMU, Stream

TICK_S = 0.02
EYE_PERIOD_S = 1 / 30
LONGEST_STALL_S = 2.0  # a clock that leaps further is not caught up with
FLIGHTS: dict[str, Callable[[Scene], Script]] = {"demo": demo, "course": fly_course}


@dataclass(frozen=True)
class Settings:
    script: str = setting(
        "demo",
        "Fly the demo or the course, follow the cue topic, or rest.",
        choices=("demo", "cues", "idle", "course"),
    )
    mode: str = setting(GESTURE, "How the pilot steers.", choices=MODES)
    seed: int = setting(0, "Chooses the noise, and how repetitions vary.", within=(0, 2**31 - 1))
    armband: bool = setting(True, "Publish what an armband would.")
    headset: bool = setting(True, "Publish what a headset would.")
    eye: bool = setting(False, "Publish what an eye camera would.")


class Performer:
    """Spans go in and come out on the clock that `now` is read from, not on the pilot's own."""

    def __init__(self, settings: Settings, now: float, announce: Callable[[Span], None]) -> None:
        self.body = Pilot(settings.seed, settings.mode)
        self.scene = Scene(self.body.do, mode=settings.mode)
        self.streams = (EMG, IMU) * settings.armband + (EEG,) * settings.headset
        self.progress = "waiting"
        self._origin = now  # when the pilot's own clock read 0
        self._script: Script = iter(())
        if settings.script in FLIGHTS:
            self.scene.announce = lambda span: announce(replace(span, start=span.start + self._origin))
            self._script = self._fly(FLIGHTS[settings.script](self.scene))

    def tick(self, now: float) -> dict[str, Stream]:
        scene = self.scene
        if not 0 <= now - self._origin - scene.now < LONGEST_STALL_S:
            self._origin = now - scene.now
        scene.now = now - self._origin
        next(self._script, None)
        chunks = self.body.sense(scene.now, self.streams)
        return {name: chunk.shifted(self._origin) for name, chunk in chunks.items()}

    def follow(self, cue: Span) -> None:
        """Raises on a cue that the pilot cannot act on."""
        if cue.label == DISCARD:
            return
        span = replace(cue, start=cue.start - self._origin)
        span.check()
        if self.scene.mode == HANDS_FREE and span.label in VOCABULARY:
            self._script = obey(self.scene, span)
        else:
            self.body.do(span)

    def _fly(self, flight: Script) -> Script:
        yield from wait(self.scene, math.inf, until=lambda: self.scene.state == "ready")
        self.progress = "flying"
        yield from flight
        self.progress = "done"
