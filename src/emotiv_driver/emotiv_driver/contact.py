"""How well each electrode touches the scalp."""

import math
from enum import IntEnum

from heed_node.health import Health, Level
from signal_sync.streams import EPOC_CHANNELS

MOST_POOR = 3  # a worn headset often has an electrode or two that hair keeps off


class Touch(IntEnum):
    UNKNOWN = 0
    POOR = 1
    GOOD = 2


class Electrodes:
    def __init__(self, good_from: int) -> None:
        self.quality = dict.fromkeys(EPOC_CHANNELS, math.nan)
        self._good_from = good_from
        self._measures = False  # some units send 0 for ever, however well they sit

    def note(self, electrode: str, quality: int) -> None:
        self.quality[electrode] = float(quality)
        self._measures |= quality > 0

    def touch(self, electrode: str) -> Touch:
        if not self._measures or math.isnan(self.quality[electrode]):
            return Touch.UNKNOWN
        return Touch.GOOD if self.quality[electrode] >= self._good_from else Touch.POOR

    def health(self) -> Health:
        values = {**self.quality, "good_from": self._good_from}
        touches = {name: self.touch(name) for name in self.quality}
        if poor := [name for name, touch in touches.items() if touch == Touch.POOR]:
            return Health(
                Level.ERROR if len(poor) > MOST_POOR else Level.WARN,
                f"poor contact at {', '.join(poor)}. Wet the pads with saline and part the hair under them; "
                "if all are poor, start with the two references behind the ears.",
                values,
            )
        if Touch.UNKNOWN in touches.values():
            message = "contact is unknown: the headset gives no figure. Wet the pads and check each by hand."
            return Health(Level.WARN, message, values)
        return Health(Level.OK, "every electrode has good contact", values)
