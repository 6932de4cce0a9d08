"""A calibration off the clock: the simulated pilot follows the cues, and time moves when told to."""

import copy
import functools
import time

import numpy as np

from heed_cockpit.calibration.guide import Guide, Phase
from heed_cockpit.calibration.plan import PUPIL, Choices
from heed_cockpit.calibration.signals import Finding, Signals
from heed_cockpit.pilots import Pilot
from heed_sim.pilot.body import Pilot as Body
from heed_sim.pilot.body import Span
from signal_sync.streams import Stream

TICK_S = 0.25
SHORT = Choices(gestures=("takeoff_land", "up"), repetitions=3, spell=3.0, simulated=True)


_body = functools.cache(Body)  # making one costs more than most tests


class Bench:
    def __init__(self, choices=SHORT, name="me", origin=1000.0, given=()):
        self.signals, self.body = Signals(), copy.deepcopy(_body())
        self.signals.poor_contacts = ()
        self.origin = self.now = origin
        self.cues, self.silent, self.ignored = [], set(), set()
        self.simulating, self.fixations, self.steered = False, None, None
        self.pilot = Pilot.named(name)
        self.guide = Guide(self.pilot, choices, self.signals, self, given)

    def cue(self, start, step):
        self.cues.append((start, step))
        if step.label not in {"discard", *self.ignored}:
            self.body.do(Span(start - self.origin, step.duration, step.label, step.variant, *step.target))

    def fit_gaze(self, fixations):
        self.fixations = fixations
        return Finding("Your gaze is placed to within 0.4 degrees.", "good")

    def simulate(self, running):
        self.simulating = running

    def steering(self):
        return self.steered

    @property
    def screen(self):
        return self.guide.screen(self.now)

    def wait(self, seconds, tick=TICK_S):
        choices = self.guide.choices
        worn = ("emg", "imu") * (not choices.hands_free) + ("eeg",) * choices.headset
        for _ in range(round(seconds / tick)):
            self.now += tick
            chunks = {
                n: c.shifted(self.origin) for n, c in self.body.sense(self.now - self.origin, worn).items()
            }
            x, y, _ = self.body.eye()
            times = self.now - np.linspace(tick, 0, 9)[1:]
            chunks[PUPIL] = Stream(times, np.float32([[100 * x, 50 * y]] * 8), ("x", "y"), 30.0)
            for name in chunks.keys() - self.silent:
                self.signals.add(name, chunks[name])
            self.guide.tick(self.now)

    def answer(self, action, *subjects):
        assert self.screen.offers(action, subjects), self.screen
        self.guide.answer(action, subjects, self.now)

    def begin(self):
        self.wait(1)
        while not self.screen.offers("start", ()):
            self.answer("next")
        self.answer("start")

    def do_trials(self):
        while self.guide.phase is Phase.TRIALS:
            if self.screen.offers("start", ()):
                self.answer("start")
            self.wait(2 * TICK_S, tick=2 * TICK_S)

    def finish(self):
        """Go through every trial that is left, and the training. Returns the pilot's seconds."""
        started = self.now
        self.do_trials()
        while self.guide.phase is Phase.TRAINING:
            time.sleep(0.02)
            self.guide.tick(self.now)
        return self.now - started
