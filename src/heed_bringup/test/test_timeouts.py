"""The supervisor decides how long an input may be silent. A stricter node would stop good flights."""

import pytest

from flight_supervisor.settings import Settings
from gaze_tracker import eye
from intent_classifiers.eeg import classifier as eeg
from signal_sync.window import WindowShape


@pytest.mark.graph
def test_no_node_reports_a_silence_sooner_than_the_supervisor_would():
    from intent_classifiers.gesture import node as gesture

    patience = (WindowShape().period + gesture.SILENCE_S, eeg.SILENCE_S, eye.SILENT_S)
    assert min(patience) >= Settings().input_timeout
