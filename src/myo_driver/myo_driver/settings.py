"""The parameters of the myo_driver node."""

import re
from dataclasses import dataclass

from heed_node.errors import HeedError
from heed_node.schema import setting

AUTO, DONGLE, BLUETOOTH = "auto", "dongle", "bluetooth"
FILTERED, UNFILTERED, ENVELOPE = "filtered", "unfiltered", "envelope"


@dataclass(frozen=True)
class Settings:
    address: str = setting("", "The armband's Bluetooth address; empty for the only one in range.")
    transport: str = setting(
        AUTO, "With auto, the dongle if it can be used, else Bluetooth.", choices=(AUTO, DONGLE, BLUETOOTH)
    )
    port: str = setting("", "The dongle's serial port, such as /dev/ttyACM0; empty to find it by USB id.")
    emg: str = setting(
        FILTERED,
        "200 Hz without mains hum (filtered), 200 Hz as measured (unfiltered), or the 50 Hz envelope.",
        choices=(FILTERED, UNFILTERED, ENVELOPE),
    )
    arm: str = setting(AUTO, "The arm to report; auto believes the armband.", choices=(AUTO, "left", "right"))

    def __post_init__(self) -> None:
        address = self.address.strip().upper().replace("-", ":")
        if address and not re.fullmatch(r"[0-9A-F]{2}(:[0-9A-F]{2}){5}", address):
            raise HeedError(
                f"{self.address!r} is not a Bluetooth address. Write it as D2:3B:85:94:32:8E; "
                "`heed doctor` lists the armbands in range."
            )
        object.__setattr__(self, "address", address)
