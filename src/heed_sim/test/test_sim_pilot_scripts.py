import math

import numpy as np
import pytest

from heed_node.regions import MOVES
from heed_node.vocabulary import MOVEMENTS
from heed_recordings.course import FIGURE_OF_EIGHT, measure
from heed_sim.pilot.body import Span
from heed_sim.pilot.course import fly_course
from heed_sim.pilot.scripts import Scene, demo, obey

TICK_S = 0.05


class World:
    """A drone that does what the pilot does, half a second late."""

    def __init__(self, mode, speed=0.4, deaf=False):
        self.done, self.announced, self.path = [], [], []
        self.scene = Scene(self.done.append, self.announced.append, mode, state="ready", axes="A")
        self._speed, self._deaf = speed, deaf

    def run(self, script):
        scene, heard, doing = self.scene, 0, Span(0, 0, "hover")
        for _ in script:
            scene.now += TICK_S
            if not self._deaf and heard < len(self.done) and self.done[heard].start + 0.5 < scene.now:
                doing, heard = self.done[heard], heard + 1
                if doing.label == "takeoff_land":
                    scene.state = "ready" if scene.airborne else "hovering"
                if doing.label == "concentrating":
                    scene.axes = "B" if scene.axes == "A" else "A"
            moving = doing.label in MOVEMENTS and scene.now < doing.end + 0.5
            assert not moving or scene.mode != "hands_free" or doing.label in MOVES[scene.axes].values()
            scene.speed = self._speed * moving
            if moving:
                scene.position += np.multiply(MOVEMENTS[doing.label][:3], scene.speed * TICK_S)
            self.path.append((scene.now, *scene.position))
        return self


@pytest.mark.parametrize("mode", ["gesture", "tilt", "hands_free"])
def test_the_demo_makes_every_movement_and_tempts_the_veto(mode):
    world = World(mode)
    cues = world.run(demo(world.scene)).announced
    (spell,) = (cue for cue in cues if cue.label == "distracted")
    moves = [cue for cue in cues if cue.label in MOVEMENTS]
    assert {cue.label for cue in moves if cue.end < spell.start} == set(MOVEMENTS)
    assert len([cue for cue in moves if spell.start + 2 <= cue.start < cue.end < spell.end - 1]) == 2
    assert moves[-1].start > spell.end
    assert (cues[0].label, cues[-1].label, world.scene.state) == ("takeoff_land", "takeoff_land", "ready")
    assert world.scene.now < 50


@pytest.mark.parametrize("script", [demo, fly_course])
def test_the_pilot_gives_up_on_a_drone_that_does_not_take_off(script):
    world = World("gesture", deaf=True)
    assert [cue.label for cue in world.run(script(world.scene)).done] == ["takeoff_land"] * 3


@pytest.mark.parametrize(
    ("mode", "speed", "reached"), [("gesture", 0.4, 7), ("hands_free", 0.7, 7), ("tilt", 0, 0)]
)
def test_the_course_is_flown_by_watching_the_drone_and_always_ends(mode, speed, reached):
    world = World(mode, speed)
    path = np.array(world.run(fly_course(world.scene)).path)
    assert measure(FIGURE_OF_EIGHT, path[:, 0], path[:, 1:]).reached == reached
    assert world.scene.state == "ready"


def test_a_hands_free_cue_switches_axes_first_and_still_ends_on_time():
    world = World("hands_free")
    world.run(obey(world.scene, Span(0, 5, "up")))
    assert [span.label for span in world.done] == ["concentrating", "resting", "up"]
    assert math.isclose(world.done[-1].end, 5)
