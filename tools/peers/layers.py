"""What several of the benchmarked networks are made of."""
import torch
from torch import nn

DIV2K_MEAN = torch.tensor([0.4488, 0.4371, 0.4040]).view(1, 3, 1, 1)


def conv(inputs, outputs):
    return nn.Conv2d(inputs, outputs, 3, padding=1)


def shuffle_upsampler(features):
    """Enlarges by 4."""
    steps = ([conv(features, 4 * features), nn.PixelShuffle(2)] for _ in range(2))
    return nn.Sequential(*sum(steps, []))
