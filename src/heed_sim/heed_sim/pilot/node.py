"""The sim_pilot node: the simulated pilot, on the drivers' topics."""

import array
from dataclasses import dataclass

from gesture_msgs.msg import ArmbandStatus, Contact, Cue, SupervisorState
from gesture_msgs.srv import Vibrate
from sensor_msgs.msg import BatteryState, Image
from std_msgs.msg import String

from heed_node import qos
from heed_node.errors import HeedError
from heed_node.node import HeedNode, run
from heed_node.schema import setting
from heed_node.stamps import header, to_seconds
from heed_sim.pilot import scripts
from heed_sim.pilot.body import Pilot, Span
from signal_sync.publishers import SensorPublishers
from signal_sync.streams import EEG, EMG, EPOC_CHANNELS, IMU

TICK_S = 0.02
STATUS_S = 0.25
EYE_PERIOD_S = 1 / 30
DISCARD = "discard"  # a cue that only concerns the labels
LONGEST_STALL_S = 2.0  # a clock that leaps further is not caught up with
GOOD_CONTACT = 450.0
CHARGE = 0.9
SCRIPTS = {"demo": scripts.demo}


@dataclass(frozen=True)
class Settings:
    script: str = setting(
        "demo",
        "Fly the demo or the course, follow the cue topic, or rest.",
        choices=("demo", "cues", "idle", "course"),
    )
    mode: str = setting("gesture", "How the pilot steers.", choices=("gesture", "tilt", "hands_free"))
    seed: int = setting(0, "Chooses the noise, and how repetitions vary.", within=(0, 2**31 - 1))
    armband: bool = setting(True, "Publish what an armband would.")
    headset: bool = setting(True, "Publish what a headset would.")
    eye: bool = setting(False, "Publish what an eye camera would.")


class SimPilot(HeedNode):
    def __init__(self) -> None:
        super().__init__("sim_pilot")
        settings = self.read_settings(Settings)
        self._pilot = Pilot(settings.seed, settings.mode)
        self._scene = scripts.Scene()
        self._script = SCRIPTS[settings.script](self._scene) if settings.script in SCRIPTS else None
        self._streams = (EMG, IMU) * settings.armband + (EEG,) * settings.headset
        if settings.eye:
            self._wear_eye_camera(settings.seed)
        self._origin = self.now()  # when the pilot's own clock read 0

        self._progress = self.create_publisher(String, "sim/pilot", qos.STATE)
        self._stage = ""
        self._reach("waiting")
        if self._script:
            self._cues = self.create_publisher(Cue, "cue", qos.STREAM)
        elif settings.script == "cues":
            self.create_subscription(Cue, "cue", self._follow, qos.STREAM)
        self.create_subscription(SupervisorState, "supervisor/state", self._watch, qos.STATE)
        if settings.armband:
            self._wear_armband()
        if settings.headset:
            self._wear_headset()
        self._sensors = SensorPublishers(self, self._streams)
        self.create_timer(TICK_S, self._tick)

    def _tick(self) -> None:
        now, scene = self.now(), self._scene
        if not 0 <= now - self._origin - scene.now < LONGEST_STALL_S:
            self._origin = now - scene.now
        scene.now = now - self._origin
        self._play()
        for name, chunk in self._pilot.sense(scene.now, self._streams).items():
            self._sensors.publish(name, chunk.shifted(self._origin))

    def _play(self) -> None:
        if self._script is None or self._stage != "flying":
            return
        for span in self._script:
            if span is None:
                return
            self._pilot.do(span)
            start = header(span.start + self._origin)
            self._cues.publish(
                Cue(header=start, duration=span.duration, label=span.label, variant=span.variant)
            )
        self._reach("done")

    def _follow(self, cue: Cue) -> None:
        if cue.label == DISCARD:
            return
        # A cue typed at a terminal has no stamp, and means now.
        start = (to_seconds(cue.header.stamp) or self.now()) - self._origin
        try:
            self._pilot.do(Span(start, cue.duration, cue.label, cue.variant, cue.x, cue.y))
        except HeedError as error:
            self.get_logger().warning(str(error))

    def _watch(self, supervisor: SupervisorState) -> None:
        self._scene.state, self._scene.suspended = supervisor.state, supervisor.suspended
        if self._script and self._stage == "waiting" and supervisor.state == "ready":
            self._reach("flying")

    def _reach(self, stage: str) -> None:
        self._stage = stage
        self._progress.publish(String(data=stage))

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

        self.create_timer(STATUS_S, publish)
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
        self.create_timer(
            1.0,
            lambda: publisher.publish(
                BatteryState(header=header(self.now()), percentage=CHARGE, present=True)
            ),
        )


def main() -> int:
    return run(SimPilot)
