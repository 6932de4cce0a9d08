"""What the user knows about a file and the file does not say."""

import logging
from dataclasses import dataclass

from heed_node.errors import HeedError, suggestion
from heed_recordings import limits

KINDS = ("emg", "mmg", "imu", "eeg")

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Hints:
    """Each field but the last is a flag of `heed convert`; see docs/formats.md."""

    rate: float | None = None
    units: tuple[str, ...] = ()
    channels: tuple[str, ...] = ()
    kind: str = ""
    quaternion: str = ""
    stream: str = ""
    marker_seconds: float | None = None
    trusting: bool = False  # a doubt is only a warning, as for Heed's own files, which must always open

    def __post_init__(self) -> None:
        if self.rate is not None and not limits.MIN_RATE <= self.rate <= limits.MAX_RATE:
            raise HeedError(f"--rate must be from {limits.MIN_RATE} to {limits.MAX_RATE} Hz.")
        if self.kind and self.kind not in KINDS:
            raise HeedError(f"--kind {self.kind} is unknown. {suggestion(self.kind, KINDS)}")
        if self.quaternion and sorted(self.quaternion) != sorted("wxyz"):
            raise HeedError("--quaternion takes the letters w, x, y and z once each, as in wxyz.")
        if self.marker_seconds is not None and not self.marker_seconds > 0:
            raise HeedError("--marker-seconds must be above 0.")

    def doubt(self, where: object, cause: str, flags: str) -> None:
        if not self.trusting:
            raise unsettled(where, cause, flags)
        logger.warning("%s", unsettled(where, cause, flags))


def unsettled(where: object, cause: str, flags: str) -> HeedError:
    """The command is named because other commands lack these flags, or mean something else by them."""
    return HeedError(f"{where}: {cause}. Settle it with `heed convert {flags}`.")


NO_HINTS = Hints()
