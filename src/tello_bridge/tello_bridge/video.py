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
from tello_bridge._frames import Frame, Framer
from tello_bridge.decoder import Decoder
from tello_bridge.settings import LinkSettings

RETRY_S = 2.0
STARTING_S = 5.0  # from asking for the stream until its absence is a fault
POLL_S = 0.1
BUFFER_BYTES = 1 << 20


class Video:
    def __init__(
        self,
        settings: LinkSettings,
        send: Callable[[str], None],
        show: Callable[[NDArray[np.uint8]], None],
        pass_on: Callable[[Frame], None] = lambda _: None,
    ) -> None:
        """In the video thread, `show` gets the newest picture in BGR, and `pass_on` each frame as it came."""
        self._settings = settings
        self._send = send
        self._show, self._pass_on = show, pass_on
        self._decoding = True
        self._asked = math.inf
        self._thread: threading.Thread | None = None
        self._wanted = threading.Event()
        self._streaming = False
        self._problem = ""
        self._next_try = self._last_datagram = -math.inf
        self._shown = self._counted = 0
        self._rate = RateMeter()

    def tick(self, now: float, *, wanted: bool, may_send: bool, decode: bool = True) -> None:
        self._decoding = decode
        shown = self._shown
        self._rate.add(now, shown - self._counted)
        self._counted = shown
        if not wanted:
            self._wanted.clear()
            self._problem, self._next_try, self._asked = "", -math.inf, math.inf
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
            self._asked = min(self._asked, now)
            self._send("streamon")

    def health(self, now: float) -> Health:
        if not self._wanted.is_set():
            return Health(Level.OK, "Off: nobody subscribes.")
        rate = self._rate.rate(now)
        if rate:
            return Health(Level.OK, "Streaming.", {"frames_per_second": rate})
        if self._problem:
            return Health(Level.WARN, self._problem)
        # The simulator's video never leaves this machine, and is only ever late.
        if now - self._asked < STARTING_S or not self._settings.real:
            return Health(Level.OK, "Waiting for the first picture.")
        if now - self._last_datagram < RETRY_S:
            return Health(Level.WARN, "Waiting for a key frame.")
        if self._last_datagram > self._asked:
            return Health(Level.WARN, "The video has stopped. Move closer to the drone.")
        silent = f"No video arrives. Let inbound UDP port {self._settings.video_port} through the firewall."
        return Health(Level.WARN, silent)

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
        framer, decoder = Framer(), None
        while self._wanted.is_set():
            select.select([listener], [], [], POLL_S)
            decoder = (decoder or Decoder()) if self._decoding else None
            newest, passed = None, 0
            for datagram in udp.waiting(listener, self._settings):
                self._last_datagram = time.monotonic()
                for frame in framer.feed(datagram):
                    self._pass_on(frame)
                    passed += 1
                for picture in decoder.feed(datagram) if decoder else ():
                    newest = picture
            if newest:
                self._show(np.asarray(newest.to_ndarray(format="bgr24"), np.uint8))
            if shown := bool(newest) if decoder else passed:
                self._shown, self._problem = self._shown + shown, ""
