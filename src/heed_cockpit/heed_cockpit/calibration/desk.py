"""A calibration's ROS shell: samples come in, cues go out, and the page sees the present screen."""

import dataclasses
import queue
import time
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any

import numpy as np
from gesture_msgs.msg import Contact, Cue, Eeg, Emg, GazePoint
from gesture_msgs.srv import CalibrateGaze
from sensor_msgs.msg import CompressedImage, Imu

from heed_cockpit._taps import Tap
from heed_cockpit.calibration.guide import Guide
from heed_cockpit.calibration.plan import PUPIL, Choices, Step
from heed_cockpit.calibration.readiness import Steering
from heed_cockpit.calibration.screen import Screen
from heed_cockpit.calibration.signals import Finding, Signals
from heed_cockpit.calibration.takes import Fixation
from heed_cockpit.pilots import Pilot
from heed_cockpit.relay import _COURSE, Relay
from heed_node import qos
from heed_node.errors import HeedError
from heed_node.probe import Probe
from heed_node.stamps import header, to_seconds
from signal_sync.messages import eeg_stream, emg_stream, imu_stream
from signal_sync.streams import EEG, EMG, IMU, Stream

EYE_CAMERA_RATE = 30.0
FAIR_GAZE_DEGREES = 2.0
FRESH_S = 1.0


class CalibrationDesk(Relay):
    """The probe's and the server's threads only queue work. The thread that calls `tick` does it."""

    def __init__(
        self,
        probe: Probe,
        pilot: Pilot,
        choices: Choices,
        simulate: Callable[[bool], None],
        given: Collection[str] = (),
    ) -> None:
        self._hands_free = choices.hands_free
        self._eye: tuple[float, bytes] | None = None
        super().__init__(probe.node, pilot=pilot.name)
        self._probe, self._simulate = probe, simulate
        self._signals = Signals()
        self._inbox: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self.guide = Guide(pilot, choices, self._signals, self, given)
        self._cues = probe.node.create_publisher(Cue, "cue", qos.STREAM)
        probe.watch(Emg, "myo/emg", partial(self._on_samples, EMG, emg_stream))
        probe.watch(Imu, "myo/imu", partial(self._on_samples, IMU, imu_stream))
        probe.watch(Eeg, "emotiv/eeg", partial(self._on_samples, EEG, eeg_stream))
        probe.watch(GazePoint, "gaze/point", self._on_gaze)
        probe.watch(Contact, "emotiv/contact", self._on_contact)
        self.tick()

    def tick(self) -> Screen:
        self.guide._see_page(self._watched)
        while not self._inbox.empty():
            self._inbox.get()()
        now = self._node.now()
        self.guide.tick(now)
        self._screen = self.guide.screen(now)
        return self._screen

    def snapshot(self, now: float) -> dict[str, Any]:
        guide = self.guide
        calibration = {
            **dataclasses.asdict(self._screen),
            "pilot": guide.pilot.name,
            "stages": guide.stages,
            "simulated": guide.choices.simulated,
            "headset": guide.choices.headset,
            "hands_free": guide.choices.hands_free,
        }
        return {**super().snapshot(now), "calibration": calibration}

    def picture(self, newer_than: float) -> bytes | None:
        if self._screen.exhibit == "fit" and self._eye and self._eye[0] > newer_than:
            return self._eye[1]
        return super().picture(newer_than) if self._is_flying else None

    def frames(self, place: int) -> tuple[int, list[bytes]] | None:
        return super().frames(place) if self._is_flying else None

    @property
    def _is_flying(self) -> bool:
        return self._screen.exhibit in ("flight", "regions")

    def _end(self, title: str, lines: Sequence[str]) -> None:
        self._ending = {"title": title, "lines": list(lines)}

    def _wanted_taps(self) -> dict[str, Tap]:
        taps = super()._wanted_taps()
        if self._pages and self._hands_free:
            taps["gaze/preview"] = Tap(CompressedImage, qos.COMMAND, self._on_preview)
        return taps

    def _on_preview(self, _arrival: float, picture: CompressedImage) -> None:
        self._eye = time.monotonic(), bytes(picture.data)

    def answer(self, action: str, subjects: tuple[str, ...]) -> None:
        if action == _COURSE:
            super().answer(action, subjects)
        else:
            self._inbox.put(lambda: self.guide.answer(action, subjects, self._node.now()))

    def cue(self, start: float, step: Step) -> None:
        x, y = step.target
        self._cues.publish(
            Cue(
                header=header(start), duration=step.duration, label=step.label, variant=step.variant, x=x, y=y
            )
        )

    def fit_gaze(self, fixations: Sequence[Fixation]) -> Finding:
        columns = zip(
            ("pupil_x", "pupil_y", "target_x", "target_y"), zip(*fixations, strict=True), strict=True
        )
        request = CalibrateGaze.Request(**{name: list(values) for name, values in columns})
        reply = self._probe.call(CalibrateGaze, "gaze/calibrate", request)
        if not reply.success:
            return Finding(f"Gaze: {reply.message}", "danger")
        tone = "good" if reply.error_degrees <= FAIR_GAZE_DEGREES else "warn"
        return Finding(f"Your gaze is placed to within {reply.error_degrees:.1f} degrees.", tone)

    def simulate(self, running: bool) -> None:
        super().answer(_COURSE, ())
        self._simulate(running)
        with self._taps.lock:
            self._taps.read()
            self._instruments.clear()

    def steering(self) -> Steering | None:
        """What the open page shows; None until the supervisor and the click are both there."""
        with self._taps.lock:
            self._taps.read()
            readings = self._instruments.snapshot(time.monotonic())
        fresh = {name: reading for name, reading in readings.items() if reading["age"] < FRESH_S}
        clicks = "concentration" in fresh or (self.guide.results and self.guide.results.dwell)
        if not (clicks and fresh.get("supervisor", {}).get("axes")):
            return None
        return Steering(
            region=fresh["supervisor"]["region"],
            axes=fresh["supervisor"]["axes"],
            eyes_closed=fresh.get("gaze", {}).get("eye") == GazePoint.CLOSED,
            concentrating=fresh.get("concentration", {}).get("concentrating", False),
        )

    def _on_samples(self, name: str, convert: Callable[[Any], Stream], message: Any) -> None:
        try:
            self._inbox.put(partial(self._signals.add, name, convert(message)))
        except HeedError as error:
            self._node.get_logger().warning(f"{name}: {error}", throttle_duration_sec=10)

    def _on_gaze(self, point: GazePoint) -> None:
        pupil = np.array([[point.pupil_x, point.pupil_y]], np.float32)
        if point.eye == GazePoint.OPEN and np.isfinite(pupil).all():
            chunk = Stream(np.array([to_seconds(point.header.stamp)]), pupil, ("x", "y"), EYE_CAMERA_RATE)
            self._inbox.put(partial(self._signals.add, PUPIL, chunk))

    def _on_contact(self, contact: Contact) -> None:
        levels = dict(zip(contact.channels, contact.level, strict=False))
        known = any(level != Contact.UNKNOWN for level in levels.values())
        poor = tuple(name for name, level in levels.items() if level == Contact.POOR)
        self._signals.poor_contacts = poor if known else None
