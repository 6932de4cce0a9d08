"""The published networks. A classifier gives logits, with the classes last, from a layer called `output`."""

from itertools import pairwise

import torch
from torch import nn

from signal_sync.window import COLUMNS


class Lstm(nn.Module):
    """Batch x row x column in; a class for every row out."""

    def __init__(self, classes: int) -> None:
        super().__init__()
        self.first = nn.LSTM(len(COLUMNS), 50, batch_first=True)
        self.second = nn.LSTM(50, 200, batch_first=True)
        self.dropout = nn.Dropout(0.2)
        self.output = nn.Linear(200, classes)

    def forward(self, rows: torch.Tensor) -> torch.Tensor:
        rows = self.dropout(self.first(rows)[0])
        return self.output(self.dropout(self.second(rows)[0]))


class Cnn(nn.Module):
    """Batch x channel x step in."""

    def __init__(self, classes: int, channels: int, steps: int) -> None:
        super().__init__()
        self.convolutions = nn.Sequential(
            *(nn.Conv1d(channels, 32, 3), nn.ReLU(), nn.MaxPool1d(2)),
            *(nn.Conv1d(32, 64, 5), nn.ReLU(), nn.MaxPool1d(2)),
            nn.Flatten(),
        )
        width = self.convolutions(torch.zeros(1, channels, steps)).shape[1]
        self.dense = nn.Sequential(nn.Linear(width, 128), nn.ReLU(), nn.Dropout(0.5))
        self.output = nn.Linear(128, classes)

    def forward(self, signal: torch.Tensor) -> torch.Tensor:
        return self.output(self.dense(self.convolutions(signal)))


def autoencoder(values: int) -> nn.Module:
    layers: list[nn.Module] = []
    for inputs, outputs in pairwise((values, 32, 16, 8, 16, 32, values)):
        layers += [nn.Linear(inputs, outputs), nn.ReLU()]
    return nn.Sequential(*layers[:-1], nn.Sigmoid())
