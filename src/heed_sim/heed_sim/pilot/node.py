"""The sim_pilot node: the simulated pilot, on the drivers' topics."""

import array

from gesture_msgs.msg import ArmbandStatus, Contact, Cue
from gesture_msgs.srv import Vibrate
from sensor_msgs.msg import BatteryState, Image
from std_msgs.msg import String

from heed_node import qos
from heed_node.battery import UNMEASURED
from heed_node.errors import HeedError
from heed_node.node import HeedNode, run
from heed_node.stamps import header, to_seconds
from heed_sim.pilot._performer import EYE_PERIOD_S, FLIGHTS, TICK_S, Performer, Settings
from heed_sim.pilot.body import Span
from heed_sim.pilot.watching import watch_drone, watch_supervisor
from signal_sync.publishers import SensorPublishers
from signal_sync.streams import EPOC_CHANNELS

CONTACT_PERIOD_S = 0.25
BATTERY_PERIOD_S = 1.0
GOOD_CONTACT = 450.0
CHARGE = 0.9


class SimPilot(HeedNode):
    def __init__(self) -> None:
        super().__init__("sim_pilot")
        settings = self.read_settings(Settings)
        if settings.eye:
            self._wear_eye_camera(settings.seed)
        if settings.armband:
            self._wear_armband()
        if settings.headset:
            self._wear_headset()

        self._pilot = Performer(settings, self.now(), self._announce)
        self._progress = self.create_publisher(String, "sim/pilot", qos.STATE)
        self._progress.publish(String(data=self._pilot.progress))
        if settings.script in FLIGHTS:
            self._cues = self.create_publisher(Cue, "cue", qos.STREAM)
        if settings.script == "cues":
            self.create_subscription(Cue, "cue", self._follow, qos.STREAM)
        if settings.script == "course":
            watch_drone(self, self._pilot.scene)
        watch_supervisor(self, self._pilot.scene)
        self._sensors = SensorPublishers(self, self._pilot.streams)
        self.create_timer(TICK_S, self._tick)

    def _tick(self) -> None:
        progress = self._pilot.progress
        for name, chunk in self._pilot.tick(self.now()).items():
            self._sensors.publish(name, chunk)
        if self._pilot.progress != progress:
            self._progress.publish(String(data=self._pilot.progress))

    def _announce(self, span: Span) -> None:
        start = header(span.start)
        self._cues.publish(Cue(header=start, duration=span.duration, label=span.label, variant=span.variant))

    def _follow(self, cue: Cue) -> None:
        # A cue typed at a terminal has no stamp, and means now.
        start = to_seconds(cue.header.stamp) or self.now()
        try:
            self._pilot.follow(Span(start, cue.duration, cue.label, cue.variant, cue.x, cue.y))
        except HeedError as error:
            self.get_logger().warning(str(error))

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
            picture = camera.picture(*self._pilot.body.eye())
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
