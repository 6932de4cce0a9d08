"""Time from a frame's last datagram to its Image message in another process, beside decoding alone.

./heed run python benchmarks/video_latency.py CAPTURE.h264
"""

import argparse
import json
import subprocess
import sys
import time
import zlib
from pathlib import Path
from typing import Any

import av
import numpy as np
from sensor_msgs.msg import Image

from heed_node import qos
from heed_node.executables import node_command
from heed_node.network import LOOPBACK, free_port
from heed_node.probe import Probe
from heed_sim.tello.camera import datagrams
from tello_bridge import udp
from tello_bridge.settings import LinkSettings

FRAME_S = 1 / 30
WARM_UP_PASSES = 2


def fingerprint(pixels: Any) -> int:
    return zlib.crc32(np.frombuffer(pixels, np.uint8)[::101].tobytes())


def decode_alone(capture: Path) -> tuple[list[tuple[list[bytes], int]], list[float]]:
    """Each frame's datagrams and fingerprint, and the seconds that PyAV takes to make its picture."""
    frames, seconds = [], []
    with av.open(str(capture), format="h264") as container:
        container.streams.video[0].codec_context.thread_count = 1
        for packet in container.demux(video=0):
            started = time.perf_counter()
            for frame in packet.decode():
                picture = frame.to_ndarray(format="bgr24")
                seconds.append(time.perf_counter() - started)
                frames.append((datagrams(bytes(packet)), fingerprint(picture.tobytes())))
    return frames, seconds


def through_bridge(frames: list[tuple[list[bytes], int]], passes: int) -> list[float]:
    ports = {f"{name}_port": free_port() for name in ("command", "state", "video")}
    sent: dict[int, float] = {}
    seconds = []

    def receive(image: Image) -> None:
        now = time.perf_counter()
        if started := sent.pop(fingerprint(image.data), None):
            seconds.append(now - started)

    bridge = subprocess.Popen(node_command("tello_bridge", "tello_bridge", ports), stderr=subprocess.DEVNULL)
    try:
        with Probe() as probe, udp.listen(LinkSettings(), udp.ANY_PORT) as drone:
            probe.watch(Image, "tello/image_raw", receive, qos.COMMAND)
            for number in range(WARM_UP_PASSES + passes):
                for pieces, picture in frames:
                    time.sleep(FRAME_S - time.monotonic() % FRAME_S)
                    for piece in pieces:
                        if number >= WARM_UP_PASSES:
                            sent[picture] = time.perf_counter()
                        drone.sendto(piece, (LOOPBACK, ports["video_port"]))
            time.sleep(1)
    finally:
        bridge.terminate()
        bridge.wait()
    return seconds


def percentiles(prefix: str, seconds: list[float]) -> dict[str, float]:
    return {f"{prefix}p{rank}_ms": round(1000 * float(np.percentile(seconds, rank)), 1) for rank in (50, 99)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("capture", type=Path, help="raw H.264, as the drone sends it")
    parser.add_argument("--passes", type=int, default=5, help="how many times to send it")
    arguments = parser.parse_args()
    try:
        frames, alone = decode_alone(arguments.capture)
    except av.FFmpegError as error:
        parser.error(f"{arguments.capture}: {error.strerror}. Give a raw H.264 file.")
    if not (delays := through_bridge(frames, arguments.passes)):
        sys.exit("No picture came from the bridge.")
    counts = {"frames_sent": len(frames) * arguments.passes, "frames_received": len(delays)}
    print(json.dumps(counts | percentiles("", delays) | percentiles("decode_", alone), indent=2))


if __name__ == "__main__":
    main()
