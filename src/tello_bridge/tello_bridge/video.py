"""The video stream, which runs only while it is wanted, and in a thread so that it never delays a stick."""

import math
import select
import socket
import threading
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from heed_node.errors import HeedError
from heed_node.health import Health, Level, RateMeter
from tello_bridge import udp
from tello_bridge.decoder import Decoder
from tello_bridge.settings import LinkSettings

RETRY_S = 2.0
POLL_S = 0.1
BUFFER_BYTES = 1 << 20


class Video:
    def __init__(
        self, settings: LinkSettings, send: Callable[[str], None], show: Callable[[NDArray[np.uint8]], None]
    ) -> None:
        """`show` is called in the video thread, with the newest picture in BGR."""
        self._settings = settings
        self._send = send
        self._show = show
        self._thread: threading.Thread | None = None
        self._wanted = threading.Event()
        self._streaming = False
        self._problem = ""
        self._next_try = self._last_datagram = -math.inf
        self._shown = self._counted = 0
        self._rate = RateMeter()

    def tick(self, now: float, *, wanted: bool, may_send: bool) -> None:
        shown = self._shown
        self._rate.add(now, shown - self._counted)
        self._counted = shown
        if not wanted:
            self._wanted.clear()
            self._problem, self._next_try = "", -math.inf
            if self._streaming and may_send:
                self._streaming = False
                self._send("streamoff")
            return
        self._wanted.set()
        if (
            now >= self._next_try
            and self._receiving(now)
            and may_send
            and now - self._last_datagram > RETRY_S
        ):
            self._streaming, self._next_try = True, now + RETRY_S
            self._send("streamon")

    def health(self, now: float) -> Health:
        if not self._wanted.is_set():
            return Health(Level.OK, "Off: nobody subscribes.")
        rate = self._rate.rate(now)
        if rate:
            return Health(Level.OK, "Streaming.", {"frames_per_second": rate})
        if now - self._last_datagram < RETRY_S:
            return Health(Level.WARN, self._problem or "Waiting for a key frame.")
        silent = f"No video arrives. Let inbound UDP port {self._settings.video_port} through the firewall."
        return Health(Level.WARN, self._problem or silent)

    def close(self) -> None:
        self._wanted.clear()
        if self._streaming:
            self._send("streamoff")
        if self._thread:
            self._thread.join(RETRY_S)

    def _receiving(self, now: float) -> bool:
        if self._thread and self._thread.is_alive():
            return True
        try:
            listener = udp.listen(self._settings, self._settings.video_port)
        except HeedError as error:
            self._problem, self._next_try = str(error), now + RETRY_S
            return False
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, BUFFER_BYTES)
        self._thread = threading.Thread(target=self._run, args=[listener], name="video", daemon=True)
        self._thread.start()
        return True

    def _run(self, listener: socket.socket) -> None:
        with listener:
            try:
                self._receive(listener)
            except Exception as error:  # the flight goes on without a picture, and `tick` starts afresh
                self._problem = f"Video failed: {error}"
                self._next_try = time.monotonic() + RETRY_S

    def _receive(self, listener: socket.socket) -> None:
        decoder = Decoder()
        while self._wanted.is_set():
            select.select([listener], [], [], POLL_S)
            newest = None
            for datagram in udp.waiting(listener, self._settings):
                self._last_datagram = time.monotonic()
                for frame in decoder.feed(datagram):
                    newest = frame
            if newest:
                self._show(np.asarray(newest.to_ndarray(format="bgr24"), np.uint8))
                self._shown, self._problem = self._shown + 1, ""
