"""From the drone's video datagrams to pictures, with no frame held back."""

import av
from av.codec.context import Flags

FULL_DATAGRAM = 1460
# A parser knows that a frame is over only when the next begins, 33 ms later. This tells it at once.
ACCESS_UNIT_DELIMITER = b"\x00\x00\x00\x01\x09\xf0"


class Decoder:
    def __init__(self) -> None:
        self.undecodable = 0  # frames that were damaged, or came before the first key frame
        self._codec = av.CodecContext.create("h264", "r")
        self._codec.thread_count = 1
        self._codec.flags |= Flags.low_delay

    def feed(self, datagram: bytes) -> list[av.VideoFrame]:
        ends_frame = len(datagram) < FULL_DATAGRAM
        frames = []
        for packet in self._codec.parse(datagram + ACCESS_UNIT_DELIMITER if ends_frame else datagram):
            try:
                frames += self._codec.decode(packet)
            except av.FFmpegError:
                self.undecodable += 1
        return frames
