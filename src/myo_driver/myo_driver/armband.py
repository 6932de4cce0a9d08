"""What is known of the armband: its stamped signals, battery, arm state and health."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from heed_node.battery import battery_health
from heed_node.health import Health, Level, RateMeter
from myo_driver import protocol
from myo_driver.protocol import EMG_TURNS, IMU_RATE, ArmState, Characteristic, EmgMode
from signal_sync.chunks import Chunker
from signal_sync.clock import SampleClock
from signal_sync.streams import EMG, EMG_CHANNELS, IMU, IMU_CHANNELS, Stream

SETTLING_S = 2.0  # until the rate meters have filled
SLOW_SHARE = 0.9


@dataclass(frozen=True)
class Packet:
    arrival: float
    connection: int  # counts up with each new link
    source: Characteristic
    payload: bytes


class Track:
    """One signal's samples, stamped from their count and kept until they are taken."""

    def __init__(self, channels: tuple[str, ...], rate: float) -> None:
        self.clock, self.meter = SampleClock(rate), RateMeter(SETTLING_S)
        self.chunks = Chunker(rate)
        self._channels = channels

    def add(self, arrival: float, samples: Sequence[Sequence[float]], lost: int = 0) -> None:
        self.meter.add(arrival, len(samples))
        self.chunks.add(self.clock.stamp(arrival, len(samples), lost).tolist(), samples, self._channels)


class Armband:
    def __init__(self, mode: EmgMode) -> None:
        self.state = ArmState()
        self.battery_percent: int | None = None
        self._mode = mode
        self._tracks = {EMG: Track(EMG_CHANNELS, mode.rate), IMU: Track(IMU_CHANNELS, IMU_RATE)}
        self._connection, self._since = -1, math.inf
        self._turn: int | None = None
        self._lost_packets = self._malformed = 0

    def digest(self, packets: Iterable[Packet]) -> Iterator[tuple[str, Stream]]:
        """Stamped EMG and IMU, in chunks that each fit a message."""
        for packet in packets:
            if packet.connection != self._connection:
                self._connection, self._since = packet.connection, packet.arrival
                self.state, self._turn = ArmState(), None
            try:
                self._read(packet)
            except protocol.MalformedPacketError:
                self._malformed += 1
        return ((name, chunk) for name, track in self._tracks.items() for chunk in track.chunks.take())

    def signal_health(self, now: float) -> Health:
        emg, imu = self._tracks[EMG].meter.rate(now), self._tracks[IMU].meter.rate(now)
        values = {
            "emg_hz": emg,
            "imu_hz": imu,
            "gaps": self._tracks[EMG].clock.gaps,
            "lost_packets": self._lost_packets,
            "malformed_packets": self._malformed,
        }
        if now - self._since > SETTLING_S and min(emg / self._mode.rate, imu / IMU_RATE) < SLOW_SHARE:
            message = (
                f"only {emg:.0f} of {self._mode.rate:.0f} EMG and {imu:.0f} of {IMU_RATE:.0f} IMU samples a "
                "second arrive. Bring it nearer, or shorten the connection interval (docs/hardware.md)."
            )
            return Health(Level.WARN, message, values)
        return Health(Level.OK, "streaming", values)

    def battery_health(self) -> Health:
        return battery_health("armband", self.battery_percent)

    def pose_health(self) -> Health:
        """Heed does not fly by the firmware's poses, but others who use this driver look for them."""
        if not self._mode.gives_poses:
            return Health(
                Level.WARN, "there are no poses with unfiltered EMG. For poses, set `emg` to filtered."
            )
        if not self.state.synced:
            return Health(
                Level.OK, "no poses until the sync gesture (a wave outward); flying does not need them"
            )
        return Health(Level.OK, "no poses while the armband is locked" if self.state.locked else "synced")

    def _read(self, packet: Packet) -> None:
        if packet.source in EMG_TURNS:
            self._read_emg(packet)
        elif packet.source == Characteristic.ENVELOPE:
            self._tracks[EMG].add(packet.arrival, [protocol.envelope_sample(packet.payload)])
        elif packet.source == Characteristic.IMU:
            self._tracks[IMU].add(packet.arrival, [protocol.imu_sample(packet.payload)])
        elif packet.source == Characteristic.EVENTS:
            self.state = self.state.after(packet.payload)
        elif packet.source == Characteristic.BATTERY:
            self.battery_percent = protocol.battery_percent(packet.payload)

    def _read_emg(self, packet: Packet) -> None:
        # There is no counter, but four characteristics take turns. Four lost in a row show only as a gap.
        samples = protocol.emg_samples(packet.payload)
        turn = EMG_TURNS.index(packet.source)
        lost = 0 if self._turn is None else (turn - self._turn - 1) % len(EMG_TURNS)
        self._turn = turn
        self._lost_packets += lost
        self._tracks[EMG].add(packet.arrival, samples, lost * len(samples))
