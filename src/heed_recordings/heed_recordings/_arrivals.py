"""From when samples arrived, or how their device counted them, to when they were taken.

A file shows the future, as a driver's clock cannot: a sample that was held back is followed by prompt ones,
while after a lost packet every later sample is late for its count.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

MOST_DRIFT = 0.025  # of a device's clock against the host's
USUAL_DRIFT = 0.004  # real Myos run 0.25% slow
LOSSY = 0.004  # the share of samples lost
WANDER = 0.002  # how fast the promptest delay may fall
SHORTEST_LOSS_S = 0.006  # less is lost in the jitter of arrivals
LOST_FROM = 0.6  # of a packet: lateness that stays is a loss from here on
HELD_BACK_S = 0.15  # at most, by a radio
KNOT_S = 2.0
COUNTS_WELL = 0.6  # the share of a counter's steps that must be its usual one
RARE = 0.02
OUT_OF_TURN = 3  # a counter that steps back by this little has not gone round

Seconds = NDArray[np.float64]


def places_from_arrivals(arrivals: Seconds, rate: float, packet: int) -> Seconds:
    """Each sample's number among all that the device took, which sends `packet` of them at once."""
    count = np.arange(len(arrivals), dtype=float)
    span = float(arrivals[-1] - arrivals[0])
    period = 1 / rate
    if span > 5 * KNOT_S:  # a fast clock would otherwise hide losses, and a short file cannot show one
        period = min(period, max(span / count[-1], period / (1 + MOST_DRIFT)))
    leaning = WANDER * period * count
    delay = arrivals - period * count
    late = _least_from_here(delay + leaning) - leaning
    length = packet * period
    # No later arrival shows whether the last samples were merely held back.
    held = float(np.percentile(delay - late, 99))
    least = np.where(arrivals[-1] - arrivals < HELD_BACK_S, held, 0)
    least = np.maximum(least, max(LOST_FROM * length, SHORTEST_LOSS_S))
    lost = _lost_packets(late, length, least, MOST_DRIFT * period)
    if lost.sum() * packet > LOSSY * len(lost):
        # So much is missing that the rest of the lateness is more likely loss than drift.
        lost = _lost_packets(late, length, least, USUAL_DRIFT * period)
    elif lost.any():
        # On a sound link, a jump within the jitter is more likely jitter.
        jitter = min(float(np.median(delay - late)), 2 * length)
        lost = _lost_packets(late, length, np.maximum(least, jitter), MOST_DRIFT * period)
    return count + packet * np.cumsum(lost)


def _lost_packets(late: Seconds, length: float, least: Seconds, drift: float) -> Seconds:
    """Before each sample. Lateness may grow by `drift` a sample; `least` more is a packet of `length`."""
    lost = np.zeros(len(late))
    settled, before = float(late[0]), 0
    for index in (np.flatnonzero(np.diff(late) > 0) + 1).tolist():
        reach = drift * (index - before)
        settled += min(max(late[index - 1] - settled, -reach), reach)
        excess, before = float(late[index] - settled), index
        if excess > least[index]:
            lost[index] = math.floor(excess / length + 1 - LOST_FROM)
            settled += lost[index] * length
    return lost


def places_from_counter(counter: NDArray, cycles: Sequence[int]) -> tuple[Seconds, float] | None:
    """The same from a counter with one of these cycles, and the samples in a cycle. None if it is none."""
    counter = counter.astype(float)
    if not np.isfinite(counter).all():
        return None
    # An EPOC puts its battery's level in place of one count a second, and some programs leave it there.
    cycle = next(
        (cycle for cycle in cycles if np.mean(counter >= cycle) < RARE and cycle not in counter), None
    )
    if len(counter) < 2 or cycle is None or counter.min() < 0 or (counter % 1).any():
        return None
    cycle += bool(counter.max() >= cycle)
    steps = np.diff(np.minimum(counter, cycle - 1)) % cycle
    usual = float(np.median(steps))
    if usual not in (1, 2) or np.mean(steps == usual) < COUNTS_WELL:
        return None
    # One spoilt count between two sound ones would look like a whole cycle lost.
    spoilt = np.flatnonzero(steps[:-1] + steps[1:] == cycle + 2 * usual)
    steps[spoilt] = steps[spoilt + 1] = usual
    steps[steps >= cycle - OUT_OF_TURN] = usual
    return np.append(0.0, np.cumsum(np.maximum(np.rint(steps / usual), 1))), cycle / usual


def with_whole_cycles(places: Seconds, cycle: float, arrivals: Seconds, rate: float) -> Seconds:
    """A counter cannot show how often it went round during a silence."""
    jumps = np.diff(_least_from_here(arrivals - places / rate)) * rate
    return places + np.append(0.0, np.cumsum(np.rint(jumps / cycle) * cycle))


def stamps(places: Seconds, arrivals: Seconds, rate: float) -> Seconds:
    """Even times that follow the promptest arrivals, and are never later than a sample's own."""
    nominal = places / rate
    delay = arrivals - arrivals[0] - nominal
    stretches = np.split(np.arange(len(delay)), np.flatnonzero(np.diff(nominal // KNOT_S)) + 1)
    knots = [stretch[delay[stretch].argmin()] for stretch in stretches[: max(len(stretches) - 1, 1)]]
    delay = np.minimum(np.interp(nominal, nominal[knots], delay[knots]), delay)
    leaning = MOST_DRIFT * nominal
    delay = np.minimum(
        np.minimum.accumulate(delay - leaning) + leaning, _least_from_here(delay + leaning) - leaning
    )
    return np.minimum(arrivals[0] + (nominal + delay), arrivals)


def _least_from_here(values: Seconds) -> Seconds:
    return np.minimum.accumulate(values[::-1])[::-1]
