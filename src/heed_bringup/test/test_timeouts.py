"""The supervisor decides how long an input may be silent. A stricter node would stop good flights."""

from flight_supervisor.settings import Settings
from gaze_tracker import eye
from intent_classifiers.eeg import classifier as eeg
from intent_classifiers.gesture import _live as gesture
from signal_sync.window import WindowShape


def test_no_node_reports_a_silence_sooner_than_the_supervisor_would():
    patience = (WindowShape().period + gesture.SILENCE_S, eeg.SILENCE_S, eye.SILENT_S)
    assert min(patience) >= Settings().input_timeout
