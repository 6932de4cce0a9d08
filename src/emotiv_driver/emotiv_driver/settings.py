"""The parameters of the emotiv_driver node."""

from dataclasses import dataclass

from heed_node.schema import setting


@dataclass(frozen=True)
class Settings:
    path: str = setting(
        "", "The receiver's data interface, such as /dev/hidraw1; empty to find it by USB id."
    )
    serial: str = setting("", "The serial from which the key is made; empty for the one the receiver gives.")
    good_contact: int = setting(
        -1,
        "The raw quality from which contact counts as good; 0 accepts any, and -1 goes by the headset.",
        within=(-1, 65535),
    )
