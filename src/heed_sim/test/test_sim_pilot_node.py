import numpy as np
import pytest

from heed_node.testing.waiting import wait_until

pytestmark = pytest.mark.graph


def test_it_wears_both_devices_and_follows_cues(probe, start_node):
    from gesture_msgs.msg import Contact, Cue, Eeg, Emg
    from gesture_msgs.srv import Vibrate
    from sensor_msgs.msg import BatteryState, Imu

    from heed_node import qos

    emg, imu = probe.collect(Emg, "myo/emg"), probe.collect(Imu, "myo/imu")
    eeg, contact = probe.collect(Eeg, "emotiv/eeg"), probe.collect(Contact, "emotiv/contact")
    battery = probe.collect(BatteryState, "myo/battery")
    cues = probe.node.create_publisher(Cue, "cue", qos.STREAM)
    start_node("heed_sim", "sim_pilot", script="cues")
    wait_until(
        lambda: emg and imu and eeg and contact and battery and cues.get_subscription_count(), "signals"
    )
    assert np.std(emg[-1].data) < 8
    assert len(eeg[-1].channels) == 16
    assert set(contact[-1].level) == {Contact.GOOD}
    assert np.isnan(battery[-1].voltage)
    assert probe.call(Vibrate, "myo/vibrate").success

    cues.publish(Cue(label="no such thing", duration=1.0))
    cues.publish(Cue(label="left", duration=60.0))
    wait_until(lambda: imu[-1].orientation.z > 0.25 and np.std(emg[-1].data) > 12, "the arm to sweep left")
    cues.publish(Cue(label="hover", duration=1.0))
    wait_until(lambda: abs(imu[-1].orientation.z) < 0.1, "the arm to come back")


def test_the_demo_waits_for_the_supervisor_and_says_what_it_does(probe, start_node):
    from gesture_msgs.msg import Cue, SupervisorState
    from std_msgs.msg import String

    from heed_node import qos

    stages, cues = probe.collect(String, "sim/pilot", qos.STATE), probe.collect(Cue, "cue")
    start_node("heed_sim", "sim_pilot", script="demo")
    wait_until(lambda: stages and probe.node.count_publishers("cue"), "the pilot")
    assert (stages[-1].data, cues) == ("waiting", [])

    probe.node.create_publisher(SupervisorState, "supervisor/state", qos.STATE).publish(
        SupervisorState(state="ready")
    )
    assert wait_until(lambda: cues, "the first cue")[0].label == "takeoff_land"
    wait_until(lambda: stages[-1].data == "flying", "the pilot to say so")
