"""Judge one stream of messages by its timing: silent, frozen, slow, late or from the future."""

import math
from typing import Generic, TypeVar

from flight_supervisor.inputs import NOTHING, Reading

T = TypeVar("T")

PIPELINE_S = 0.1  # a healthy decision may be this old, from waiting for a lagging stream
DRIFT = 1e-3  # s/s; far more than two computers' clocks drift apart


class Feed(Generic[T]):
    def __init__(self, timeout: float, *, periodic: bool = True, foreign_clock: bool = False) -> None:
        """A periodic feed must also keep up a rate. A foreign clock's offset from ours is learnt."""
        self._timeout = timeout
        self._periodic = periodic
        self._foreign_clock = foreign_clock
        self._offset: float | None = None
        self._latest: Reading[T] = NOTHING
        self._mark: object = None
        self._heard = self._news = self._earlier_news = -math.inf

    def put(self, now: float, value: T, *, fault: str = "", age: float = 0.0, mark: object = None) -> None:
        """`age` is by the message's stamp. `mark` is whatever differs between any two live messages."""
        # A report of a fault may be stamped by another clock than the samples are, so it teaches nothing.
        mistiming = "" if fault else self._mistiming(now, age)
        self._latest = Reading(value, fault or mistiming, fresh=True, mistimed=bool(mistiming))
        if mark is None or mark != self._mark:
            self._earlier_news, self._news = self._news, now
        self._heard, self._mark = now, mark

    def read(self, now: float) -> Reading[T]:
        latest = self._latest
        if latest is NOTHING:
            return latest
        if now - self._heard > self._timeout:
            return Reading(latest.last, "silent")
        if latest.fault:
            return latest
        if now - self._news > self._timeout:
            return Reading(latest.last, "frozen", fresh=True)
        if self._periodic and now - self._earlier_news > self._timeout + PIPELINE_S:
            return Reading(latest.last, "too slow", fresh=True)
        return latest

    def relearn_clock(self) -> None:
        """Take a mistiming for a step of the other clock. It may be a delay, so never do this when armed."""
        if self._latest.mistimed:
            self._offset = None

    def _mistiming(self, now: float, age: float) -> str:
        lateness = age - self._learn_offset(now, age) if self._foreign_clock else age
        if lateness > self._timeout + PIPELINE_S:
            return f"stamped {lateness:.1f} s in the past"
        if lateness < -self._timeout:
            return f"stamped {-lateness:.1f} s in the future"
        return ""

    def _learn_offset(self, now: float, age: float) -> float:
        """The quickest message shows the offset best."""
        if self._offset is None:
            self._offset = age
        elif abs(age - self._offset) <= self._timeout:
            self._offset = min(age, self._offset + DRIFT * (now - self._heard))
        return self._offset
