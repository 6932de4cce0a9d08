"""From the drone's video datagrams to pictures, with no frame held back."""

import av
from av.codec.context import Flags

FULL_DATAGRAM = 1460
# A parser knows that a frame is over only when the next begins, 33 ms later. This tells it at once.
ACCESS_UNIT_DELIMITER = b"\x00\x00\x00\x01\x09\xf0"
# FFmpeg reads this far beyond its input, and PyAV does not pad it. At a page's edge, that is a crash.
PADDING = 64


class Decoder:
    def __init__(self) -> None:
        self.undecodable = 0  # frames that were damaged, or came before the first key frame
        self._codec = av.CodecContext.create("h264", "r")
        self._codec.thread_count = 1
        self._codec.flags |= Flags.low_delay

    def feed(self, datagram: bytes) -> list[av.VideoFrame]:
        ending = ACCESS_UNIT_DELIMITER if len(datagram) < FULL_DATAGRAM else b""
        padded = b"".join((datagram, ending, bytes(PADDING)))
        frames = []
        for packet in self._codec.parse(memoryview(padded)[:-PADDING]):
            try:
                frames += self._codec.decode(packet)
            except av.FFmpegError:
                self.undecodable += 1
        return frames
