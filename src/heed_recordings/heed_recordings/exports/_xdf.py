"""LabRecorder's XDF: several Lab Streaming Layer streams on one clock."""

import re
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from heed_node.errors import HeedError, suggestion
from heed_recordings import _channels, _devices, _markers, _packing, _physics, limits, timing
from heed_recordings.exports import _signals
from heed_recordings.exports._signals import Signal
from heed_recordings.hints import KINDS, Hints, unsettled
from signal_sync.streams import Label, Recording, Stream

MAGIC = b"XDF:"
HEADER, SAMPLES = 2, 3  # tags of chunks
CHANNEL_COUNT = re.compile(rb"<channel_count>\s*(\d{1,9})\s*<")
TRIGGER = re.compile(r"(hardware)?markers?|trigger", re.IGNORECASE)
MOST_OUT_OF_TURN_S = 1.0


def read_xdf(where: Path, file: Path, hints: Hints) -> Recording:
    pyxdf = _signals.library("pyxdf", where, "an XDF file")
    limits.check_bytes(where, file.stat().st_size)
    with _signals.reading(where, "XDF", "pyxdf.pyxdf"), file.open("rb") as opened:
        _check_sizes(opened, file.stat().st_size)
        opened.seek(0)
        # pyxdf's own smoothing of the stamps would spread lost samples into a lower rate.
        outlets, _ = pyxdf.load_xdf(opened, dejitter_timestamps=False)
        return _recording(where, outlets, hints)


def _check_sizes(file: IO[bytes], size: int) -> None:
    """pyxdf makes room for as many samples as a chunk claims."""

    def varying() -> int:
        width = file.read(1)
        if width not in (b"\1", b"\4", b"\x08", b""):
            raise ValueError(f"it is damaged at byte {file.tell()}")
        return int.from_bytes(file.read(width[0] if width else 0), "little")

    channels = {}
    file.seek(len(MAGIC))
    while file.tell() < size:
        length = varying()
        end = file.tell() + length
        if end > size + _packing.MAX_CHUNK_BYTES:  # a file may be cut short, but not by this much
            raise ValueError(f"it is damaged at byte {file.tell()}")
        tag, stream = int.from_bytes(file.read(2), "little"), file.read(4)
        if tag == HEADER and (found := CHANNEL_COUNT.search(file.read(max(min(end, size) - file.tell(), 0)))):
            channels[stream] = int(found[1])
        elif tag == SAMPLES and varying() * (channels.get(stream, size) + 1) > min(length, 2 * size):
            raise ValueError(f"it claims more samples than it holds, at byte {file.tell()}")
        file.seek(min(end, size))


def _recording(where: Path, outlets: list[Any], hints: Hints) -> Recording:
    names = [_field(outlet["info"], "name") for outlet in outlets]
    if hints.stream and hints.stream not in names:
        raise HeedError(
            f"{where}: has no stream {hints.stream!r}. {suggestion(hints.stream, map(repr, names))}"
        )
    markers: list[Label] = []
    sensors: dict[str, list[Any]] = {}
    for name, outlet in zip(names, outlets, strict=True):
        if not len(outlet["time_stamps"]):
            _channels.tell_unread(where, [name], "An empty stream")
        elif _holds_markers(outlet["info"]):
            stamped = zip(outlet["time_stamps"].tolist(), outlet["time_series"], strict=True)
            markers += [Label(time, time, " ".join(map(_text, row))) for time, row in stamped]
        elif kind := _kind(where, outlet, hints):
            sensors.setdefault(kind, []).append(outlet)
        else:
            _channels.tell_unread(where, [name], "A stream of another kind; --stream and --kind take it")
    if hints.kind in sensors and len(sensors) > 1 and not hints.stream:
        others = (each for kind in sensors if kind != hints.kind for each in sensors[kind])
        _channels.tell_unread(where, (_field(each["info"], "name") for each in others), "Not asked for")
        sensors = {hints.kind: sensors[hints.kind]}
    if not sensors:
        raise unsettled(where, "has no stream of EEG or EMG", "--stream NAME --kind KIND")
    streams: dict[str, Stream] = {}
    for kind, rivals in sensors.items():
        found, pulses = _streams(where, _chosen(where, kind, rivals, hints), hints)
        if twice := found.keys() & streams.keys():
            raise unsettled(where, f"has {twice.pop().upper()} in two streams", "--kind KIND")
        streams |= found
        markers += pulses
    return _markers.labelled(Recording(streams, source=str(where)), markers, hints)


