"""The `cnn` head: recent feature vectors as an image of time by frequency (Sano 2018, 4.2.5).

The thesis gives no layers. These are few and narrow, because a calibration has few trials.
"""

import numpy as np
import torch
from torch import nn

from edgebci._arrays import Floats, Indices

_FILTERS = 8
_BATCH = 64


class SpectrogramCnn(nn.Module):
    def __init__(self, frames: int, bins: int, classes: int, scale: float) -> None:
        super().__init__()
        self.image_shape = (1, frames, bins)
        self.scale = scale
        # Strides shorten time alone: which frequency moved is the point.
        self.convolutions = nn.Sequential(
            nn.Conv2d(1, _FILTERS, (4, 3), stride=(4, 1), padding=(0, 1)),
            nn.ELU(),
            nn.Conv2d(_FILTERS, _FILTERS, 3, stride=(2, 1), padding=1),
            nn.ELU(),
        )
        self.output = nn.Sequential(
            nn.Flatten(), nn.Dropout(0.5), nn.Linear(_FILTERS * bins, classes)
        )

    def forward(self, features: torch.Tensor) -> torch.Tensor:
        image = self.scale * features.reshape(-1, *self.image_shape)
        logits: torch.Tensor = self.output(self.convolutions(image).mean(dim=2))
        return logits


def fit_cnn(features: Floats, targets: Indices, frames: int, epochs: int, seed: int) -> nn.Module:
    inputs, labels = torch.tensor(features, dtype=torch.float32), torch.tensor(targets)
    counts = np.bincount(targets)
    loss = nn.CrossEntropyLoss(weight=torch.tensor(1 / counts, dtype=torch.float32))
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        scale = 1 / (float(features.std()) or 1.0)
        network = SpectrogramCnn(frames, features.shape[1] // frames, len(counts), scale)
        optimiser = torch.optim.AdamW(network.parameters(), lr=1e-3, weight_decay=0.1)
        for _ in range(epochs):
            for batch in torch.randperm(len(inputs)).chunk(max(len(inputs) // _BATCH, 1)):
                optimiser.zero_grad()
                loss(network(inputs[batch]), labels[batch]).backward()
                optimiser.step()
    return network.eval()
