"""The default gesture model trains for long enough to learn a real arm. Made-up ones are far plainer."""

from contextlib import contextmanager

import pytest

from intent_classifiers.gesture.default import perceptron, training


@contextmanager
def brief_training(frames=1200, steps=60):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(training, "REHEARSED_FRAMES", frames)
        patch.setattr(perceptron, "STEPS", steps)
        patch.setattr(training, "_SIMULATED_EFFORT", 1.0)
        yield
