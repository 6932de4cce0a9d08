"""Which of a file's channels are taken, as what, and why the others are not."""

import logging
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from heed_node.errors import HeedError, suggestion
from heed_recordings import cells, limits
from heed_recordings.hints import Hints, unsettled
from signal_sync.streams import EEG, IMU, IMU_CHANNELS, Recording

# For each stream, Heed's name of each channel and its place in the file.
Layout = dict[str, dict[str, int]]

RANGE = re.compile(r"(\d{1,4})-(\d{1,4})")
MOST_NAMED = 40
BOOKKEEPING = "Bookkeeping, not a signal"
UNKNOWN = "No channel of Heed's is named so; see --channels and --kind"
# By what a name's key starts with. The first that fits is given.
REASONS = {
    BOOKKEEPING: r"(eeg|mot|field)?(unnamed|(sample)?index|sample$|counter|interpolat|battery|epoch"
    r"|sync|id$|time|marker|hardwaremarker|event|status|trigger|stim?(\d|$)|label|class$|gesture"
    r"|note|comment|remark|other|header|headband|moving|element|original)|.*covariance",
    "Contact quality": r"(eeg)?(raw)?cq|hsi|eq[a-z]|.*quality$",
    "Derived from the signals, not raw": r"pm|pow|mc[a-z]|fe[a-z]{3}|delta|theta|alpha|beta|gamma",
    "Eyes, not EEG": r"[hvlr]?eog|[lr]oc|eye",
    "Heart, not EEG": r"e[ck]g|ppg|pleth|pulse|heart|hr$|s[ap]o2",
    "Breath, not EEG": r"airflow|flow|resp|thor|abd|chest|snor|nasal",
    "Muscle, but not an armband's; --kind emg takes it": r"emg|chin|[lr]?leg",
    "Spare inputs; --channels takes them": r"exg\d|(left|right)?aux|analog|digital|erg\d|gsr|temp",
    "Motion without an orientation, or not the arm's": r"mot|acc|gyr|mag|[xyz]value",
}
OF_NO_USE = tuple(REASONS)[:3]

logger = logging.getLogger(__name__)


def reason_against(name: str) -> str:
    """Why a channel of this name is no electrode; nothing if it may be one."""
    key = cells.key(name)
    return next((reason for reason, start in REASONS.items() if re.match(start, key)), "")


def tell_unread(where: object, names: Iterable[str], reason: str = "") -> None:
    """Without a reason, each name's own is given."""
    groups: dict[str, dict[str, None]] = defaultdict(dict)
    for name in names:
        groups[reason or reason_against(name) or UNKNOWN][f"{name!r:.40}"] = None
    for why, group in groups.items():
        most = MOST_NAMED // 10 if why in OF_NO_USE[1:] else MOST_NAMED
        listed = ", ".join(list(group)[:most]) + (
            f" and {len(group) - most} more" if len(group) > most else ""
        )
        level = logging.INFO if why in OF_NO_USE else logging.WARNING
        logger.log(level, "%s: not read: %s. %s.", where, listed, why)


def settled(
    where: object, names: Sequence[str], found: Layout, hints: Hints, spare: Collection[int] = ()
) -> Layout:
    """What a reader found, as --channels and --kind change it. `spare` could be anything."""
    own = {place: name for channels in found.values() for name, place in channels.items()}
    if hints.channels:
        picked = _picked(where, names, own, hints.channels)
        kinds = [kind for kind in found if not set(picked).isdisjoint(found[kind].values())] or list(found)
        if not hints.kind and len(kinds) != 1:
            raise unsettled(where, "does not say what those channels measure", "--kind KIND")
        kind = hints.kind or kinds[0]
    elif hints.kind in found:
        return {hints.kind: found[hints.kind]}
    elif hints.kind:
        kind, picked = hints.kind, {place: names[place] for place in spare}
        if not picked:
            raise unsettled(where, f"has no channel that is named like {kind.upper()}", "--channels NAMES")
    else:
        return found
    return {kind: named_as(kind, picked, where)}


