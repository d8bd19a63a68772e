"""RAFT (Teed and Deng, 2020) with MMFlow's keys. It upsamples only its last flow, as Limpid does."""
import torch
from layers import Activated, conv, sample_at
from torch import nn
from torch.nn import functional as F

LEVELS, RADIUS, HIDDEN, STRIDE = 4, 4, 128, 8


def rectified(inputs, outputs, kernel):
    return Activated(nn.Conv2d(inputs, outputs, kernel, padding=kernel // 2), torch.relu_)


class Block(nn.Module):
    def __init__(self, inputs, outputs, stride, norm):
        super().__init__()
        self.conv1, self.bn1 = nn.Conv2d(inputs, outputs, 3, stride, 1), norm(outputs)
        self.conv2, self.bn2 = conv(outputs, outputs), norm(outputs)
        shortcut = [nn.Conv2d(inputs, outputs, 1, stride), norm(outputs)] if stride > 1 else []
        self.downsample = nn.Sequential(*shortcut)

    def forward(self, x):
        y = self.bn1(self.conv1(x)).relu_()
        return self.bn2(self.conv2(y)).relu_().add_(self.downsample(x)).relu_()


class Encoder(nn.Module):
    def __init__(self, norm):
        super().__init__()

        def stage(inputs, width, stride):
            return nn.Sequential(Block(inputs, width, stride, norm), Block(width, width, 1, norm))

        self.conv1, self.bn1 = nn.Conv2d(3, 64, 7, 2, 3), norm(64)
        self.res_layer1 = stage(64, 64, 1)
        self.res_layer2 = stage(64, 96, 2)
        self.res_layer3 = stage(96, 128, 2)
        self.conv2 = nn.Conv2d(128, 256, 1)

    def forward(self, x):
        x = self.bn1(self.conv1(x)).relu_()
        return self.conv2(self.res_layer3(self.res_layer2(self.res_layer1(x))))


class MotionEncoder(nn.Module):
    def __init__(self):
        super().__init__()
        taps = LEVELS * (2 * RADIUS + 1) ** 2
        self.corr_net = nn.Sequential(rectified(taps, 256, 1), rectified(256, 192, 3))
        self.flow_net = nn.Sequential(rectified(2, 128, 7), rectified(128, 64, 3))
        self.out_net = nn.Sequential(rectified(256, 126, 3))

    def forward(self, costs, flow):
        return self.out_net(torch.cat([self.corr_net(costs), self.flow_net(flow)], 1))


class Gru(nn.Module):
    def __init__(self):
        super().__init__()

        def gates(activation):
            layers = (nn.Conv2d(3 * HIDDEN, HIDDEN, k, padding="same") for k in [(1, 5), (5, 1)])
            return nn.ModuleList(Activated(layer, activation) for layer in layers)

        self.conv_z, self.conv_r = gates(torch.sigmoid_), gates(torch.sigmoid_)
        self.conv_q = gates(torch.tanh_)

    def forward(self, hidden, inputs):
        for update, reset, candidate in zip(self.conv_z, self.conv_r, self.conv_q):
            joined = torch.cat([hidden, *inputs], 1)
            proposal = candidate(torch.cat([reset(joined).mul_(hidden), *inputs], 1))
            hidden = torch.lerp(hidden, proposal, update(joined))
        return hidden


class Head(nn.Module):
    def __init__(self, outputs, kernel):
        super().__init__()
        self.layers = nn.Sequential(rectified(HIDDEN, 256, 3))
        self.predict_layer = nn.Conv2d(256, outputs, kernel, padding=kernel // 2)

    def forward(self, x):
        return self.predict_layer(self.layers(x))


class Decoder(nn.Module):
    def __init__(self):
        super().__init__()
        self.encoder, self.gru = MotionEncoder(), Gru()
        self.flow_pred, self.mask_pred = Head(2, 3), Head(9 * STRIDE**2, 1)

    def forward(self, volumes, hidden, context, iters):
        flow = torch.zeros_like(hidden[:, :2])
        is_channels_last = hidden.stride(1) == 1
        for _ in range(iters):
            costs = look_up(volumes, flow)
            motion = self.encoder(costs if is_channels_last else costs.contiguous(), flow)
            hidden = self.gru(hidden, [context, motion, flow])
            flow = flow + self.flow_pred(hidden)

        height, width = flow.shape[2:]
        shares = (self.mask_pred(hidden) / 4).reshape(1, 9, STRIDE**2, height, width).softmax(1)
        neighbours = F.unfold(STRIDE * flow, 3, padding=1).view(2, 9, 1, height, width)
        return F.pixel_shuffle((shares * neighbours).sum(1), STRIDE).transpose(0, 1)


def look_up(volumes, flow):
    height, width = flow.shape[2:]
    pixels = torch.meshgrid(torch.arange(width), torch.arange(height), indexing="xy")
    centres = (torch.stack(pixels, 2) + flow[0].permute(1, 2, 0)).reshape(-1, 1, 1, 2)
    steps = torch.arange(-RADIUS, RADIUS + 1)
    window = torch.stack(torch.meshgrid(steps, steps, indexing="ij"), 2)

    levels = (sample_at(volume, centres / 2**i + window) for i, volume in enumerate(volumes))
    return torch.cat([taps.view(1, height, width, -1) for taps in levels], 3).permute(0, 3, 1, 2)


class RAFT(nn.Module):
    def __init__(self, test_cfg):
        super().__init__()
        self.encoder, self.context = Encoder(nn.InstanceNorm2d), Encoder(nn.BatchNorm2d)
        self.decoder, self.iters = Decoder(), test_cfg["iters"]

    def forward(self, frames):
        first, second = self.encoder(frames)
        channels, height, width = first.shape
        pairs = (first.flatten(1).T / channels**0.5) @ second.flatten(1)
        volumes = [pairs.view(-1, 1, height, width)]
        while len(volumes) < LEVELS:
            volumes.append(F.avg_pool2d(volumes[-1], 2))

        hidden, context = self.context(frames[:1]).chunk(2, 1)
        return self.decoder(volumes, hidden.tanh(), context.relu(), self.iters)
