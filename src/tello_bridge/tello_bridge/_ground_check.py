"""Ask a drone on the ground how it behaves. Nothing here starts its motors, or asks who it is."""

import itertools
import re
import select
import socket
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from tello_bridge import udp
from tello_bridge._pacer import QUIET_S
from tello_bridge.replies import parse_reply
from tello_bridge.settings import LinkSettings
from tello_bridge.sticks import CENTRED
from tello_bridge.telemetry import parse_state

QUESTIONS = ("command", "sdk?", "battery?", "time?", "height?", "tof?", "temp?", "baro?", "speed?", "wifi?")
REPLY_S = 1.0
HURRIED_TRIES = 5
LISTEN_S = 3.0  # at least
ADDRESS = re.compile(r"\b(\d{1,3}(\.\d{1,3}){3}|[0-9A-Fa-f]{2}(:[0-9A-Fa-f]{2}){5})\b")


def ground_check(settings: LinkSettings) -> dict[str, Any]:
    with udp.listen(settings, settings.state_port) as port, udp.listen(settings, udp.ANY_PORT) as other:
        talk = _Talk(settings, port, other)
        replies = [talk.ask(question) for question in QUESTIONS]
        hurried = [talk.ask("battery?", after=CENTRED) for _ in range(HURRIED_TRIES)]
        # Never `command`: a drone that has not heard ours would then reply to that port for good.
        second_port = talk.ask("battery?", sender=other)
        talk.listen(talk.started + LISTEN_S - time.monotonic())
    return {
        "replies": replies,
        "replies_straight_after_rc": hurried,
        "reply_to_a_second_port": second_port,
        "state": timing([(when, 1) for when, _ in talk.states]),
        "state_lines": [f"{when:.3f} {line}" for when, line in talk.states],
        "unreadable_datagrams": talk.unreadable,
    }


def timing(arrivals: Sequence[tuple[float, int]]) -> dict[str, float | None]:
    """From when each message came, and how many samples it held."""
    gaps = [later - earlier for (earlier, _), (later, _) in itertools.pairwise(arrivals)]
    samples = sum(count for _, count in arrivals[1:])
    return {
        "messages": len(arrivals),
        "rate_hz": round(samples / sum(gaps), 1) if any(gaps) else None,
        "longest_gap_ms": round(1000 * max(gaps)) if gaps else None,
    }


class _Talk:
    def __init__(self, settings: LinkSettings, usual: socket.socket, other: socket.socket) -> None:
        self.started = time.monotonic()
        self.states: list[tuple[float, str]] = []
        self.unreadable = 0
        self._settings, self._usual = settings, usual
        self._ports = {usual: "first", other: "second"}

    def ask(self, question: str, after: str = "", sender: socket.socket | None = None) -> dict[str, Any]:
        self.listen(QUIET_S)
        asked = time.monotonic()
        with suppress(OSError):  # no route is one more way of getting no answer
            for command in filter(None, (after, question)):
                (sender or self._usual).sendto(command.encode(), self._settings.address)
        reply, port = self.listen(REPLY_S, until_reply=True) or (None, None)
        milliseconds = round(1000 * (time.monotonic() - asked)) if reply else None
        return {"command": question, "reply": reply, "ms": milliseconds, "port": port}

    def listen(self, seconds: float, until_reply: bool = False) -> tuple[str, str] | None:
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            for port in select.select(list(self._ports), [], [], left)[0]:
                for datagram in udp.waiting(port, self._settings):
                    if (reply := self._sort(datagram)) and until_reply:
                        return reply, self._ports[port]
        return None

    def _sort(self, datagram: bytes) -> str:
        """Returns the datagram's text if it is a reply, be it in a form that the bridge knows or not."""
        text = ADDRESS.sub("[address]", datagram.decode("latin-1").strip("\r\n\0 "))
        if not (text.isascii() and text.isprintable()):
            self.unreadable += 1
        elif parse_state(datagram) or (not parse_reply(datagram) and "bat:" in text):
            self.states.append((time.monotonic() - self.started, text))
        else:
            return text
        return ""
