"""A Muse headband, as muselsl and Mind Monitor save it."""

from dataclasses import replace

from heed_node.errors import HeedError
from heed_recordings import _devices, _markers, _plans, cells
from heed_recordings._plans import Plan
from heed_recordings.hints import Hints
from heed_recordings.tables import Table
from signal_sync.streams import EEG, Label, Recording

ELECTRODES = ("TP9", "AF7", "AF8", "TP10")
DEVICE = replace(_devices.MUSE, arrivals=True)
SLOWEST_STEP_S = 0.4  # Mind Monitor saves a row every second unless told otherwise


def is_muse(table: Table) -> bool:
    keys = set(map(cells.key, table.header))
    return "rawtp9" in keys or {"rightaux", *map(cells.key, ELECTRODES)} <= keys


def read_muse(table: Table, hints: Hints) -> Recording:
    prefix = "RAW_" if table.find("RAW_TP9") is not None else ""
    electrodes = {name: table.require(prefix + name) for name in ELECTRODES}
    time = _plans.own_time(table, hints)
    triggers = [at for at, name in enumerate(table.header) if cells.key(name).startswith("marker")]
    plan = Plan({EEG: electrodes}, time, device=DEVICE, marker_columns=triggers)
    elements = table.find("elements")
    if elements is None or time is None:
        return _plans.read_plan(table, plan, hints)
    _refuse_summaries(table, time[0])
    events: list[Label] = []

    def is_event(line: str) -> bool:
        """Blinks, clenches and the user's markers have rows of their own, such as /muse/elements/blink."""
        row = table.split(line) if "/" in line else []
        if len(row) <= elements or any(row[column] for column in electrodes.values()):
            return False
        moment = table.number(table.first_line, row, time[0]) / (time[1] or 1)
        events.append(Label(moment, moment, row[elements].removeprefix("/muse/elements").strip("/")))
        return True

    recording = _plans.read_plan(replace(table, passes_over=is_event), replace(plan, used=[elements]), hints)
    return _markers.labelled(recording, [*recording.labels, *events], hints)


def _refuse_summaries(table: Table, time: int) -> None:
    first = [table.number(line, row, time) for _, (line, row) in zip(range(12), table.rows(), strict=False)]
    if (
        table.holds_dates(time)
        and len(first) > 1
        and first[-1] - first[0] > SLOWEST_STEP_S * (len(first) - 1)
    ):
        raise HeedError(
            f"{table.path}: has about a row a second, not the raw EEG. "
            "Set Mind Monitor's recording interval to Constant, and record again."
        )
