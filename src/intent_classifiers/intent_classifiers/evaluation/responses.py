"""What came of each gesture's cue."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from intent_classifiers.evaluation.table import SETTLE_S, Table
from intent_classifiers.gesture.labels import NOT_GESTURES, is_command
from signal_sync.streams import Label

GRACE_S = 0.25  # by which a decision may trail its gesture into the next cue
NO_COMMAND = "no command"  # no gesture's name has a space


@dataclass(frozen=True)
class Command:
    """The moment at which the decision changes to a gesture that is a command."""

    time: float
    gesture: str


@dataclass(frozen=True)
class Response:
    cue: Label
    commands: tuple[Command, ...]  # those that this cue answers for
    decided: Counter[str]  # how many decisions named each command, once the grace was over
    settled: tuple[str | None, ...]  # every decision, once the pilot has had time to take up a pose

    @property
    def result(self) -> str:
        """The first wrong command, or else the right one, which may have lasted from the cue before."""
        given = [command.gesture for command in self.commands]
        right = self.cue.name if given or self.decided[self.cue.name] else NO_COMMAND
        return next((gesture for gesture in given if gesture != self.cue.name), right)

    @property
    def commonest(self) -> str:
        return max(self.decided, key=self.decided.__getitem__, default=NO_COMMAND)

    @property
    def delay(self) -> float | None:
        return next((c.time - self.cue.start for c in self.commands if c.gesture == self.cue.name), None)


def responses(table: Table, labels: Sequence[Label]) -> Iterator[Response]:
    cues = [label for label in labels if label.name not in NOT_GESTURES] if table.has("gesture") else []
    for cue, before in zip(cues, [None, *(cue.name for cue in cues)], strict=False):
        commands = tuple(
            command
            for command in _commands(table, cue.start, cue.end + GRACE_S)
            if command.gesture == cue.name or not _is_a_neighbours(command, cue, before)
        )
        decided = table.values("gesture", cue.start + GRACE_S, cue.end)
        settled = table.values("gesture", cue.start + SETTLE_S, cue.end)
        yield Response(cue, commands, Counter(filter(_commands_something, decided)), tuple(settled))


def _commands(table: Table, start: float, end: float) -> Iterator[Command]:
    for row in table.rows(start, end):
        gesture = table.value("gesture", row)
        if _commands_something(gesture) and gesture != table.value("gesture", row - 1):
            yield Command(table.times[row], gesture)


def _is_a_neighbours(command: Command, cue: Label, before: str | None) -> bool:
    is_late = command.gesture == before and command.time <= cue.start + GRACE_S
    return is_late or command.time > cue.end


def _commands_something(gesture: str | None) -> bool:
    return gesture is not None and is_command(gesture)
