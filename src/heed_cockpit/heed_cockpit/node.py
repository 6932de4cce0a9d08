"""The cockpit node."""

from dataclasses import dataclass

from heed_cockpit.desktop import announce
from heed_cockpit.relay import Relay
from heed_cockpit.server import Server
from heed_node.network import LOOPBACK
from heed_node.node import HeedNode, run
from heed_node.schema import setting


@dataclass(frozen=True)
class Settings:
    host: str = setting(LOOPBACK, "The IPv4 address to listen on. Any other lets a tablet in, unencrypted.")
    port: int = setting(0, "The TCP port; 0 picks a free one.", within=(0, 65535))
    open_browser: bool = setting(True, "Open the page, where there is a desktop.")


class Cockpit(HeedNode):
    def __init__(self) -> None:
        super().__init__("cockpit")
        settings = self.read_settings(Settings)
        self._server = Server(Relay(self), settings.host, settings.port)
        announce(self._server.address, settings.open_browser)

    def stop(self) -> None:
        self._server.close()


def main() -> int:
    return run(Cockpit)
