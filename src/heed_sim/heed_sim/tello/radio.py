"""The Wi-Fi link between the simulated drone and its client, with faults that can be switched on."""

import random
from collections import deque
from dataclasses import dataclass, replace

from heed_sim.tello.firmware import Address

FAULTS = ("none", "lossy", "late", "cut", "junk")
LOSS = 0.3
DELAY_S = 0.5


@dataclass(frozen=True)
class Datagram:
    data: bytes
    peer: Address  # the client's end


class Channel:
    """One direction of the link. Order is kept, also when a delay ends."""

    def __init__(self, seed: int) -> None:
        self.fault = "none"
        self._random = random.Random(seed)
        self._queue: deque[tuple[float, Datagram]] = deque()

    def put(self, now: float, datagram: Datagram) -> None:
        if self.fault == "cut" or (self.fault == "lossy" and self._random.random() < LOSS):
            return
        if self.fault == "junk":
            self._queue.append((now, replace(datagram, data=self._junk(datagram.data))))
        self._queue.append((now + DELAY_S * (self.fault == "late"), datagram))

    def take(self, now: float) -> list[Datagram]:
        arrived = []
        while self._queue and self._queue[0][0] <= now:
            arrived.append(self._queue.popleft()[1])
        return arrived

    def _junk(self, original: bytes) -> bytes:
        noise = self._random.randbytes(self._random.randint(1, 64))
        binary_protocol, cut_short = b"\xcc" + noise, original[: len(original) // 2]
        return self._random.choice([noise, binary_protocol, cut_short, b"unknown command: keepalive"])
