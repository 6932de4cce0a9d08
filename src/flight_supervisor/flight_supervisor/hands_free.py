"""Hands-free mode: the gaze steers, and concentration or a long dwell clicks."""

import math

from flight_supervisor.inputs import Eye, Gaze, Inputs
from flight_supervisor.intent import Intent, full_stick
from flight_supervisor.settings import DWELL, Settings
from flight_supervisor.timing import Streak
from heed_node.regions import CENTRE, CORNER, MOVES, TARGETS, region_at
from heed_node.vocabulary import EYES_CLOSED, HOVER, TAKEOFF_LAND, WORKLOAD

SETTLE_S = 0.4  # a searching glance is shorter
CLICK_DWELL_S = 2.0
CLICK_RADIUS = 0.1
TOGGLE_S = 1.0
LONGEST_CLOSING_S = 6.0  # eyes that stay shut for longer are not giving a command
# Concentrating with closed eyes looks like both of these to the distraction detector.
SIGNS_OF_THE_TOGGLE = (EYES_CLOSED, WORKLOAD)


class HandsFreeMode:
    def __init__(self, settings: Settings) -> None:
        self.axes = "A"
        self.region = ""  # where the gaze has settled
        self._by_dwell = settings.click == DWELL
        self._looking_at, self._looking_since = "", -math.inf
        self._in_middle = False
        self._clicked = True  # so that concentration from before the start is no click
        self._middle, self._closed, self._toggling = Streak(), Streak(), Streak()

    def read(self, now: float, inputs: Inputs) -> Intent:
        gaze, concentrating = inputs.gaze.value, inputs.concentrating.value
        eye = gaze.eye if gaze else Eye.LOST
        if eye is not Eye.BLINK:
            self._follow(now, gaze if eye is Eye.OPEN else None)
        self._switch_axes(now, concentrating)
        closed_for = self._closed.update(now, eye is Eye.CLOSED)
        toggling_for = self._toggling.update(now, eye is Eye.CLOSED and bool(concentrating))

        if eye is Eye.CLOSED:
            if self._by_dwell or closed_for > LONGEST_CLOSING_S:
                return Intent(HOVER, eyes_closed=True)
            command = TAKEOFF_LAND if toggling_for >= TOGGLE_S else HOVER
            return Intent(command, eyes_closed=True, excused=SIGNS_OF_THE_TOGGLE)
        if eye is Eye.OPEN and (move := MOVES[self.axes].get(self.region)):
            return Intent(move, full_stick(move))
        if eye is Eye.OPEN and self.region == CORNER and now - self._looking_since >= CLICK_DWELL_S:
            return Intent(TAKEOFF_LAND)
        return Intent(HOVER, at_rest=self._looking_at == CENTRE)

    def _follow(self, now: float, gaze: Gaze | None) -> None:
        region = region_at(gaze.x, gaze.y) if gaze else ""
        if region == CORNER and not self._by_dwell:
            region = ""
        if region != self._looking_at:
            self._looking_at, self._looking_since = region, now
        self.region = region if now - self._looking_since >= SETTLE_S else ""
        self._in_middle = gaze is not None and math.dist((gaze.x, gaze.y), TARGETS[CENTRE]) < CLICK_RADIUS

    def _switch_axes(self, now: float, concentrating: bool | None) -> None:
        if self._by_dwell:
            # Once a visit: a pilot who goes on watching the video must not flip back and forth.
            dwelt = self._middle.update(now, self._in_middle) >= CLICK_DWELL_S
            clicked = dwelt or (self._clicked and self._looking_at == CENTRE)
        else:
            clicked = concentrating is not False  # the end of a fault is not the start of concentration
        begins = clicked and not self._clicked and (self._by_dwell or concentrating)
        if begins and self.region == CENTRE:
            self.axes = "B" if self.axes == "A" else "A"
        self._clicked = clicked
