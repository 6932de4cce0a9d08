"""Keyboard flight, which lasts only while a page keeps saying that its keys are down."""

from collections.abc import Callable, Collection

from heed_node.vocabulary import MOVEMENTS

Stick = tuple[float, ...]  # forward, left, up, anticlockwise; 1 is full stick

CENTRED: Stick = (0.0, 0.0, 0.0, 0.0)
DEFLECTION = 0.5
SILENCE_S = 0.3  # a page repeats its keys every 0.1 s
STALEST_VIEW_S = 0.6


class KeyboardFlight:
    """One page's keys. `steer` is called for each report of held keys, and once with zeros at the end."""

    def __init__(self, steer: Callable[[Stick], None]) -> None:
        self._steer = steer
        self.deadline: float | None = None  # when to `release`, unless the page speaks again

    def hold(self, movements: Collection[str], seen: float, now: float) -> None:
        """`seen` is the time of the newest snapshot on the page.

        An old one means that the keys sat in a queue, or that the pilot's view has frozen.
        """
        directions = [direction for name, direction in MOVEMENTS.items() if name in movements]
        if not directions or not 0 <= now - seen <= STALEST_VIEW_S:
            self.release()
            return
        self.deadline = now + SILENCE_S
        self._steer(tuple(DEFLECTION * sum(axis) for axis in zip(*directions, strict=True)))

    def release(self) -> None:
        if self.deadline is not None:
            self.deadline = None
            self._steer(CENTRED)
