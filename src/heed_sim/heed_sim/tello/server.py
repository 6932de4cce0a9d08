"""The simulator on a UDP socket, in threads of its own so that the log's times are those of arrival."""

import select
import socket
import threading
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from heed_node.errors import HeedError
from heed_node.network import LOOPBACK
from heed_sim.tello._log import ReplayLog, open_log, write_row
from heed_sim.tello.radio import Datagram
from heed_sim.tello.settings import SimSettings
from heed_sim.tello.simulator import Simulator

STEP_S = 0.025
FRAME_S = 1 / 15
LONGEST_COMMAND = 2048


class Server:
    def __init__(self, settings: SimSettings) -> None:
        self.simulator = Simulator(settings, time.monotonic(), self._record)
        with ExitStack() as stack:
            self._socket = stack.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
            _bind(self._socket, settings.command_port)
            self._log = stack.enter_context(open_log(Path(settings.log))) if settings.log else None
            self.replay_log = ReplayLog(Path(settings.replay_log)) if settings.replay_log else None
            if self.replay_log:
                stack.enter_context(closing(self.replay_log))
            self._resources = stack.pop_all()
        self._lock = threading.Lock()
        self._closed = threading.Event()
        self._threads = [threading.Thread(target=job, daemon=True) for job in (self._serve, self._film)]
        for thread in self._threads:
            thread.start()

    def close(self) -> None:
        self._closed.set()
        for thread in self._threads:
            thread.join()
        self._resources.close()

    def _serve(self) -> None:
        while not self._closed.is_set():
            readable, _, _ = select.select([self._socket], [], [], STEP_S)
            with self._lock:
                if readable:
                    datagram = Datagram(*self._socket.recvfrom(LONGEST_COMMAND))
                    self.simulator.receive(time.monotonic(), datagram)
                self._step()

    def _film(self) -> None:
        firmware = self.simulator.firmware
        camera = None
        while not self._closed.wait(FRAME_S - time.monotonic() % FRAME_S):
            if not firmware.streaming:
                camera = None
                continue
            from heed_sim.tello.camera import Camera  # PyAV is large, and most flights need no video

            camera = camera or Camera()
            pieces = camera.shoot(firmware.body)
            with self._lock:
                self.simulator.send_video(time.monotonic(), pieces)
                self._step()

    def _step(self) -> None:
        for datagram in self.simulator.step(time.monotonic()):
            with suppress(OSError):  # as on the air, what cannot be sent is lost
                self._socket.sendto(datagram.data, datagram.peer)

    def _record(self, command: str) -> None:
        if self._log:
            write_row(self._log, f"{time.time():.6f}", command)
        if self.replay_log:
            self.replay_log.add(time.time(), command)


def _bind(listener: socket.socket, port: int) -> None:
    try:
        listener.bind((LOOPBACK, port))
    except OSError as error:
        raise HeedError(
            f"UDP port {port}: {error.strerror}. Stop the other simulator, or set command_port."
        ) from error
