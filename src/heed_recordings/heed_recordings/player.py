"""The player node: a recording's signals on the drivers' topics."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from gesture_msgs.msg import Contact, SupervisorState
from rclpy.clock import Clock, ClockType
from rosgraph_msgs.msg import Clock as ClockMessage
from std_msgs.msg import Float64

from heed_node import qos
from heed_node.errors import HeedError
from heed_node.node import HeedNode, run
from heed_node.schema import setting
from heed_node.stamps import header, to_stamp
from heed_recordings.bags.contact import CONTACT_TOPIC
from heed_recordings.playback import CHUNK_S, CONTACT, DRAINING_S, Playback, _with_contact
from heed_recordings.sources import read_recording
from heed_recordings.starting import StartGate
from signal_sync.messages import HEADSET_FRAME
from signal_sync.publishers import SensorPublishers
from signal_sync.streams import Recording, Stream
from signal_sync.window import WindowShape

MOST_AT_ONCE_S = 0.2  # after a stall, more than this would overflow the subscribers' queues


@dataclass(frozen=True)
class Settings:
    recording: str = setting("", "A recording folder, a bag or any other file that Heed reads.")
    emg_topic: str = setting("", "The EMG topic to read, in a bag that has several.")
    imu_topic: str = setting("", "The IMU topic to read, in a bag that has several.")
    rate: float = setting(
        1.0, "Speed. Other than at 1, the player publishes /clock: set use_sim_time.", within=(0.1, 10)
    )
    loop: bool = setting(False, "Start again at the end.")
    start_offset: float = setting(0.0, "Seconds to skip at the start.", within=(0, 1e6))
    stamp_step: float = setting(
        WindowShape().period, "Stamps are shifted by a multiple of this, in seconds.", within=(1e-4, 100)
    )
    wait_for: str = setting("", "Comma-separated topics that need a publisher and a subscriber first.")
    wait_for_optional: str = setting("", "Like wait_for, but a publisher is enough, and it gives up in time.")
    wait_for_drone: bool = setting(False, "Also wait until the supervisor has a link to the drone.")


class Player(HeedNode):
    def __init__(self) -> None:
        super().__init__("player")
        self._settings = settings = self.read_settings(Settings)
        self._playback = Playback(
            _read(settings),
            stamp_step=settings.stamp_step,
            start_offset=settings.start_offset,
            loop=settings.loop,
        )
        self._gate = StartGate()
        self._needed = self._topics(settings.wait_for)
        self._optional = self._topics(settings.wait_for_optional)
        self._drone_awaited = settings.wait_for_drone
        self._phase: Callable[[float], None] = self._wait
        self._ended = self._ticked = time.monotonic()
        self._simulated_time = time.time()

        keeps_time = settings.rate != 1 or self.get_parameter("use_sim_time").value
        self._clock_topic = self.create_publisher(ClockMessage, "/clock", qos.COMMAND) if keeps_time else None
        self._origin = self.create_publisher(Float64, "player/origin", qos.STATE)
        self._sensors = SensorPublishers(self, self._playback.streams.keys() - {CONTACT})
        if CONTACT in self._playback.streams:
            self._contact = self.create_publisher(Contact, CONTACT_TOPIC, qos.STREAM)
        if settings.wait_for_drone:
            self.create_subscription(SupervisorState, "supervisor/state", self._on_state, qos.STATE)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(CHUNK_S / max(settings.rate, 1), self._tick, clock=steady)

    def _topics(self, listed: str) -> list[str]:
        return [self.resolve_topic_name(name.strip()) for name in listed.split(",") if name.strip()]

    def _tick(self) -> None:
        ticked, self._ticked = self._ticked, time.monotonic()
        if self._clock_topic is None:
            self._phase(self.now())
            return
        # Samples trail /clock by a tick, because two topics may arrive in either order.
        self._phase(self._simulated_time)
        self._simulated_time += min((self._ticked - ticked) * self._settings.rate, MOST_AT_ONCE_S / 2)
        self._clock_topic.publish(ClockMessage(clock=to_stamp(self._simulated_time)))

    def _wait(self, now: float) -> None:
        optional = all(map(self.count_publishers, self._optional))
        if self._gate.is_open(self._ticked, needed=self._graph_is_ready(), optional=optional):
            self._playback.start(now)
            self._origin.publish(Float64(data=self._playback.origin))
            self._phase = self._play

    def _on_state(self, state: SupervisorState) -> None:
        self._drone_awaited &= "drone_link" in state.failed_checks

    def _graph_is_ready(self) -> bool:
        if self._drone_awaited:
            return False
        return all(self.count_publishers(topic) and self._has_consumer(topic) for topic in self._needed)

    def _has_consumer(self, topic: str) -> bool:
        """The recorder subscribes to everything, so it is no sign that the next node is up."""
        return any(info.node_name != "recorder" for info in self.get_subscriptions_info_by_topic(topic))

    def _play(self, now: float) -> None:
        origin = self._playback.origin
        for name, chunk in self._playback.due(min(now, self._playback.position + MOST_AT_ONCE_S)):
            if name == CONTACT:
                self._publish_contact(chunk)
            else:
                self._sensors.publish(name, chunk)
        if self._playback.origin != origin:
            self._origin.publish(Float64(data=self._playback.origin))
        if self._playback.finished:
            self._phase, self._ended = self._drain, self._ticked

    def _publish_contact(self, chunk: Stream) -> None:
        for stamp, row in zip(chunk.times.tolist(), chunk.values, strict=True):
            quality, level = np.split(row, 2)
            fields = {
                "channels": chunk.channels,
                "quality": quality.tolist(),
                "level": level.astype(int).tolist(),
            }
            self._contact.publish(Contact(header=header(stamp, HEADSET_FRAME), **fields))

    def _drain(self, _now: float) -> None:
        self.finished = self._ticked - self._ended >= DRAINING_S


def _read(settings: Settings) -> Recording:
    if not settings.recording:
        raise HeedError("parameters of player: 'recording' is empty. Name what to play.")
    path = Path(settings.recording).expanduser()
    recording = read_recording(path, labels=False, emg_topic=settings.emg_topic, imu_topic=settings.imu_topic)
    return _with_contact(recording, path)


def main() -> int:
    return run(Player)
