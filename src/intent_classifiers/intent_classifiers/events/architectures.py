"""The published networks. Each takes batch x step x electrode, and gives a logit for each event."""

import torch
from numpy.typing import NDArray
from torch import nn


class Standardise(nn.Module):
    def __init__(self, centre: NDArray, spread: NDArray) -> None:
        super().__init__()
        self.register_buffer("centre", torch.tensor(centre))
        self.register_buffer("spread", torch.tensor(spread))

    def forward(self, steps: torch.Tensor) -> torch.Tensor:
        return (steps - self.centre) / self.spread


class Cnn(nn.Module):
    def __init__(self, steps: int, electrodes: int, events: int) -> None:
        super().__init__()
        # A montage too narrow to pool twice is pooled in time alone.
        pool = (3, 3 if electrodes >= 9 else 1)
        self.convolutions = nn.Sequential(
            *(nn.Conv2d(1, 120, 7, padding=3), nn.BatchNorm2d(120), nn.ReLU(), nn.MaxPool2d(pool)),
            *(nn.Conv2d(120, 120, 5, padding=2), nn.BatchNorm2d(120), nn.ReLU(), nn.MaxPool2d(pool)),
            *(nn.Conv2d(120, 64, 3, padding=1), nn.BatchNorm2d(64), nn.ReLU()),
            nn.Flatten(),
        )
        width = 64 * (steps // pool[0] ** 2) * (electrodes // pool[1] ** 2)
        self.dense = nn.Sequential(nn.Dropout(0.2), nn.Linear(width, 32), nn.ReLU())
        self.output = nn.Linear(32, events)

    def forward(self, steps: torch.Tensor) -> torch.Tensor:
        return self.output(self.dense(self.convolutions(steps.unsqueeze(1))))


class Lstm(nn.Module):
    def __init__(self, electrodes: int, events: int) -> None:
        super().__init__()
        sizes = ((electrodes, 64), (64, 32), (32, 16))
        self.layers = nn.ModuleList(nn.LSTM(*size, batch_first=True) for size in sizes)
        self.dropout = nn.Dropout(0.5)
        self.output = nn.Linear(16, events)

    def forward(self, steps: torch.Tensor) -> torch.Tensor:
        for layer in self.layers:
            steps = self.dropout(layer(steps)[0])
        return self.output(steps[:, -1])
