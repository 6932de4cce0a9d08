"""Refuse, and write down, any attempt to send beyond loopback."""

import ipaddress
import os
import socket
import sys
from pathlib import Path
from typing import Any

LOG_VARIABLE = "HEED_TEST_NETWORK_LOG"
SENDING = ("socket.connect", "socket.sendto", "socket.sendmsg")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def guard(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in SENDING or LOG_VARIABLE not in os.environ:
        return
    sender, address = arguments
    if address and sender.family in (socket.AF_INET, socket.AF_INET6) and not is_loopback(address[0]):
        with Path(os.environ[LOG_VARIABLE]).open("a") as log:
            print(f"{sys.argv[0]}: {event} to {address}", file=log)
        raise PermissionError(f"tests may only send to loopback, not to {address}")


sys.addaudithook(guard)
