"""BasicVSR (Chan et al., 2021) and BasicVSR++ (2022) with BasicSR's keys. A clip is one batch."""
import torch
from layers import conv, sample_at
from torch import nn
from torch.nn import functional as F
from video_layers import Deformable, Enlarging, blocks, leaky, like

FLOW_WIDTHS = [8, 32, 64, 32, 16, 2]
LEVELS, GROUPS, REACH, OUTER_BLOCKS = 6, 16, 10, 5
BRANCHES = ["backward_1", "forward_1", "backward_2", "forward_2"]
MEAN, DEVIATION = torch.tensor([[0.485, 0.456, 0.406], [0.229, 0.224, 0.225]]).view(2, 3, 1, 1)


def positions_of(flow):
    height, width = flow.shape[2:]
    pixels = torch.meshgrid(torch.arange(width), torch.arange(height), indexing="xy")
    return torch.stack(pixels, 2) + flow.permute(0, 2, 3, 1)


def warp(x, flow, padding_mode="zeros"):
    return like(x, sample_at(x, positions_of(flow), padding_mode))


class FlowLevel(nn.Module):
    def __init__(self):
        super().__init__()
        pairs = zip(FLOW_WIDTHS, FLOW_WIDTHS[1:])
        layers = sum(([nn.Conv2d(*pair, 7, padding=3), nn.ReLU(True)] for pair in pairs), [])
        self.basic_module = nn.Sequential(*layers[:-1])

    def forward(self, first, second, flow):
        evidence = torch.cat([first, warp(second, flow, "border"), like(first, flow)], 1)
        return self.basic_module(evidence).add_(flow)


class SPyNet(nn.Module):
    def __init__(self):
        super().__init__()
        self.basic_module = nn.ModuleList(FlowLevel() for _ in range(LEVELS))

    def forward(self, clip):
        """For each step of -1 and 1, the flow from each frame to that neighbour."""
        height, width = clip.shape[2:]
        size = [-(-side // 32) * 32 for side in (height, width)]
        pyramid = [(F.interpolate(clip, size, mode="bilinear") - MEAN) / DEVIATION]
        while len(pyramid) < LEVELS:
            pyramid.insert(0, F.avg_pool2d(pyramid[0], 2))

        def estimate(firsts, seconds):
            flow = None
            for level, frames in zip(self.basic_module, pyramid):
                if flow is None:
                    flow = torch.zeros_like(frames[firsts, :2])
                else:
                    flow = F.interpolate(2 * flow, None, 2, "bilinear", align_corners=True)
                flow = level(frames[firsts], frames[seconds], flow)
            ratios = torch.tensor([width / size[1], height / size[0]]).view(2, 1, 1)
            return F.interpolate(flow, (height, width), mode="bilinear").mul_(ratios).split(1)

        earlier, later = slice(None, -1), slice(1, None)
        return {1: [*estimate(earlier, later), None], -1: [None, *estimate(later, earlier)]}


class Trunk(nn.Module):
    def __init__(self, inputs, features, length):
        super().__init__()
        entry = conv(inputs, features), nn.LeakyReLU(0.1, True)
        self.main = nn.Sequential(*entry, blocks(features, length))

    def forward(self, *parts):
        return self.main(torch.cat(parts, 1))


def visiting_order(count, back):
    """`back` is the step from a frame to the one that was visited before it."""
    return range(count)[::-back]


class BasicVSR(Enlarging):
    def __init__(self, num_feat, num_block):
        super().__init__(num_feat)
        self.spynet, self.fusion = SPyNet(), nn.Conv2d(2 * num_feat, num_feat, 1)
        self.backward_trunk = Trunk(3 + num_feat, num_feat, num_block)
        self.forward_trunk = Trunk(3 + num_feat, num_feat, num_block)

    def propagate(self, trunk, frames, flows, back):
        state = like(frames[0], torch.zeros(1, self.fusion.out_channels, *frames[0].shape[2:]))
        for index in visiting_order(len(frames), back):
            flow = flows[back][index]
            state = trunk(frames[index], state if flow is None else warp(state, flow))
            yield state

    def forward(self, clip):
        frames, flows = clip.split(1), self.spynet(clip)
        backward = list(self.propagate(self.backward_trunk, frames, flows, 1))
        forward = self.propagate(self.forward_trunk, frames, flows, -1)
        fused = (leaky(self.fusion(torch.cat([backward.pop(), state], 1))) for state in forward)
        return torch.cat(list(map(self.enlarge, fused, frames)))


class SecondOrderAlignment(Deformable):
    def __init__(self, features):
        layers = []
        for inputs in [3 * features + 4, features, features]:
            layers += [conv(inputs, features), nn.LeakyReLU(0.1, True)]
        predictor = nn.Sequential(*layers, conv(features, 27 * GROUPS))
        super().__init__(2 * features, features, predictor)

    def forward(self, features, states, flows):
        first, second = map(warp, states, flows)
        condition = torch.cat([first, features, second, *(like(first, flow) for flow in flows)], 1)
        offset, mask = self.predict(condition)
        guides = torch.stack(flows, 1).flip(2).unsqueeze(2)
        offset.tanh_().mul_(REACH).unflatten(1, (2, -1, 2)).add_(guides)
        return self.convolve(torch.cat(states, 1), offset, mask)


class BasicVSRPlusPlus(Enlarging):
    def __init__(self, mid_channels, num_blocks):
        super().__init__(mid_channels)
        self.spynet, self.feat_extract = SPyNet(), Trunk(3, mid_channels, OUTER_BLOCKS)
        self.deform_align, self.backbone = nn.ModuleDict(), nn.ModuleDict()
        for inputs, name in enumerate(BRANCHES, 2):
            self.deform_align[name] = SecondOrderAlignment(mid_channels)
            self.backbone[name] = Trunk(inputs * mid_channels, mid_channels, num_blocks)
        self.reconstruction = Trunk(5 * mid_channels, mid_channels, OUTER_BLOCKS)

    def propagate(self, name, grid, flows):
        back = 1 if name.startswith("backward") else -1
        last = before_last = torch.zeros_like(grid[0][0])
        for index in visiting_order(len(grid), back):
            aligned, flow = last, flows[back][index]
            if flow is not None:
                onward = flows[back][index + back]
                far = torch.zeros_like(flow) if onward is None else warp(onward, flow).add_(flow)
                aligned = self.deform_align[name](grid[index][0], [last, before_last], [flow, far])
            last, before_last = self.backbone[name](*grid[index], aligned).add_(aligned), last
            grid[index].append(last)

    def forward(self, clip):
        frames, flows = clip.split(1), self.spynet(clip)
        grid = [[self.feat_extract(frame)] for frame in frames]
        for name in BRANCHES:
            self.propagate(name, grid, flows)
        merged = (self.reconstruction(*grid.pop(0)) for _ in frames)
        return torch.cat(list(map(self.enlarge, merged, frames)))
