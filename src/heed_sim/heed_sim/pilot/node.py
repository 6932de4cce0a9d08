"""The sim_pilot node: the simulated pilot, on the drivers' topics."""

import array
import math
from collections.abc import Callable
from dataclasses import dataclass

from gesture_msgs.msg import ArmbandStatus, Contact, Cue
from gesture_msgs.srv import Vibrate
from sensor_msgs.msg import BatteryState, Image
from std_msgs.msg import String

from heed_node import qos
from heed_node.battery import UNMEASURED
from heed_node.errors import HeedError
from heed_node.node import HeedNode, run
from heed_node.schema import setting
from heed_node.stamps import header, to_seconds
from heed_node.vocabulary import DISCARD, GESTURE, HANDS_FREE, MODES, VOCABULARY
from heed_sim.pilot.body import Pilot, Span
from heed_sim.pilot.course import fly_course
from heed_sim.pilot.scripts import Scene, Script, demo, obey, wait
from heed_sim.pilot.watching import watch_drone, watch_supervisor
from signal_sync.publishers import SensorPublishers
from signal_sync.streams import EEG, EMG, EPOC_CHANNELS, IMU

TICK_S = 0.02
CONTACT_PERIOD_S = 0.25
BATTERY_PERIOD_S = 1.0
EYE_PERIOD_S = 1 / 30
LONGEST_STALL_S = 2.0  # a clock that leaps further is not caught up with
GOOD_CONTACT = 450.0
CHARGE = 0.9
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


class SimPilot(HeedNode):
    def __init__(self) -> None:
        super().__init__("sim_pilot")
        settings = self.read_settings(Settings)
        self._pilot = Pilot(settings.seed, settings.mode)
        self._scene = Scene(self._pilot.do, mode=settings.mode)
        self._script: Script = iter(())
        self._streams = (EMG, IMU) * settings.armband + (EEG,) * settings.headset
        if settings.eye:
            self._wear_eye_camera(settings.seed)
        if settings.armband:
            self._wear_armband()
        if settings.headset:
            self._wear_headset()

        self._progress = self.create_publisher(String, "sim/pilot", qos.STATE)
        self._progress.publish(String(data="waiting"))
        if settings.script in FLIGHTS:
            self._cues = self.create_publisher(Cue, "cue", qos.STREAM)
            self._scene.announce = self._announce
            self._script = self._fly(FLIGHTS[settings.script](self._scene))
        if settings.script == "cues":
            self.create_subscription(Cue, "cue", self._follow, qos.STREAM)
        if settings.script == "course":
            watch_drone(self, self._scene)
        watch_supervisor(self, self._scene)
        self._sensors = SensorPublishers(self, self._streams)
        self._origin = self.now()  # when the pilot's own clock read 0
        self.create_timer(TICK_S, self._tick)

    def _tick(self) -> None:
        now, scene = self.now(), self._scene
        if not 0 <= now - self._origin - scene.now < LONGEST_STALL_S:
            self._origin = now - scene.now
        scene.now = now - self._origin
        next(self._script, None)
        for name, chunk in self._pilot.sense(scene.now, self._streams).items():
            self._sensors.publish(name, chunk.shifted(self._origin))

    def _fly(self, flight: Script) -> Script:
        yield from wait(self._scene, math.inf, until=lambda: self._scene.state == "ready")
        self._progress.publish(String(data="flying"))
        yield from flight
        self._progress.publish(String(data="done"))

    def _announce(self, span: Span) -> None:
        start = header(span.start + self._origin)
        self._cues.publish(Cue(header=start, duration=span.duration, label=span.label, variant=span.variant))

    def _follow(self, cue: Cue) -> None:
        if cue.label == DISCARD:
            return
        # A cue typed at a terminal has no stamp, and means now.
        start = (to_seconds(cue.header.stamp) or self.now()) - self._origin
        span = Span(start, cue.duration, cue.label, cue.variant, cue.x, cue.y)
        try:
            span.check()
        except HeedError as error:
            self.get_logger().warning(str(error))
            return
        if self._scene.mode == HANDS_FREE and span.label in VOCABULARY:
            self._script = obey(self._scene, span)
        else:
            self._pilot.do(span)

    def _wear_armband(self) -> None:
        status = ArmbandStatus(
            header=header(self.now()),
            connected=True,
            address="simulated",
            synced=True,
            arm="right",
            pose="rest",
        )
        self.create_publisher(ArmbandStatus, "myo/status", qos.STATE).publish(status)
        self.create_service(
            Vibrate, "myo/vibrate", lambda _request, _response: Vibrate.Response(success=True)
        )
        self._report_battery("myo/battery")

    def _wear_headset(self) -> None:
        publisher = self.create_publisher(Contact, "emotiv/contact", qos.STREAM)
        count = len(EPOC_CHANNELS)
        contact = Contact(
            channels=EPOC_CHANNELS, quality=[GOOD_CONTACT] * count, level=[Contact.GOOD] * count
        )

        def publish() -> None:
            contact.header = header(self.now())
            publisher.publish(contact)

        self.create_timer(CONTACT_PERIOD_S, publish)
        self._report_battery("emotiv/battery")

    def _wear_eye_camera(self, seed: int) -> None:
        # OpenCV is slow to load, and the other modes do without it.
        from heed_sim.pilot.eye import EyeCamera

        camera = EyeCamera(seed)
        publisher = self.create_publisher(Image, "eye/image_raw", qos.STREAM)

        def publish() -> None:
            picture = camera.picture(*self._pilot.eye())
            height, width = picture.shape
            image = Image(
                header=header(self.now(), "eye_camera"),
                height=height,
                width=width,
                encoding="mono8",
                step=width,
            )
            image.data = array.array("B", picture.tobytes())
            publisher.publish(image)

        self.create_timer(EYE_PERIOD_S, publish)

    def _report_battery(self, topic: str) -> None:
        publisher = self.create_publisher(BatteryState, topic, qos.STREAM)

        def publish() -> None:
            stamp = header(self.now())
            publisher.publish(BatteryState(header=stamp, percentage=CHARGE, present=True, **UNMEASURED))

        self.create_timer(BATTERY_PERIOD_S, publish)


def main() -> int:
    return run(SimPilot)
