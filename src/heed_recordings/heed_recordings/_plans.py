"""Each layout of table says where its things are. This turns any such plan into a recording."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from heed_recordings import _channels, _devices, _markers, _physics, cells, timing, units
from heed_recordings._channels import Layout
from heed_recordings._devices import MYO, UNKNOWN, Device
from heed_recordings.hints import Hints
from heed_recordings.tables import ANCHORS, TIME_NAMES, UNIT_SUFFIXES, CellReader, Numbers, Table
from signal_sync.streams import EEG, EMG, HEAD_GYRO_CHANNELS, IMU, IMU_CHANNELS, Label, Recording, Stream

logger = logging.getLogger(__name__)


class Texts:
    """Reads a column of markers as codes, so that it goes through the table's one pass. Empty is 0."""

    def __init__(self) -> None:
        self._codes = {"": 0}

    def __call__(self, cell: str) -> float:
        return self._codes.setdefault(cell, len(self._codes))

    def column(self, codes: NDArray) -> "Column":
        texts = [cells.plain(cell) for cell in self._codes]
        merged = {text: code for code, text in reversed(list(enumerate(texts)))}
        return Column(np.array([merged[text] for text in texts])[codes.astype(int)], texts)


@dataclass(frozen=True)
class Column:
    codes: NDArray[np.int64]  # of each row
    texts: Sequence[str]  # of each code

    def named(self, labels: list[Label]) -> list[Label]:
        return [replace(label, name=text) for label in labels if (text := self.texts[int(label.name)])]


# From the rows' times and the columns of markers.
MarkerReader = Callable[[Stream, list[Column]], list[Label]]


@dataclass(frozen=True)
class Plan:
    layout: Layout
    time: tuple[int, float | None] | None = None  # as timing.time_column gives it
    rate: float | None = None  # at which samples are counted where there is no time
    device: Device = UNKNOWN
    counter: int | None = None
    interpolated: int | None = None  # a column that is 1 where the software made a sample up
    spare: Sequence[int] = ()  # columns that --kind may claim
    used: Sequence[int] = ()  # columns that its reader takes care of
    marker_columns: Sequence[int] = ()
    markers: MarkerReader | None = None
    readers: Mapping[int, CellReader] = field(default_factory=dict)


def own_time(table: Table, hints: Hints) -> tuple[int, float | None] | None:
    """None if the table has no column of times and --rate makes up for it."""
    if table.find(*(name + suffix for name in TIME_NAMES for suffix in UNIT_SUFFIXES)) is not None:
        return timing.time_column(table, TIME_NAMES)
    if hints.rate:
        return None
    raise table.header_error("the column 'time' is missing. Add it, or use `heed convert --rate HZ`.")


def present(table: Table, *names: str) -> list[int]:
    return [column for name in names if (column := table.find(name)) is not None]


def triggers(rows: Stream, columns: list[Column]) -> list[Label]:
    """A marker wherever a column changes to anything but 0 or nothing."""
    pulses = (each.named(_markers.pulses("a table", rows.times, each.codes)) for each in columns)
    found = (label for each in pulses for label in each)
    return [label for label in found if label.name != "0"]


def read_plan(table: Table, plan: Plan, hints: Hints) -> Recording:
    names = table.header or ("",) * table.width
    layout = _channels.settled(table.path, names, plan.layout, hints, plan.spare)
    signals = [column for channels in layout.values() for column in channels.values()]
    texts = {column: Texts() for column in plan.marker_columns if column not in signals}
    aids = [column for column in (plan.counter, plan.interpolated, *texts) if column is not None]
    time = plan.time[0] if plan.time else None
    data = table.numbers(time, [*signals, *aids], {**plan.readers, **texts})
    aid = dict(zip(aids, data.values[:, len(signals) :].T, strict=True))
    values = data.values[:, : len(signals)]
    if plan.device is UNKNOWN and list(layout) == [EMG] and _devices.could_be_myo(values):
        plan = replace(plan, device=MYO)
    times, rate = _times(table, plan, data, None if plan.counter is None else aid[plan.counter], hints)
    blank = [at for at, name in enumerate(names) if not name and at not in table.numeric]
    names = tuple(
        name or "index" * (at == 0 and bool(table.header)) for at, name in enumerate(names)
    )  # pandas
    _channels.tell_rest(
        table.path, names, plan.layout, layout, {-1 if time is None else time, *aids, *blank, *plan.used}
    )
    if plan.interpolated is not None and (made_up := np.count_nonzero(aid[plan.interpolated] == 1)):
        logger.warning(
            "%s: samples that were lost, and that its software interpolated: %d.", table.path, made_up
        )
    streams, first = {}, 0
    for name, columns in layout.items():
        own = np.ascontiguousarray(values[:, first : first + len(columns)])
        first += len(columns)
        stated = [_unit(table, *column, hints) if name in (EEG, IMU) else "" for column in columns.items()]
        stream = Stream(times, own, tuple(columns), rate)
        streams[name] = _physics.checked(name, stream, stated, table.path, hints)
    recording = Recording(streams, source=str(table.path))
    marked = [reader.column(aid[column]) for column, reader in texts.items()]
    return _markers.labelled(recording, (plan.markers or triggers)(stream, marked), hints)


def spare_columns(table: Table) -> list[int]:
    """Columns of numbers that might be a signal."""
    names = ((column, table.header[column]) for column in sorted(table.numeric) if column < len(table.header))
    return [
        column
        for column, name in names
        if cells.key(name) not in {"", *ANCHORS} and _channels.reason_against(name) not in _channels.OF_NO_USE
    ]


def _times(
    table: Table, plan: Plan, data: Numbers, counter: NDArray | None, hints: Hints
) -> tuple[NDArray[np.float64], float]:
    if plan.time:
        return timing.sample_times(table, data, plan.time[1], plan.device, hints, counter)
    rate = hints.rate or plan.rate
    assert rate, "a plan has a time or a rate"
    if plan.device is _devices.EPOC and counter is not None and not hints.rate:
        rate = _devices.epoc_rate(table.path, counter, rate)
    elif plan.device is MYO and rate not in MYO.rates:
        logger.warning("%s: looks like a Myo's EMG, and a Myo gives 50 or 200 Hz. Check --rate.", table.path)
    return timing.counted(len(data.times), rate, counter, plan.device), rate


def _unit(table: Table, channel: str, column: int, hints: Hints) -> str:
    """The unit in a column's name."""
    unit = cells.unit(table.header[column]) if table.header else ""
    if not unit or channel in (*HEAD_GYRO_CHANNELS, *IMU_CHANNELS[:4]):
        return ""
    known = units.IMU_UNITS[channel[0]] if channel in IMU_CHANNELS else units.MICROVOLTS
    if unit not in known and not hints.units:
        short = ", ".join(name for name in known if "volt" not in name)
        raise table.header_error(
            f"'{table.header[column]}' is in an unknown unit. Use {short}, or `heed convert --units UNIT`."
        )
    return unit
