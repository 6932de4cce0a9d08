"""The myo_driver node: the armband in; EMG, IMU, battery and status out."""

import re
from dataclasses import asdict, replace

from gesture_msgs.msg import ArmbandStatus
from gesture_msgs.srv import Vibrate
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.clock import Clock, ClockType
from rclpy.task import Future
from sensor_msgs.msg import BatteryState

from heed_node import qos
from heed_node.battery import UNMEASURED
from heed_node.diagnostics import publish_diagnostics
from heed_node.health import Health, Level
from heed_node.node import HeedNode, run
from heed_node.stamps import header
from myo_driver.armband import Armband
from myo_driver.link import Link
from myo_driver.protocol import EMG_MODES, VIBRATIONS, ArmState
from myo_driver.settings import AUTO, Settings
from signal_sync.messages import ARMBAND_FRAME
from signal_sync.publishers import SensorPublishers
from signal_sync.streams import EMG, IMU

SIGNAL_PERIOD_S = 0.02
BATTERY_PERIOD_S = 1.0


class MyoDriver(HeedNode):
    def __init__(self) -> None:
        super().__init__("myo_driver")
        self._settings = self.read_settings(Settings)
        self._armband = Armband(EMG_MODES[self._settings.emg])
        self._shown: tuple[str, ArmState] | None = None
        self._gist = ""  # of what was last logged
        self._sensors = SensorPublishers(self, [EMG, IMU])
        self._battery = self.create_publisher(BatteryState, "myo/battery", qos.STREAM)
        self._status = self.create_publisher(ArmbandStatus, "myo/status", qos.STATE)
        # In a group of its own, so that samples go out while it waits for the armband.
        self.create_service(Vibrate, "myo/vibrate", self._vibrate, callback_group=ReentrantCallbackGroup())
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(SIGNAL_PERIOD_S, self._publish_signals, clock=steady)
        self.create_timer(BATTERY_PERIOD_S, self._publish_battery, clock=steady)
        publish_diagnostics(self, "Myo", self._health)
        self._link = Link(self._settings, self.now)

    def stop(self) -> None:
        self._link.close()

    def _publish_signals(self) -> None:
        for name, chunk in self._armband.digest(self._link.take()):
            self._sensors.publish(name, chunk)
        self._publish_status()

    def _publish_status(self) -> None:
        connection = self._link.connection
        address, state = (connection.address, self._armband.state) if connection else ("", ArmState())
        if (address, state) == self._shown:
            return
        self._shown = (address, state)
        if self._settings.arm != AUTO:
            state = replace(state, arm=self._settings.arm)
        stamp = header(self.now(), ARMBAND_FRAME)
        self._status.publish(
            ArmbandStatus(header=stamp, connected=bool(address), address=address, **asdict(state))
        )

    def _publish_battery(self) -> None:
        if self._link.connection and (percent := self._armband.battery_percent) is not None:
            stamp = header(self.now(), ARMBAND_FRAME)
            self._battery.publish(
                BatteryState(header=stamp, present=True, percentage=percent / 100, **UNMEASURED)
            )

    async def _vibrate(self, request: Vibrate.Request, response: Vibrate.Response) -> Vibrate.Response:
        if request.length not in VIBRATIONS:
            response.message = f"length must be 1 (short), 2 (medium) or 3 (long), not {request.length}."
            return response
        answered = Future(executor=self.executor)
        sent = self._link.command(VIBRATIONS[request.length])
        sent.add_done_callback(answered.set_result)
        await answered
        response.success, response.message = sent.exception() is None, str(sent.exception() or "")
        return response

    def _health(self) -> dict[str, Health]:
        if (connection := self._link.connection) is None:
            trouble = self._link.trouble
            if trouble.level == Level.ERROR and self._is_news(trouble.message):
                self.get_logger().warning(trouble.message)
            return {"armband": trouble}
        if self._is_news(news := f"streaming from {connection.address} through {connection.transport.name}"):
            self.get_logger().info(news)
        signal = self._armband.signal_health(self.now())
        link = {
            "address": connection.address,
            "transport": connection.transport.name,
            "firmware": connection.firmware,
            "reconnections": self._link.connections - 1,
            "dropped_packets": self._link.dropped,
        }
        return {
            "armband": replace(signal, values={**signal.values, **link}),
            "battery": self._armband.battery_health(),
            "poses": self._armband.pose_health(),
        }

    def _is_news(self, message: str) -> bool:
        previous, self._gist = self._gist, re.sub(r"-?\d+ dBm", "", message)
        return self._gist != previous


def main() -> int:
    return run(MyoDriver)
