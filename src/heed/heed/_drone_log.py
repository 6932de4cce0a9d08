"""What the simulated drone received: the evidence by which every flight is judged."""

import csv
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

# The four sticks of `rc`, each with the names of its negative and positive side.
STICKS = (("left", "right"), ("backward", "forward"), ("down", "up"), ("rotate_left", "rotate_right"))
TRAIL_S = 1.0  # a movement may outlast its cue by this much, as the decision lags the arm


@dataclass(frozen=True)
class Datagram:
    time: float
    command: str

    @property
    def movements(self) -> frozenset[str] | None:
        """The directions that an `rc` asks for, none when it hovers. None for any other command."""
        word, *sticks = self.command.split() or [""]
        if word != "rc" or len(sticks) != len(STICKS):
            return None
        return frozenset(
            names[int(stick) > 0] for names, stick in zip(STICKS, sticks, strict=True) if int(stick)
        )


@dataclass(frozen=True)
class DroneLog:
    datagrams: tuple[Datagram, ...]

    @classmethod
    def read(cls, path: Path) -> "DroneLog":
        # The simulator may be in the middle of the last line.
        whole_lines = path.read_text().rpartition("\n")[0].splitlines(keepends=True)
        return cls(tuple(Datagram(float(row["time"]), row["command"]) for row in csv.DictReader(whole_lines)))

    def write(self, path: Path) -> None:
        with path.open("w", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(["time", "command"])
            writer.writerows((f"{datagram.time:.3f}", datagram.command) for datagram in self.datagrams)

    def retimed(self, clock: Callable[[float], float]) -> "DroneLog":
        return DroneLog(
            tuple(Datagram(clock(datagram.time), datagram.command) for datagram in self.datagrams)
        )

    def times_of(self, command: str) -> list[float]:
        return [datagram.time for datagram in self.datagrams if datagram.command == command]

    def movements(self, start: float, end: float) -> frozenset[str]:
        """Every direction that the drone was being driven in, at any moment of the span."""
        return frozenset().union(*(movements for _, movements in self._driven(start, end)))

    def moving_s(self, spans: Iterable[tuple[float, float]]) -> float:
        return sum(seconds for start, end in spans for seconds, _ in self._driven(start, end))

    def _driven(self, start: float, end: float) -> Iterator[tuple[float, frozenset[str]]]:
        for move, until, movements in moves(self, end):
            if (seconds := min(until, end) - max(move.time, start)) > 0:
                yield seconds, movements


def moves(log: DroneLog, end: float) -> Iterator[tuple[Datagram, float, frozenset[str]]]:
    """Each `rc` that begins a move, when another or the `end` took its place, and its directions."""
    sticks = (datagram for datagram in log.datagrams if datagram.movements is not None)
    changes = [next(run) for _, run in groupby(sticks, key=lambda datagram: datagram.command)]
    for change, until in zip(changes, [*(later.time for later in changes[1:]), end], strict=False):
        if movements := change.movements:
            yield change, until, movements
