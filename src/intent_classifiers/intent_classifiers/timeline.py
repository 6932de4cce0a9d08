"""The decisions that a profile makes on a recording, as one table."""

import csv
import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import TextIO

from heed_node.errors import HeedError
from intent_classifiers.part import Row, resolve
from intent_classifiers.parts import PARTS
from intent_classifiers.profile import Profile
from signal_sync.rows import SLACK_S
from signal_sync.streams import EEG, Recording

ALWAYS = ("time", "gesture", "distracted", "distraction")
Decision = dict[str, str | int | float]


def timeline(profile: Profile, recording: Recording) -> list[Decision]:
    """A row for each decision of the first part that runs, with the newest decision of each other part.

    A row has "time" and the columns of every part that has decided by then.
    """
    sections = profile.manifest.sections
    # As in flight, attention is judged with or without a part. It comes last, so that it seldom leads.
    names = list(dict.fromkeys([*sections, "distraction"] if EEG in recording.streams else sections))
    if not names:
        raise HeedError(f"{profile.where}: has no part that decides. Train it on a labelled recording.")
    decided = {name: list(resolve(PARTS[name].timeline)(profile, recording)) for name in names}
    leader = next((rows for rows in decided.values() if rows), None)
    if leader is None:
        needs = " or ".join(dict.fromkeys(" with ".join(section.streams) for section in sections.values()))
        raise HeedError(
            f"{recording.source}: is too short, or lacks the streams that {profile.folder} needs ({needs})."
        )
    table: list[Decision] = [{"time": time} for time, _ in leader]
    for name, rows in decided.items():
        columns = PARTS[name].columns_of(sections.get(name))
        for decision, values in zip(table, _newest(rows, [time for time, _ in leader]), strict=True):
            decision.update(zip(columns, values, strict=False))
    return table


def write_csv(table: Sequence[Decision], file: TextIO) -> None:
    columns = list(dict.fromkeys([*ALWAYS, *table[-1]]))
    writer = csv.DictWriter(file, columns, lineterminator="\n")
    writer.writeheader()
    for decision in table:
        writer.writerow({k: _cell(v) if isinstance(v, float) else v for k, v in decision.items()})


def _cell(number: float) -> str:
    """NaN is a part's way to say that a fault left it without a value."""
    return "" if math.isnan(number) else f"{number:.4f}"


def _newest(rows: Sequence[Row], times: Sequence[float]) -> Iterator[Sequence[str | int | float]]:
    own_times = [time for time, _ in rows]
    for time in times:
        count = bisect_right(own_times, time + SLACK_S)
        yield rows[count - 1][1] if count else ()
