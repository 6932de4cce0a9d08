"""The cockpit node."""

from contextlib import ExitStack
from dataclasses import dataclass

from std_msgs.msg import Empty

from heed_cockpit.desktop import announce
from heed_cockpit.pilots import Pilot, _claim, calibrated_pilots
from heed_cockpit.relay import Relay
from heed_cockpit.server import Server
from heed_node import qos
from heed_node.network import LOOPBACK
from heed_node.node import HeedNode, run
from heed_node.schema import setting

_LONGEST_LANDING_S = 9.0  # a launcher waits 12 s for a node to end
_LOOK_S = 0.2


@dataclass(frozen=True)
class Settings:
    host: str = setting(LOOPBACK, "The IPv4 address to listen on. Any other lets a tablet in, unencrypted.")
    port: int = setting(0, "The TCP port; 0 picks a free one.", within=(0, 65535))
    open_browser: bool = setting(True, "Open the page, where there is a desktop.")
    pilot: str = setting("", "Whose profile flies.")
    replay: bool = setting(False, "The signals are recorded ones.")


class Cockpit(HeedNode):
    def __init__(self) -> None:
        super().__init__("cockpit")
        settings = self.read_settings(Settings)
        self._held = ExitStack()
        if Pilot(settings.pilot) in calibrated_pilots():
            self._held.enter_context(_claim(Pilot(settings.pilot)))
        self._relay = Relay(self, pilot=settings.pilot, replay=settings.replay)
        self._server = Server(self._relay, settings.host, settings.port)
        announce(self._server.address, settings.open_browser)
        self._opened = self.create_publisher(Empty, "cockpit/opened", qos.STATE)
        self._lookout = self.create_timer(_LOOK_S, self._tell_of_the_first_page)

    def stop(self) -> None:
        with self._held:
            self._relay._see_the_end(_LONGEST_LANDING_S)
            self._server.close()

    def _tell_of_the_first_page(self) -> None:
        if self._relay._watched:
            self._opened.publish(Empty())
            self._lookout.cancel()


def main() -> int:
    return run(Cockpit)
