"""A stream's timing, on one clock and on two."""

import pytest

from flight_supervisor.feed import Feed


def play(feed, start, seconds, age=lambda now: 0.05, period=0.08):
    """The fault just before each message."""
    faults = []
    for count in range(round(seconds / period)):
        now = start + count * period
        feed.put(now, "value", age=age(now), mark=now)
        faults.append(feed.read(now + 0.99 * period).fault)
    return faults


def test_one_message_is_not_yet_a_stream():
    assert play(Feed(0.3), 0, 0.24) == ["too slow", "", ""]


def test_a_slow_stream_is_a_fault_although_it_is_never_silent():
    assert set(play(Feed(0.3), 0, 5, period=0.25)) == {"too slow"}


def test_a_reading_with_a_fault_has_no_value():
    feed = Feed(0.3, periodic=False)
    feed.put(0, "value")
    assert (feed.read(0.3).value, feed.read(0.31).value) == ("value", None)


@pytest.mark.parametrize("offset", [-3600, 0, 7.5])
def test_another_clock_is_learnt_and_followed_as_it_drifts(offset):
    feed = Feed(0.3, foreign_clock=True)
    assert not any(play(feed, 0, 3000, lambda now: offset + 2e-4 * now)[1:])


@pytest.mark.parametrize(("step", "words"), [(1, "1.0 s in the past"), (-1, "1.0 s in the future")])
def test_a_delay_or_a_step_of_the_other_clock_is_a_fault_until_it_is_relearnt(step, words):
    feed = Feed(0.3, foreign_clock=True)
    play(feed, 0, 4, lambda now: 7)
    assert all(words in fault for fault in play(feed, 4, 600, lambda now: 7 + step))
    feed.relearn_clock()
    assert not any(play(feed, 604, 1, lambda now: 7 + step))


def test_a_growing_backlog_is_not_taken_for_drift():
    assert "in the past" in play(Feed(0.3, foreign_clock=True), 0, 10, lambda now: 7 + 0.05 * now)[-1]


def test_a_fault_report_stamped_here_does_not_teach_the_offset():
    feed = Feed(0.3, foreign_clock=True)
    feed.put(0, "value", fault="no signal yet")
    assert not any(play(feed, 0.08, 1, lambda now: 7))
