"""Making contact with the drone, and judging whether the link is fit to steer by."""

import math
from collections.abc import Callable

from tello_bridge.replies import Kind, Reply
from tello_bridge.settings import LinkSettings
from tello_bridge.sticks import CENTRED

STALE_S = 0.4  # state comes every 0.1 s
LOST_S = 1.0
GREET_EVERY_S = 0.5
PATIENCE_S = 3.0  # before a missing drone is reported, or a question asked again
ASK_EVERY_S = 0.5
SLOWEST_ROUND_TRIP_S = 0.5
PROOF_S = 1.5  # by then, a question has shown whether a gap was the start of a delay
SDK_VERSIONS = {"20": "2.0", "30": "3.0"}
_NO_REPLY = (
    "The drone sends its state, but replies to another program that greeted it first. Switch it off and on."
)


class Connection:
    def __init__(self, settings: LinkSettings, send: Callable[[str], None], now: float) -> None:
        self.sdk = ""
        self.round_trip = 0.0
        self._settings = settings
        self._send = send
        self._started = now
        self._first_state = math.inf
        self._last_state = self._last_reply = self._greeted = self._asked = -math.inf
        self._gap_ended = -math.inf  # until a later question is answered
        self._question = ""

    def connected(self, now: float) -> bool:
        return now - self._last_state < LOST_S

    def audible(self, now: float) -> bool:
        """The drone has replied to this port, and its state is fresh."""
        return self._last_reply > -math.inf and now - self._last_state < STALE_S

    def fit(self, now: float) -> bool:
        prompt = now - self._gap_ended > PROOF_S and self.round_trip < SLOWEST_ROUND_TRIP_S
        return self.audible(now) and prompt

    def on_sent(self, now: float, command: str) -> None:
        """A question is timed from when it leaves, which may be a little after it was asked."""
        if command and command == self._question:
            self._asked = now

    def on_state(self, now: float) -> None:
        if STALE_S <= now - self._last_state < math.inf:
            self._gap_ended = now
            if self.round_trip < SLOWEST_ROUND_TRIP_S < self._last_state - self._asked:
                self._question = ""  # it was overdue before the gap, so it is lost and need not be waited for
        self._first_state, self._last_state = min(self._first_state, now), now

    def on_reply(self, now: float, reply: Reply) -> None:
        self._last_reply = now
        if self._question == "sdk?" and (reply.text in SDK_VERSIONS or reply.text.endswith("sdk?")):
            self.sdk = SDK_VERSIONS.get(reply.text, "1.3")
        elif self._question == "battery?" and reply.kind is Kind.NUMBER:
            self.round_trip = now - self._asked
            if self._asked >= self._gap_ended:
                self._gap_ended = -math.inf
        else:
            return
        self._question = ""

    def tick(self, now: float, *, busy: bool) -> None:
        """`busy` means that a take-off or landing awaits its reply, which no other must be taken for."""
        if busy and self._gap_ended > -math.inf:
            self._gap_ended = now  # no question can be asked yet, so the time proves nothing
        # State alone is no proof of contact: the drone goes on sending it to a bridge that has restarted.
        if not self.connected(now) or self._last_reply == -math.inf:
            if now - self._greeted >= GREET_EVERY_S:
                self._greeted = now
                self._send(CENTRED)
                self._send("command")
        elif not busy and now - self._asked >= (PATIENCE_S if self._question else ASK_EVERY_S):
            # State packets carry no time, so only a question shows that the link is late.
            self._question = "sdk?" if self._asked == -math.inf else "battery?"
            self._asked = now
            self._send(self._question)

    def problem(self, now: float) -> str:
        if self.connected(now):
            if self.fit(now):
                return ""
            if self._last_reply == -math.inf:
                return "" if now - self._first_state < PATIENCE_S else _NO_REPLY
            trouble = "have gaps" if self.round_trip < SLOWEST_ROUND_TRIP_S else "are late"
            return f"The drone's answers {trouble}. Move closer, or away from other Wi-Fi networks."
        if self._last_state == -math.inf and now - self._started < PATIENCE_S:
            return ""
        if self._last_reply > max(self._last_state + LOST_S, now - PATIENCE_S):
            return no_state(self._settings)
        return no_answer(self._settings)


def no_answer(settings: LinkSettings) -> str:
    host, port = settings.address
    if settings.real:
        return f"No Tello answers at {host}:{port}. Switch it on, and join its Wi-Fi network, TELLO-XXXXXX."
    return f"No simulator answers at {host}:{port}. Start tello_sim with the same ports."


def no_state(settings: LinkSettings) -> str:
    return (
        "The drone answers, but its state does not arrive. "
        f"Let inbound UDP port {settings.state_port} through the firewall, WSL2 or container."
    )
