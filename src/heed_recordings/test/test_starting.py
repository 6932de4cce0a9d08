import math

import pytest

from heed_recordings.starting import StartGate


def start_time(needed, optional):
    gate = StartGate()
    ticks = (quarter / 4 for quarter in range(400))
    return next((now for now in ticks if gate.is_open(now, needed=needed(now), optional=optional(now))), None)


@pytest.mark.parametrize(
    ("needed_at", "optional_at", "start"),
    [(0, 0, 3), (5, 2, 8), (2, 9, 12), (2, math.inf, 32), (math.inf, 0, None)],
)
def test_it_waits_for_every_node_but_not_for_ever_for_an_optional_one(needed_at, optional_at, start):
    assert start_time(lambda now: now >= needed_at, lambda now: now >= optional_at) == start


def test_a_node_that_comes_and_goes_must_settle_again():
    assert start_time(lambda now: not 0.5 <= now < 3, lambda _: True) == 6
