import pytest

from heed_cockpit.keyboard import KeyboardFlight


def test_keys_add_up_and_a_release_is_said_once():
    keys = KeyboardFlight((sticks := []).append)
    keys.hold(["forward", "forward", "rotate_right", "left", "right", "flip"], seen=9.9, now=10)
    assert keys.deadline == pytest.approx(10.3)
    keys.hold([], seen=10, now=10.1)
    keys.release()
    assert sticks == [(0.5, 0, 0, -0.5), (0, 0, 0, 0)]


@pytest.mark.parametrize("seen", [9.0, 11.0, 0.0])
def test_keys_that_waited_in_a_queue_move_nothing(seen):
    KeyboardFlight((sticks := []).append).hold(["forward"], seen, now=10)
    assert sticks == []
