"""What `heed doctor` asks about the drone."""

import select
import socket
import time
from contextlib import suppress

from heed_node.errors import HeedError
from heed_node.health import Health, Level
from tello_bridge import udp
from tello_bridge.connection import no_answer, no_state
from tello_bridge.flight import LOWEST_TAKEOFF_BATTERY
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
        with (
            udp.listen(settings, settings.state_port) as states,
            udp.listen(settings, udp.ANY_PORT) as commands,
        ):
            return _greet(settings, commands, states, time.monotonic() + timeout)
    except HeedError as error:
        return Health(Level.ERROR, str(error))


def _greet(settings: LinkSettings, commands: socket.socket, states: socket.socket, deadline: float) -> Health:
    answered, state = False, None
    while not (answered and state) and time.monotonic() < deadline:
        with suppress(OSError):  # no route is one more way of getting no answer
            commands.sendto(b"command", settings.address)
        select.select([commands if state else states], [], [], ASK_EVERY_S)
        answered |= any(map(parse_reply, udp.waiting(commands, settings)))
        state = next(filter(None, map(parse_state, udp.waiting(states, settings))), state)
    if not (answered and state):
        return Health(Level.ERROR, no_state(settings) if answered else no_answer(settings))
    values = {"battery": state.battery}
    if state.battery <= LOWEST_TAKEOFF_BATTERY:
        return Health(
            Level.WARN, f"The drone answers, but its battery is at {state.battery}%. Charge it.", values
        )
    return Health(Level.OK, f"The drone answers; its battery is at {state.battery}%.", values)
