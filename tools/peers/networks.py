"""The benchmarked networks in plain PyTorch, with the keys of the official checkpoints."""
import torch
from basicvsr import BasicVSR, BasicVSRPlusPlus
from edvr import EDVR
from layers import DIV2K_MEAN, ResidualBlock, conv, shuffle_upsampler
from pwcnet import PWCNet
from raft import RAFT
from safetensors.torch import load_file
from swinir import SwinIR
from torch import nn
from torch.nn import functional as F

RESIDUAL_SCALE = 0.2


def leaky(x, slope=0.2):
    return F.leaky_relu(x, slope, inplace=True)


class SRVGGNetCompact(nn.Module):
    def __init__(self, num_feat, num_conv):
        super().__init__()
        layers = []
        for inputs in [3] + [num_feat] * num_conv:
            layers += [conv(inputs, num_feat), nn.PReLU(num_feat)]
        self.body = nn.Sequential(*layers, conv(num_feat, 3 * 16))

    def forward(self, x):
        return F.pixel_shuffle(self.body(x), 4).add_(F.interpolate(x, scale_factor=4))


class DenseBlock(nn.Module):
    def __init__(self, features, growth):
        super().__init__()
        for index in range(5):
            layer = conv(features + index * growth, growth if index < 4 else features)
            self.add_module(f"conv{index + 1}", layer)

    def forward(self, x):
        *growing, last = self.children()
        stack = x
        for layer in growing:
            stack = torch.cat([stack, leaky(layer(stack))], 1)
        return torch.add(x, last(stack), alpha=RESIDUAL_SCALE)


class NestedBlock(nn.Module):
    def __init__(self, features, growth):
        super().__init__()
        self.rdb1, self.rdb2, self.rdb3 = (DenseBlock(features, growth) for _ in range(3))

    def forward(self, x):
        return torch.add(x, self.rdb3(self.rdb2(self.rdb1(x))), alpha=RESIDUAL_SCALE)


class RRDBNet(nn.Module):
    def __init__(self, num_feat, num_block, num_grow_ch):
        super().__init__()
        self.conv_first = conv(3, num_feat)
        self.body = nn.Sequential(*(NestedBlock(num_feat, num_grow_ch) for _ in range(num_block)))
        for name in ["conv_body", "conv_up1", "conv_up2", "conv_hr"]:
            self.add_module(name, conv(num_feat, num_feat))
        self.conv_last = conv(num_feat, 3)

    def forward(self, x):
        x = self.conv_first(x)
        x = x + self.conv_body(self.body(x))
        for layer in [self.conv_up1, self.conv_up2]:
            x = leaky(layer(F.interpolate(x, scale_factor=2)))
        return self.conv_last(leaky(self.conv_hr(x)))


class MSRResNet(nn.Module):
    def __init__(self, num_feat, num_block):
        super().__init__()
        self.conv_first = conv(3, num_feat)
        self.body = nn.Sequential(*(ResidualBlock(num_feat) for _ in range(num_block)))
        self.upconv1, self.upconv2 = conv(num_feat, 4 * num_feat), conv(num_feat, 4 * num_feat)
        self.conv_hr, self.conv_last = conv(num_feat, num_feat), conv(num_feat, 3)

    def forward(self, image):
        x = self.body(leaky(self.conv_first(image), 0.1))
        for layer in [self.upconv1, self.upconv2]:
            x = leaky(F.pixel_shuffle(layer(x), 2), 0.1)
        detail = self.conv_last(leaky(self.conv_hr(x), 0.1))
        return detail + F.interpolate(image, scale_factor=4, mode="bilinear")


class EDSR(nn.Module):
    def __init__(self, num_feat, num_block, block=ResidualBlock):
        super().__init__()
        self.conv_first, self.conv_after_body = conv(3, num_feat), conv(num_feat, num_feat)
        self.body = nn.Sequential(*(block(num_feat) for _ in range(num_block)))
        self.upsample, self.conv_last = shuffle_upsampler(num_feat), conv(num_feat, 3)

    def forward(self, image):
        x = self.conv_first((image - DIV2K_MEAN) * 255)
        x = self.conv_after_body(self.body(x)).add_(x)
        return self.conv_last(self.upsample(x)).div_(255).add_(DIV2K_MEAN)


class AttentionBlock(nn.Module):
    def __init__(self, features, res_scale):
        super().__init__()
        self.res_scale = res_scale
        squeeze = nn.Conv2d(features, features // 16, 1)
        excite = nn.Conv2d(features // 16, features, 1)
        gate = nn.Sequential(nn.AdaptiveAvgPool2d(1), squeeze, nn.ReLU(), excite, nn.Sigmoid())
        branch = [conv(features, features), nn.ReLU(inplace=True), conv(features, features)]
        self.rcab = nn.ModuleList([*branch, nn.ModuleDict({"attention": gate})])

    def forward(self, x):
        first, relu, second, last = self.rcab
        branch = second(relu(first(x)))
        return torch.addcmul(x, branch, last.attention(branch), value=self.res_scale)


class AttentionGroup(nn.Module):
    def __init__(self, features, length, res_scale):
        super().__init__()
        blocks = (AttentionBlock(features, res_scale) for _ in range(length))
        self.residual_group, self.conv = nn.Sequential(*blocks), conv(features, features)

    def forward(self, x):
        return self.conv(self.residual_group(x)).add_(x)


class RCAN(EDSR):
    def __init__(self, num_feat, num_group, num_block, res_scale):
        super().__init__(num_feat, num_group, lambda n: AttentionGroup(n, num_block, res_scale))


NETWORKS = {
    network.__name__: network
    for network in [SRVGGNetCompact, RRDBNet, MSRResNet, EDSR, RCAN, SwinIR, RAFT, PWCNet]
    + [BasicVSR, BasicVSRPlusPlus, EDVR]
}
MEMORY_FORMATS = {"channels last": torch.channels_last, "channels first": torch.contiguous_format}


def load_network(job, memory_format=torch.contiguous_format):
    args = dict(job["network"])
    network = NETWORKS[args.pop("type").rpartition(".")[2]](**args)
    network.load_state_dict(load_file(job["weights"]), strict=True)
    return network.to(memory_format=memory_format)
