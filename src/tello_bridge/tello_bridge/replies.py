"""The drone's answers to commands. They carry no request id, so their form is all there is to go by."""

import re
from dataclasses import dataclass
from enum import Enum, auto

NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?[a-z]{0,2}")
ERROR = re.compile(r"(error|out of range|command error)\b.*")
UNKNOWN = re.compile(r"unknown? command\b.*")

HINTS = {
    "no valid imu": "It cannot see the floor: fly in more light, over a patterned surface.",
    "high temp": "Let it cool down.",
    "auto land": "It is landing by itself; charge the battery.",
    "not joystick": "It was busy with another command.",
    "motor stop": "Its motors are off.",
}
GENERAL_HINT = "Check its battery and propellers, and that it stands level."


class Kind(Enum):
    OK = auto()
    NUMBER = auto()
    ERROR = auto()
    UNKNOWN_COMMAND = auto()


@dataclass(frozen=True)
class Reply:
    kind: Kind
    text: str

    @property
    def confirms_landing(self) -> bool:
        """As an answer to `land`. A repeated one may find the motors already off."""
        return self.kind is Kind.OK or "motor stop" in self.text.lower()

    @property
    def hint(self) -> str:
        return next((hint for cause, hint in HINTS.items() if cause in self.text.lower()), GENERAL_HINT)


def parse_reply(datagram: bytes) -> Reply | None:
    """None for anything else, such as the binary protocol of the phone app."""
    text = datagram.decode("latin-1").strip("\r\n\0 ")
    if not (text.isascii() and text.isprintable()):
        return None
    if text.lower() == "ok":
        return Reply(Kind.OK, text)
    forms = {Kind.NUMBER: NUMBER, Kind.ERROR: ERROR, Kind.UNKNOWN_COMMAND: UNKNOWN}
    return next((Reply(kind, text) for kind, form in forms.items() if form.fullmatch(text.lower())), None)
