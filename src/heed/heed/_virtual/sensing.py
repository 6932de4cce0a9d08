"""From the pilot to the classifiers' decisions."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heed._virtual.world import Stamped, Station
from heed_node import schema
from heed_recordings.playback import CHUNK_S, CONTACT, Playback, _poor_electrodes
from intent_classifiers.distraction import detector as distraction
from intent_classifiers.eeg._live import LiveEeg
from intent_classifiers.gesture._live import LiveGestures
from intent_classifiers.profile import Profile
from signal_sync._live import LiveWindows
from signal_sync.aligner import PATIENCE_S, Aligner
from signal_sync.streams import EEG, EMG, IMU, MMG, Recording, Stream
from signal_sync.window import WindowShape

if TYPE_CHECKING:
    from heed_sim.pilot._performer import Performer
    from heed_sim.pilot.body import Span

Parameters = Mapping[str, Any]

LONGEST_CHUNK_S = 0.08
TOPICS = {EMG: "myo/emg", MMG: "myo/emg", IMU: "myo/imu", EEG: "emotiv/eeg", CONTACT: "emotiv/contact"}


class Sensors:
    def __init__(self, station: Station, names: tuple[str, ...]) -> None:
        self._publishers = {name: station.publisher(TOPICS[name]) for name in names}

    def publish(self, name: str, chunk: Stream) -> None:
        """The IMU and the contact come one sample to a message."""
        if name == CONTACT:
            messages: list[Any] = [_poor_electrodes(chunk.channels, row) for row in chunk.values]
        else:
            messages = [chunk[index : index + 1] for index in range(len(chunk))] if name == IMU else [chunk]
        for message in messages:
            self._publishers[name](message)


def sim_pilot(station: Station, parameters: Parameters) -> "Performer":
    from heed_sim.pilot import _performer  # a replay has no need of it

    settings = schema.parse(_performer.Settings, parameters, "parameters of sim_pilot")
    pilot = _performer.Performer(settings, station.now(), announce=station.publisher("cue"))
    sensors = Sensors(station, pilot.streams)
    station.publisher("sim/pilot")

    def tick() -> None:
        for name, chunk in pilot.tick(station.now()).items():
            sensors.publish(name, chunk)

    def watch(state: Any) -> None:
        pilot.scene.state, pilot.scene.suspended, pilot.scene.axes = state.state, state.suspended, state.axes

    station.create_timer(2 * _performer.TICK_S, tick)  # the same samples, at half the cost
    station.subscribe("supervisor/state", watch)
    if settings.script == "cues":
        follow: Callable[[Span], None] = pilot.follow
        station.subscribe("cue", follow)
    if settings.eye:
        from heed_sim.pilot.eye import EyeCamera  # OpenCV is slow to load

        camera, publish = EyeCamera(settings.seed), station.publisher("eye/image_raw")
        station.create_timer(
            2 * _performer.EYE_PERIOD_S,  # a slow camera, at half the cost
            lambda: publish(Stamped(station.now(), camera.picture(*pilot.body.eye()))),
        )
    return pilot


def player(station: Station, recording: Recording, stamp_step: float, start_offset: float) -> Playback:
    """It starts at once."""
    playback = Playback(recording, stamp_step=stamp_step, start_offset=start_offset)
    playback.start(station.now())
    sensors = Sensors(station, tuple(playback.streams))
    station.publisher("player/origin")

    def tick() -> None:
        for name, chunk in playback.due(station.now()):
            sensors.publish(name, chunk)

    # The real player sends every CHUNK_S. Sending that long after each window's end cuts the same windows
    # as promptly, from a quarter of the messages.
    period = stamp_step / math.ceil(stamp_step / LONGEST_CHUNK_S)
    station.world.after((CHUNK_S - station.now()) % period, lambda: station.create_timer(period, tick))
    return playback


def signal_sync(station: Station, parameters: Parameters) -> None:
    aligner = Aligner(schema.parse(WindowShape, parameters, "parameters of signal_sync"))

    def wake_in(seconds: float | None) -> None:
        alarm.cancel()
        if seconds is not None:
            alarm.period = seconds + 1e-9  # not before it, whatever the rounding
            alarm.reset()

    live = LiveWindows(aligner, lambda: station.world.steady, station.publisher("sync/window"), wake_in)
    alarm = station.create_timer(PATIENCE_S, live.flush)
    for name in (EMG, IMU, EEG):
        station.subscribe(TOPICS[name], partial(live.add, name))


def gesture_classifier(station: Station, parameters: Parameters) -> None:
    publish = station.publisher("intent/gesture")
    live = LiveGestures(station, _profile(parameters), lambda *judged: publish(Stamped(*judged)))
    station.subscribe("sync/window", lambda window: live.add(window.time, lambda: window))


def distraction_detector(station: Station, parameters: Parameters) -> None:
    detector = distraction.Detector.load(_profile(parameters))
    _on_eeg(station, detector, "intent/distraction")
    station.subscribe(TOPICS[CONTACT], detector.report_contact)


def concentration_detector(station: Station, parameters: Parameters) -> None:
    from intent_classifiers.concentration import detector as concentration  # SciPy is slow to load

    _on_eeg(station, concentration.Detector(_profile(parameters)), "intent/concentration")


def task_change_detector(station: Station, parameters: Parameters) -> None:
    from intent_classifiers.task_change import detector as task_change  # SciPy is slow to load

    detector = task_change.Detector.load(_profile(parameters))
    _on_eeg(station, detector, "intent/task_change")
    station.subscribe(TOPICS[IMU], detector.arm.add)


def gaze_tracker(station: Station, parameters: Parameters) -> None:
    from gaze_tracker._tracker import SILENCE_CHECK_S, Tracker  # OpenCV is slow to load
    from gaze_tracker.calibration import Calibration

    file, publish = Path(parameters["calibration"]), station.publisher("gaze/point")
    tracker = Tracker(
        Calibration.load(file) if file.is_file() else None, lambda *seen: publish(Stamped(*seen))
    )
    station.subscribe("eye/image_raw", lambda image: tracker.see(station.now(), *image))
    station.create_timer(SILENCE_CHECK_S, lambda: tracker.check_silence(station.now()))


def _on_eeg(station: Station, detector: Any, topic: str) -> None:
    publish = station.publisher(topic)
    live = LiveEeg(station, detector, lambda verdict: publish(Stamped(verdict.time, verdict)))
    station.subscribe(TOPICS[EEG], live.add)


def _profile(parameters: Parameters) -> Profile:
    return Profile.load(parameters["profile"])
