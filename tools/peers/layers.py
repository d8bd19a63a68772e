"""What several of the benchmarked networks are made of."""
import torch
from torch import nn
from torch.nn import functional as F

DIV2K_MEAN = torch.tensor([0.4488, 0.4371, 0.4040]).view(1, 3, 1, 1)


def conv(inputs, outputs):
    return nn.Conv2d(inputs, outputs, 3, padding=1)


def shuffle_upsampler(features):
    """Enlarges by 4."""
    steps = ([conv(features, 4 * features), nn.PixelShuffle(2)] for _ in range(2))
    return nn.Sequential(*sum(steps, []))


class ResidualBlock(nn.Module):
    def __init__(self, features):
        super().__init__()
        self.conv1, self.conv2 = conv(features, features), conv(features, features)

    def forward(self, x):
        return x + self.conv2(self.conv1(x).relu_())


class Activated(nn.Module):
    """MMCV's ConvModule, with an activation that works in place."""

    def __init__(self, convolution, activation):
        super().__init__()
        self.conv, self.activation = convolution, activation

    def forward(self, x):
        return self.activation(self.conv(x))


def sample_at(images, positions, padding_mode="zeros"):
    """Reads bilinearly at positions in pixels, with x first."""
    height, width = images.shape[2:]
    grid = positions * torch.tensor([2 / (width - 1), 2 / (height - 1)]) - 1
    return F.grid_sample(images, grid, padding_mode=padding_mode, align_corners=True)
