import io
import os
from dataclasses import replace

import pytest
from cockpit_bench import SHORT, Bench

from heed_cockpit.calibration.screen import Screen
from heed_cockpit.calibration.terminal import Terminal
from heed_cockpit.calibration.unattended import Unattended
from heed_node.errors import HeedError


class Screenful(io.StringIO):
    def isatty(self):
        return True


def converse(typed, seconds, choices=SHORT):
    bench, output = Bench(choices), io.StringIO()
    reading, writing = os.pipe()
    os.write(writing, typed)
    os.close(writing)
    with os.fdopen(reading) as keyboard:
        terminal = Terminal(keyboard, output)
        for _ in range(4 * seconds):
            bench.wait(0.25)
            terminal.show(bench.screen, bench.now)
            if action := terminal.answer(bench.screen):
                bench.answer(action.name, *action.subjects)
    assert terminal.deaf
    return bench, output.getvalue()


def test_a_calibration_is_steered_by_typed_lines():
    bench, output = converse(b"\n Rotate Left \ntakeoff_land\nup\n[b]\xff\n1\n\n", seconds=5)
    assert bench.guide.choices.gestures == ("rotate_left",)
    assert "'[b]\ufffd' is not on offer" in output
    assert output.count("Get ready: Rotate left ") == output.count("Now: Rotate left ") == 1
    assert "\x1b" not in output


def test_each_position_of_the_arm_is_said():
    choices = replace(SHORT, gestures=("up",), positions=True)
    _, output = converse(b"\n\n\n", seconds=9, choices=choices)
    assert "asked into another position" in output
    said = ["forearm. Arm held out.", "Now: Arm a little higher", "forearm. Arm a little higher."]
    assert sorted(said, key=output.index) == said


def test_enter_pauses():
    bench, output = converse(b"\n\n\n\n", seconds=2)
    assert bench.screen.title == "Paused"
    assert "[1] Carry on   [2] Stop for now" in output


def test_a_real_terminal_gets_a_countdown_a_picture_and_a_noise(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    terminal = Terminal(None, output := Screenful())
    screen = Screen("attention", "Who?", exhibit="picture", seconds=5.5, share=0.5, sound="noise")
    for tenth in range(10):
        terminal.show(replace(screen, seconds=5.5 - tenth / 10), 100 + tenth / 10)
    text = output.getvalue()
    assert text.count("Who?") == text.count("(o)(o)") == 1
    assert "#...............]  6 s" in text
    assert "]  5 s" in text
    assert text.count("\a") >= 2


def test_unattended_it_starts_by_itself_and_gives_up_on_a_dead_armband():
    bench = Bench()
    stand_in = Unattended(bench.now)

    def run(seconds):
        for _ in range(seconds):
            bench.wait(1)
            if action := stand_in.answer(bench.screen, bench.now):
                bench.answer(action.name)

    run(6)
    assert bench.screen.kicker == "Now"
    bench.silent = {"emg"}
    run(55)
    with pytest.raises(HeedError, match="No signal from the armband"):
        run(10)
