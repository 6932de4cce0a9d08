"""The last seconds of a signal that arrives in chunks."""

from collections import deque

from signal_sync.streams import Stream


def keep_recent(chunks: deque[Stream], chunk: Stream, seconds: float) -> None:
    """Other channels, or time that goes back, start the signal afresh."""
    if chunks and (chunk.channels != chunks[-1].channels or chunk.times[0] < chunks[-1].times[0]):
        chunks.clear()
    chunks.append(chunk)
    while chunks[0].times[-1] < chunk.times[-1] - seconds:
        chunks.popleft()
