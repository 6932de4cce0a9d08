"""The emotiv_driver node: the USB receiver in; EEG, contact and battery out."""

import math

from gesture_msgs.msg import Contact
from rclpy.clock import Clock, ClockType
from sensor_msgs.msg import BatteryState

from emotiv_driver.link import Link
from emotiv_driver.settings import Settings
from heed_node import qos
from heed_node.battery import UNMEASURED
from heed_node.diagnostics import publish_diagnostics
from heed_node.health import Health, Level
from heed_node.node import HeedNode, run
from heed_node.stamps import header
from signal_sync.messages import HEADSET_FRAME
from signal_sync.publishers import SensorPublishers
from signal_sync.streams import EEG, EPOC_CHANNELS

EEG_PERIOD_S = 0.02
CONTACT_PERIOD_S = 0.2
BATTERY_PERIOD_S = 1.0


class EmotivDriver(HeedNode):
    def __init__(self) -> None:
        super().__init__("emotiv_driver")
        self._link = Link(self.read_settings(Settings), self.now)
        self._logged = ""
        self._sensors = SensorPublishers(self, [EEG])
        self._contact = self.create_publisher(Contact, "emotiv/contact", qos.STREAM)
        self._battery = self.create_publisher(BatteryState, "emotiv/battery", qos.STREAM)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(EEG_PERIOD_S, self._publish_eeg, clock=steady)
        self.create_timer(CONTACT_PERIOD_S, self._publish_contact, clock=steady)
        self.create_timer(BATTERY_PERIOD_S, self._publish_battery, clock=steady)
        publish_diagnostics(self, "Emotiv EPOC", self._health)

    def stop(self) -> None:
        self._link.close()

    def _publish_eeg(self) -> None:
        for chunk in self._link.take():
            self._sensors.publish(EEG, chunk)

    def _publish_contact(self) -> None:
        if headset := self._link.headset:
            message = Contact(
                header=header(self.now(), HEADSET_FRAME),
                channels=EPOC_CHANNELS,
                quality=[headset.electrodes.quality[name] for name in EPOC_CHANNELS],
                level=[int(headset.electrodes.touch(name)) for name in EPOC_CHANNELS],
            )
            self._contact.publish(message)

    def _publish_battery(self) -> None:
        if headset := self._link.headset:
            share = math.nan if headset.battery_percent is None else headset.battery_percent / 100
            stamp = header(self.now(), HEADSET_FRAME)
            self._battery.publish(BatteryState(header=stamp, present=True, percentage=share, **UNMEASURED))

    def _health(self) -> dict[str, Health]:
        report = self._link.health()
        state = report["headset"]
        if state.level != Level.WARN and state.message != self._logged:
            self._logged = state.message
            if state.level == Level.ERROR:
                self.get_logger().warning(state.message)
            else:
                self.get_logger().info(state.message)
        return report


def main() -> int:
    return run(EmotivDriver)
