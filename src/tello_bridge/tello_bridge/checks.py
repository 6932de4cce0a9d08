"""What `heed doctor` asks about the drone."""

import math
import select
import socket
import time
from contextlib import suppress

from heed_node.errors import HeedError
from heed_node.health import Health, Level
from tello_bridge import udp
from tello_bridge.connection import _NO_REPLY, no_answer, no_state
from tello_bridge.flight import _HOT, LOWEST_TAKEOFF_BATTERY
from tello_bridge.replies import parse_reply
from tello_bridge.settings import LinkSettings
from tello_bridge.telemetry import parse_state

ASK_EVERY_S = 0.3


def check_ports(settings: LinkSettings) -> Health:
    """Sends nothing."""
    try:
        for port in (settings.state_port, settings.video_port):
            udp.listen(settings, port).close()
    except HeedError as error:
        return Health(Level.ERROR, str(error))
    return Health(Level.OK, f"UDP ports {settings.state_port} and {settings.video_port} are free.")


def check_drone(settings: LinkSettings, timeout: float = 3.0) -> Health:
    """Sends `command` to the drone, so call it only when the user has asked."""
    try:
        with udp.listen(settings, settings.state_port) as drone:
            return _greet(settings, drone, time.monotonic() + timeout)
    except HeedError as error:
        return Health(Level.ERROR, str(error))


def _greet(settings: LinkSettings, drone: socket.socket, deadline: float) -> Health:
    answered, state, asked = False, None, -math.inf
    while not (answered and state) and (now := time.monotonic()) < deadline:
        if now - asked >= ASK_EVERY_S:
            asked = now
            with suppress(OSError):  # no route is one more way of getting no answer
                drone.sendto(b"command", settings.address)
        select.select([drone], [], [], ASK_EVERY_S)
        for datagram in udp.waiting(drone, settings):
            answered |= parse_reply(datagram) is not None
            state = parse_state(datagram) or state
    if not state:
        return Health(Level.ERROR, no_state(settings) if answered else no_answer(settings))
    if not answered:
        return Health(Level.ERROR, _NO_REPLY)
    values = {"battery": state.battery}
    if state.battery <= LOWEST_TAKEOFF_BATTERY:
        return Health(
            Level.WARN, f"The drone answers, but its battery is at {state.battery}%. Charge it.", values
        )
    if state.hot:
        return Health(Level.WARN, _HOT, values)
    return Health(Level.OK, f"The drone answers; its battery is at {state.battery}%.", values)