def named_as(kind: str, picked: dict[int, str], where: object) -> dict[str, int]:
    """Names that a recording folder can hold."""
    limits.check_shape(where, 1, len(picked))
    if kind == IMU:
        if len(picked) != len(IMU_CHANNELS):
            raise unsettled(
                where, f"an IMU needs {', '.join(IMU_CHANNELS)}, in this order", "--channels NAMES"
            )
        return dict(zip(IMU_CHANNELS, picked, strict=True))
    if kind != EEG:
        return {f"{kind}{number}": place for number, place in enumerate(picked, 1)}
    names = [_electrode_name(name) or f"ch{number}" for number, name in enumerate(picked.values(), 1)]
    if len(set(map(cells.key, names))) < len(names):
        raise unsettled(where, "has a channel twice", "--channels NAMES")
    return dict(zip(names, picked, strict=True))


def tell_rest(
    where: object, names: Sequence[str], found: Layout, taken: Layout, used: Collection[int]
) -> None:
    """`used` are the channels that gave times or labels, or that hold nothing."""
    signals, read = ({p for each in layout.values() for p in each.values()} for layout in (found, taken))
    tell_unread(where, (names[place] for place in sorted(signals - read)), "Not asked for")
    rest = (place for place in range(len(names)) if place not in {*signals, *read, *used})
    tell_unread(where, (names[place] or f"column {place + 1}" for place in rest))


def narrowed(recording: Recording, hints: Hints) -> Recording:
    """--channels and --kind, for a source whose streams are already told apart."""
    if not (hints.channels or hints.kind):
        return recording
    columns = [(kind, at) for kind, stream in recording.streams.items() for at in range(len(stream.channels))]
    names = [recording.streams[kind].channels[at] for kind, at in columns]
    found: Layout = defaultdict(dict)
    for place, (kind, _) in enumerate(columns):
        found[kind][names[place]] = place
    layout = settled(recording.source, names, dict(found), hints)
    tell_rest(recording.source, names, found, layout, ())
    ((kind, channels),) = layout.items()
    origins = {columns[place][0] for place in channels.values()}
    if len(origins) > 1:
        raise HeedError(
            f"{recording.source}: --channels mixes {' and '.join(sorted(origins))}. Pick from one."
        )
    stream = recording.streams[origins.pop()]
    values = np.ascontiguousarray(stream.values[:, [columns[place][1] for place in channels.values()]])
    return replace(recording, streams={kind: replace(stream, values=values, channels=tuple(channels))})


def _picked(where: object, names: Sequence[str], own: dict[int, str], asked: Sequence[str]) -> dict[int, str]:
    picked = {}
    for item in asked:
        span = RANGE.fullmatch(item)
        for text in [*map(str, range(int(span[1]), int(span[2]) + 1))] or [item] if span else [item]:
            old, _, new = text.partition("=")
            place = _place(where, names, own, old)
            if place in picked:
                raise HeedError(f"{where}: --channels names {old!r:.40} twice. Name each once.")
            picked[place] = new or own.get(place, names[place])
    return picked


def _place(where: object, names: Sequence[str], own: dict[int, str], asked: str) -> int:
    for candidates in (dict(enumerate(names)), own):
        places = [place for place, name in candidates.items() if cells.key(name) == cells.key(asked) != ""]
        if len(places) > 1:
            raise HeedError(f"{where}: has several channels named {asked!r:.40}. Give the number of one.")
        if places:
            return places[0]
    if re.fullmatch(r"\d{1,4}", asked) and 1 <= int(asked) <= len(names):
        return int(asked) - 1
    known = [f"{name!r:.40}"[1:-1] for name in names if name][:MOST_NAMED] or [f"1 to {len(names)}"]
    raise HeedError(f"{where}: has no channel {asked!r:.40}. {suggestion(asked, known)}")


def _electrode_name(name: str) -> str:
    """Nothing for a name that eeg.csv would take for another kind of column."""
    name = cells.tidy(re.sub(r"[][()]", "", cells.UNIT_IN_BRACKETS.sub("", name)))
    key = cells.key(name)
    is_taken = reason_against(name) == BOOKKEEPING or re.fullmatch(r"\d*|(emg|mmg)\d+|[qga][wxyz]|t", key)
    return "" if is_taken or not name.isprintable() else name
