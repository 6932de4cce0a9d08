"""Train the published networks. Only this needs PyTorch."""

import numpy as np
import torch

from intent_classifiers.eeg.montage import Montage
from intent_classifiers.events.architectures import Cnn, Lstm, Standardise
from intent_classifiers.events.examples import Examples
from intent_classifiers.part import Job
from intent_classifiers.published import pytorch

EPOCHS, BATCH, LEARNING_RATE = 10, 32, 1e-4


def cnn(job: Job, examples: Examples, _montage: Montage) -> bytes:
    _, steps, electrodes = examples.inputs.shape
    with pytorch.seeded(job.seed):
        return _fit(job, examples, Cnn(steps, electrodes, examples.events.shape[1]))


def lstm(job: Job, examples: Examples, _montage: Montage) -> bytes:
    with pytorch.seeded(job.seed):
        return _fit(job, examples, Lstm(examples.inputs.shape[2], examples.events.shape[1]))


def _fit(job: Job, examples: Examples, body: Cnn | Lstm) -> bytes:
    targets = examples.events.astype(np.float32)
    # At this learning rate, finding out that events are rare would take most of the epochs.
    body.output.bias.data = torch.logit(torch.tensor(targets.mean(axis=0)))
    network = torch.nn.Sequential(Standardise(*examples.scale), body)
    pytorch.train(
        network,
        examples.inputs,
        targets,
        torch.nn.BCEWithLogitsLoss(),
        epochs=job.epochs or EPOCHS,
        batch=BATCH,
        rate=LEARNING_RATE,
        progress=lambda share: job.progress("learning the events", share),
    )
    return pytorch.export(torch.nn.Sequential(network, torch.nn.Sigmoid()), examples.inputs)
