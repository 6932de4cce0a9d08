"""The European Data Format, as Emotiv's programs and many others write it."""

from pathlib import Path

from heed_node.errors import HeedError
from heed_recordings.exports import _edf
from heed_recordings.exports._edf_writing import write_edf
from heed_recordings.exports._signals import DECORATION
from heed_recordings.hints import NO_HINTS
from signal_sync.streams import EEG, Stream

__all__ = ["DECORATION", "read_edf", "write_edf"]


def read_edf(path: Path) -> Stream:
    """The EEG alone. `sources.read_recording` gives every stream, and the labels."""
    streams = _edf.read_edf(path, path, NO_HINTS).streams
    if EEG not in streams:
        raise HeedError(f"{path}: has no samples of electrodes named like AF3 or Cz. Export the raw EEG.")
    return streams[EEG]
