"""What the formats with a list of named signals share: telling electrodes from the rest."""

import importlib
import logging
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import ModuleType
from typing import NamedTuple

from heed_node.errors import HeedError
from heed_recordings import _channels, cells
from heed_recordings._channels import Layout
from heed_recordings.columns import headset_channels, warn_of_missing_electrodes
from heed_recordings.hints import Hints, unsettled
from signal_sync.streams import EEG, EMG, HEAD_GYRO_CHANNELS, IMU, IMU_CHANNELS, MMG

DECORATION = re.compile(r"^(EEG|MOT)[. ]|-REF$|\.+$", re.IGNORECASE)
REFERENCE = re.compile(r" ?[-:/] ?([AM][12]|A1A2|LE|AVG?|AR)$", re.IGNORECASE)
# Of the 10-5 system, or the difference of two.
SITE = r"(fp|af[pf]?|f|ff[ct]|fcc?|ftt?|c|ccp|t|ttp|tpp?|cpp?|p|ppo|poo?|oi?|i|n)(\d\d?h?|z)"
ELECTRODE = re.compile(f"{SITE}({SITE})?")
BANKED = re.compile(r"[a-h]\d\d?")  # BioSemi's A1 to H32, some of which look like sites
FEWEST_BANKED, FEWEST_PODS = 16, 4
MOST_COMPLAINTS = 5

logger = logging.getLogger(__name__)


class Signal(NamedTuple):
    name: str
    unit: str = ""
    kind: str = ""  # the stream that the file says it is of, which many programs say of every channel


def layout_of(
    where: object,
    signals: Sequence[Signal],
    hints: Hints,
    used: Sequence[int] = (),
    found: Layout | None = None,
) -> Layout:
    """Says what is left out, other than `used`. `found` is for a file whose word can be trusted."""
    names = [signal.name for signal in signals]
    found = recognised(where, signals, hints) if found is None else found
    spare = [place for place, name in enumerate(names) if not _channels.reason_against(name)]
    spare = _muscles(signals) or spare if hints.kind == EMG else spare
    layout = _channels.settled(where, names, found, hints, spare)
    if not layout:
        listed = ", ".join(f"{name!r:.20}" for name in names[:8])
        cause = f"has no signal named like an electrode (AF3, Cz) or like EMG, only {listed or 'none'}"
        raise unsettled(where, cause, "--kind KIND [--channels NAMES]")
    _channels.tell_rest(where, names, found, layout, used)
    warn_of_missing_electrodes(where, list(layout.get(EEG, ())))
    return layout


def recognised(where: object, signals: Sequence[Signal], hints: Hints) -> Layout:
    keys = [cells.key(signal.name) for signal in signals]
    layout = {EEG: _headset(where, signals, hints)}
    for kind in (EMG, MMG):
        places = [place for place, key in enumerate(keys) if re.fullmatch(rf"{kind}\d+", key)]
        # Beside EEG, a few channels of EMG watch the chin or the legs.
        if kind == EMG and not layout[EEG]:
            places = _muscles(signals)
        elif kind == EMG and len(places) < FEWEST_PODS:
            places = []
        if all(re.fullmatch(rf"{kind}\d+", keys[place]) for place in places):
            places.sort(key=lambda place: int(keys[place].removeprefix(kind)))
        layout[kind] = {f"{kind}{number}": place for number, place in enumerate(places, 1)}
    if set(IMU_CHANNELS) <= set(keys):
        layout[IMU] = {name: keys.index(name) for name in IMU_CHANNELS}
    return {kind: channels for kind, channels in layout.items() if channels}


def library(name: str, where: object, what: str) -> ModuleType:
    """One that a workspace of the user's own may lack."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise HeedError(f"{where}: is {what}, which needs {name}. Install it: pip install {name}") from error


@contextmanager
def reading(where: object, what: str, log: str = "") -> Iterator[None]:
    """A library's many errors on a damaged file become one line. What it warns of is passed on."""
    complaints: dict[str, None] = {}

    def divert(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            complaints[record.getMessage()] = None
        return False

    theirs = logging.getLogger(log or f"{__name__}.none")
    theirs.addFilter(divert)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield
    except HeedError:
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.filename and error.strerror:
            raise
        cause = _one_line(error) or type(error).__name__
        raise HeedError(f"{where}: is not a sound {what} file ({cause}). Export it again.") from error
    finally:
        theirs.removeFilter(divert)
    about_code = (DeprecationWarning, FutureWarning, ResourceWarning)
    complaints |= {str(each.message): None for each in caught if not issubclass(each.category, about_code)}
    for complaint in list(complaints)[:MOST_COMPLAINTS]:
        logger.warning("%s: %s.", where, _one_line(complaint))


def _one_line(text: object) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in str(text)[:200]).split()).rstrip(".")


def _muscles(signals: Sequence[Signal]) -> list[int]:
    def is_muscle(signal: Signal) -> bool:
        is_said = signal.kind == EMG and not _channels.reason_against(signal.name)
        return is_said or EMG in cells.key(signal.name)

    return [place for place, signal in enumerate(signals) if is_muscle(signal)]


def _headset(where: object, signals: Sequence[Signal], hints: Hints) -> dict[str, int]:
    names = [DECORATION.sub("", signal.name.strip()) for signal in signals]
    sites = [REFERENCE.sub("", name) for name in names]
    keys = [cells.key(site) for site in sites]
    is_banked = sum(bool(re.fullmatch(r"a\d+", key)) for key in keys) >= FEWEST_BANKED
    may_be = [
        place
        for place, signal in enumerate(signals)
        if signal.kind in ("", EEG) and not _channels.reason_against(names[place])
    ]
    places = [
        place
        for place in may_be
        if ELECTRODE.fullmatch(keys[place])
        or (is_banked and BANKED.fullmatch(keys[place]))
        or cells.key(signals[place].name).startswith(EEG)
    ]
    said = [place for place in may_be if signals[place].kind == EEG]
    # A net numbered E1 to E128 may still name its Cz.
    places = said if 2 * len(places) < len(said) else places
    if not places:
        return {}
    if len({keys[place] for place in places}) == len(places):
        names = sites
    elif hints.channels:
        return {names[place]: place for place in places}
    named = _channels.named_as(EEG, {place: names[place] for place in places}, where)
    by_key = {cells.key(name): place for name, place in named.items()}
    gyro = {key: keys.index(key) for key in map(cells.key, HEAD_GYRO_CHANNELS) if key in keys}
    by_key |= gyro
    with_gyro = HEAD_GYRO_CHANNELS if len(gyro) == len(HEAD_GYRO_CHANNELS) else ()
    return {name: by_key[cells.key(name)] for name in headset_channels([*named, *with_gyro])}
