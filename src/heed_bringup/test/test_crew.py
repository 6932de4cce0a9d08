from dataclasses import replace

import numpy as np
import pytest

from heed_bringup.crew import Crew
from heed_bringup.rig import LIVE, REPLAY
from heed_recordings.folder import write_folder
from intent_classifiers.parts import FORMAT, Manifest
from intent_classifiers.profile import Profile
from signal_sync.streams import EEG, EMG, EMG_CHANNELS, EPOC_CHANNELS, Recording, Stream
from signal_sync.window import WindowShape


@pytest.fixture
def blank(tmp_path):
    return str(Profile.save(tmp_path / "me", Manifest(FORMAT, WindowShape(), simulated=False), {}).folder)


def test_a_profile_without_a_distraction_part_flies_with_a_headset(blank):
    crew = Crew.of(replace(LIVE, profile=blank, mode="hands_free", armband="none"))
    assert crew.parts == ("distraction",)
    assert (crew.rules["headset"], crew.rules["poor_profile"]) == (True, False)


@pytest.mark.parametrize(("name", "channels"), [(EEG, EPOC_CHANNELS), (EMG, EMG_CHANNELS)])
def test_its_replay_watches_attention_only_where_there_is_eeg(blank, tmp_path, name, channels):
    values = np.random.default_rng(0).normal(0, 10, (400, len(channels))).astype(np.float32)
    write_folder(Recording({name: Stream(np.arange(400) / 200, values, channels, 200.0)}), tmp_path / "take")
    crew = Crew.of(replace(REPLAY, profile=blank, recording=str(tmp_path / "take")))
    assert crew.rules["headset"] == (name == EEG)
