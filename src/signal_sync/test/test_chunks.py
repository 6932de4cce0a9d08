import pytest

from signal_sync.chunks import Chunker

PAIR, OTHER_PAIR = ("a", "b"), ("a", "c")


@pytest.mark.parametrize(
    ("time", "channels", "lengths"),
    [(1.09, PAIR, [4]), (1.11, PAIR, [2, 2]), (0.5, PAIR, [2, 2]), (1.02, OTHER_PAIR, [2, 2])],
    ids=["soon", "too long", "clock set back", "other channels"],
)
def test_a_chunk_is_short_in_order_and_of_one_kind(time, channels, lengths):
    chunker = Chunker(100.0)
    chunker.add([1.0, 1.01], [(1, 2), (3, 4)], PAIR)
    chunker.add([time, time + 0.02], [(5, 6), (7, 8)], channels)

    chunks = chunker.take()

    assert [len(chunk) for chunk in chunks] == lengths
    assert [value for chunk in chunks for value in chunk.values.flat] == list(range(1, 9))
    assert (chunks[-1].channels, chunks[-1].times[-1]) == (channels, time + 0.02)
    assert chunker.take() == []
