"""The streams in one table of samples. `sources.read_recording` adds the labels."""

from heed_recordings.exports import _flat
from heed_recordings.exports._flat import HEADERS_BY_WIDTH, NEARLY_ALL
from heed_recordings.hints import NO_HINTS
from heed_recordings.tables import Table
from signal_sync.streams import Stream

__all__ = ["HEADERS_BY_WIDTH", "NEARLY_ALL", "read_flat"]


def read_flat(table: Table) -> dict[str, Stream]:
    return dict(_flat.read_flat(table, NO_HINTS).streams)