def _holds_markers(info: Any) -> bool:
    is_irregular = not float(_field(info, "nominal_srate"))
    return _field(info, "channel_format") == "string" or (
        is_irregular and "marker" in _field(info, "type").lower()
    )


def _kind(where: Path, outlet: Any, hints: Hints) -> str:
    is_named = _field(outlet["info"], "name") == hints.stream
    if hints.stream and hints.kind:
        return hints.kind if is_named else ""
    said = _field(outlet["info"], "type").lower()
    found = _signals.recognised(where, _listed(outlet), hints) if said in ("", "imu", "exg", *KINDS) else {}
    return said if said in found else next(iter(found), "")


def _chosen(where: Path, kind: str, rivals: list[Any], hints: Hints) -> Any:
    names = [_field(each["info"], "name") for each in rivals]
    if len(rivals) > 1 and names.count(hints.stream) != 1:
        listed = " and ".join(f"{name!r:.40}" for name in names)
        raise unsettled(where, f"has {kind.upper()} in {listed}", "--stream NAME")
    chosen = names.index(hints.stream) if len(rivals) > 1 else 0
    _channels.tell_unread(where, names[:chosen] + names[chosen + 1 :], "Not asked for")
    return rivals[chosen]


def _streams(where: Path, outlet: Any, hints: Hints) -> tuple[dict[str, Stream], list[Label]]:
    here = f"{where}, stream {_field(outlet['info'], 'name')!r:.40}"
    signals, data, stamps = _listed(outlet), outlet["time_series"], outlet["time_stamps"]
    triggers = [place for place, signal in enumerate(signals) if TRIGGER.fullmatch(signal.name)]
    layout = _signals.layout_of(here, signals, hints, triggers)
    seconds = np.maximum.accumulate(stamps)
    if not (seconds - stamps < MOST_OUT_OF_TURN_S).all():
        raise HeedError(f"{here}: time runs backwards, or is no number. Split the file there.")
    stated = float(_field(outlet["info"], "nominal_srate"))
    device = _devices.stating(stated) if stated else _devices.UNKNOWN
    times, rate = timing.clocked(seconds, here, replace(device, arrivals=not np.diff(seconds).all()), hints)
    limits.check_rate(here, rate)
    streams = {}
    for name, channels in layout.items():
        places = list(channels.values())
        limits.check_shape(here, len(times), len(places))
        stream = Stream(times, np.ascontiguousarray(data[:, places], np.float32), tuple(channels), rate)
        streams[name] = _physics.checked(name, stream, [signals[place].unit for place in places], here, hints)
    return streams, [pulse for place in triggers for pulse in _markers.pulses(here, times, data[:, place])]


def _listed(outlet: Any) -> list[Signal]:
    info, count = outlet["info"], outlet["time_series"].shape[1]
    entries = (_child(_child(info, "desc"), "channels") or {}).get("channel", [])
    entries = entries if len(entries) == count else [None] * count
    return [
        Signal(
            _field(entry, "label") or _field(entry, "name") or f"ch{number}",
            _field(entry, "unit"),
            (_field(entry, "type") or _field(info, "type")).lower(),
        )
        for number, entry in enumerate(entries, 1)
    ]


def _child(node: Any, name: str) -> Any:
    """pyxdf gives each XML element as a list, and an empty one as None."""
    return (node.get(name) or [None])[0] if isinstance(node, dict) else None


def _field(node: Any, name: str) -> str:
    return text.strip() if isinstance(text := _child(node, name), str) else ""


def _text(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:.10g}"
