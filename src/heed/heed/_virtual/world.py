"""A queue of timed events, in place of DDS, timers and processes."""

import heapq
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

HOP_S = 0.001  # about what a message takes through DDS
EPOCH_S = 1000.0  # so that a stamp taken for a steady time shows

Spoiler = Callable[[Any], Iterable[Any]]  # a message goes in, and those to pass on come out


class Stamped(NamedTuple):
    stamp: float
    value: Any


class World:
    def __init__(self) -> None:
        self.steady = 0.0
        self.wall_offset = EPOCH_S  # change it to set the computer's clock
        self.spoilers: dict[str, Spoiler] = {}  # by topic
        self.publishers: defaultdict[str, list[str]] = defaultdict(list)
        self.subscribers: defaultdict[str, list[Callable[[Any], None]]] = defaultdict(list)
        self._events: list[tuple[float, int, Callable[[], object]]] = []
        self._order = itertools.count()

    @property
    def wall(self) -> float:
        return self.steady + self.wall_offset

    def after(self, seconds: float, action: Callable[[], object]) -> None:
        heapq.heappush(self._events, (self.steady + seconds, next(self._order), action))

    def publish(self, topic: str, message: Any) -> None:
        for outgoing in self.spoilers[topic](message) if topic in self.spoilers else (message,):
            for deliver in self.subscribers[topic]:
                self.after(HOP_S, partial(deliver, outgoing))

    def run(self, seconds: float) -> None:
        end = self.steady + seconds
        while self._events and self._events[0][0] <= end:
            self.steady, _, action = heapq.heappop(self._events)
            action()
        self.steady = end


class Station:
    """What a process is to a node: it can be frozen or killed, and its timers and callbacks with it."""

    def __init__(self, world: World, name: str) -> None:
        self.world, self.name = world, name
        self.alive = True
        self._backlog: list[Callable[[], object]] | None = None  # while it is frozen
        self._topics: list[str] = []

    def now(self) -> float:
        return self.world.wall

    def create_timer(self, timer_period_sec: float, callback: Callable[[], object]) -> "Timer":
        return Timer(self, timer_period_sec, callback)

    def subscribe(self, topic: str, callback: Callable[[Any], object]) -> None:
        self.world.subscribers[topic].append(lambda message: self.call(partial(callback, message)))

    def publisher(self, topic: str) -> Callable[[Any], None]:
        self._topics.append(topic)
        self.world.publishers[topic].append(self.name)
        return partial(self.world.publish, topic)

    def call(self, action: Callable[[], object]) -> None:
        if self._backlog is not None:
            self._backlog.append(action)
        elif self.alive:
            action()

    def freeze(self) -> None:
        self._backlog = self._backlog or []

    def thaw(self) -> None:
        backlog, self._backlog = self._backlog or [], None
        for action in backlog:
            self.call(action)

    def kill(self) -> None:
        self.alive, self._backlog = False, None
        while self._topics:
            self.world.publishers[self._topics.pop()].remove(self.name)


class Timer:
    def __init__(self, station: Station, period: float, callback: Callable[[], object]) -> None:
        self.period = period
        self._station, self._callback = station, callback
        self._setting = 0  # an event of an earlier setting does nothing
        self.reset()

    def reset(self) -> None:
        self.cancel()
        self._station.world.after(
            self.period, partial(self._station.call, partial(self._fire, self._setting))
        )

    def cancel(self) -> None:
        self._setting += 1

    def _fire(self, setting: int) -> None:
        if setting == self._setting:
            self.reset()
            self._callback()
