"""PWC-Net (Sun et al., 2018) with MMFlow's keys. MMCV's correlation has no CPU form, so it has its own."""
import torch
from layers import Activated, conv, sample_at
from torch import nn
from torch.nn import functional as F

WIDTHS = [16, 32, 64, 96, 128, 196]
GROWTH = [128, 128, 96, 64, 32]
CONTEXT = [(128, 1), (128, 2), (128, 4), (96, 8), (64, 16), (32, 1)]
COARSEST, FINEST, REACH, FLOW_DIV = 6, 2, 4, 20
SIDE = 2 * REACH + 1


def leaky(x):
    return F.leaky_relu_(x, 0.1)


def layer(inputs, outputs, stride=1, dilation=1):
    return Activated(nn.Conv2d(inputs, outputs, 3, stride, dilation, dilation), leaky)


class Nested(nn.Module):
    """MMFlow keeps the parts of most modules under `layers`."""

    def __init__(self, layers):
        super().__init__()
        self.layers = layers

    def forward(self, x):
        return self.layers(x)


def correlate(first, second):
    """One product and sum for each displacement, which keeps the temporary in the cache."""
    height, width = first.shape[2:]
    padded = F.pad(second, [REACH] * 4)
    shifted = (padded[..., y : y + height, x : x + width] for y in range(SIDE) for x in range(SIDE))
    costs = leaky(torch.stack([(first * other).sum(1) for other in shifted], 1))
    # Joining tensors of mixed formats would take every later convolution out of channels last.
    return costs.contiguous(memory_format=torch.channels_last) if first.stride(1) == 1 else costs


def warp(x, flow):
    height, width = x.shape[2:]
    pixels = torch.meshgrid(torch.arange(width), torch.arange(height), indexing="xy")
    positions = torch.stack(pixels, 2) + flow.permute(0, 2, 3, 1)
    warped = sample_at(x, positions).mul_(sample_at(torch.ones_like(x[:, :1]), positions) > 0.9999)
    return warped.contiguous(memory_format=torch.channels_last) if x.stride(1) == 1 else warped


class Estimator(nn.Module):
    def __init__(self, level):
        super().__init__()
        self.outputs = SIDE**2 + (0 if level == COARSEST else WIDTHS[level - 1] + 4)
        self.dense_net = Nested(nn.ModuleList())
        for width in GROWTH:
            self.dense_net.layers.append(Nested(layer(self.outputs, width)))
            self.outputs += width
        self.predict_layer = conv(self.outputs, 2)
        if level != FINEST:
            self.upflow_layer = nn.ConvTranspose2d(2, 2, 4, 2, 1)
            self.upfeat_layer = nn.ConvTranspose2d(self.outputs, 2, 4, 2, 1)

    def forward(self, x):
        for dense in self.dense_net.layers:
            x = torch.cat([dense(x), x], 1)
        return self.predict_layer(x), x


class Decoder(nn.Module):
    def __init__(self):
        super().__init__()
        levels = range(FINEST, COARSEST + 1)
        self.decoders = nn.ModuleDict({f"level{level}": Estimator(level) for level in levels})
        widths = [self.decoders[f"level{FINEST}"].outputs] + [width for width, _ in CONTEXT]
        context = (layer(inputs, width, 1, gap) for inputs, (width, gap) in zip(widths, CONTEXT))
        self.post_processor = Nested(nn.Sequential(*context, conv(widths[-1], 2)))

    def forward(self, pyramid):
        evidence = correlate(*pyramid[COARSEST].chunk(2))
        for level in range(COARSEST, FINEST, -1):
            estimator = self.decoders[f"level{level}"]
            flow, features = estimator(evidence)
            flow, features = estimator.upflow_layer(flow), estimator.upfeat_layer(features)
            first, second = pyramid[level - 1].chunk(2)
            costs = correlate(first, warp(second, flow * (FLOW_DIV / 2 ** (level - 1))))
            evidence = torch.cat([costs, first, flow, features], 1)

        flow, features = self.decoders[f"level{FINEST}"](evidence)
        return flow + self.post_processor(features)


class PWCNet(nn.Module):
    def __init__(self):
        super().__init__()
        levels = (
            nn.Sequential(layer(inputs, width, 2), layer(width, width), layer(width, width))
            for inputs, width in zip([3] + WIDTHS, WIDTHS)
        )
        self.encoder, self.decoder = Nested(nn.ModuleList(map(Nested, levels))), Decoder()

    def forward(self, frames):
        pyramid = [frames]
        for level in self.encoder.layers:
            pyramid.append(level(pyramid[-1]))
        return F.interpolate(self.decoder(pyramid) * FLOW_DIV, frames.shape[2:], mode="bilinear")
