"""A simulated pilot takes longer to make than most tests take to run, so each day's is made once."""

from copy import deepcopy
from functools import cache

from heed_sim.pilot.body import Pilot

_untouched = cache(Pilot)


def fresh_pilot(seed):
    return deepcopy(_untouched(seed))
