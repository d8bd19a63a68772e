"""EDVR (Wang et al., 2019) with attention fusion and BasicSR's keys. A window is one batch."""
import torch
from layers import conv
from torch import nn
from torch.nn import functional as F
from video_layers import Deformable, Enlarging, blocks, leaky

GROUPS = 8


def doubled(x):
    return F.interpolate(x, scale_factor=2, mode="bilinear")


def joined(*parts):
    return torch.cat(parts, 1)


def pools(x):
    return joined(F.max_pool2d(x, 3, 2, 1), F.avg_pool2d(x, 3, 2, 1))


class Alignment(nn.Module):
    def __init__(self, features):
        super().__init__()

        def convs(**inputs):
            return nn.ModuleDict({key: conv(n * features, features) for key, n in inputs.items()})

        def deformable():
            return Deformable(features, features, conv(features, 27 * GROUPS))

        self.offset_conv1, self.offset_conv2 = convs(l1=2, l2=2, l3=2), convs(l1=2, l2=2, l3=1)
        self.offset_conv3, self.feat_conv = convs(l1=1, l2=1), convs(l1=2, l2=2)
        self.dcn_pack = nn.ModuleDict({level: deformable() for level in self.offset_conv1})
        self.cas_offset_conv1 = conv(2 * features, features)
        self.cas_offset_conv2 = conv(features, features)
        self.cas_dcnpack = deformable()

    def forward(self, neighbour, centre):
        def compare(level):
            return leaky(self.offset_conv1[level](joined(neighbour[level], centre[level])))

        guide = leaky(self.offset_conv2.l3(compare("l3")))
        x = leaky(self.dcn_pack.l3(neighbour["l3"], guide))
        for level, finish in [("l2", leaky), ("l1", lambda y: y)]:
            guide = leaky(self.offset_conv2[level](joined(compare(level), doubled(2 * guide))))
            guide = leaky(self.offset_conv3[level](guide))
            moved = self.dcn_pack[level](neighbour[level], guide)
            x = finish(self.feat_conv[level](joined(moved, doubled(x))))

        guide = leaky(self.cas_offset_conv2(leaky(self.cas_offset_conv1(joined(x, centre["l1"])))))
        return leaky(self.cas_dcnpack(x, guide))


class Fusion(nn.Module):
    def __init__(self, features, frames):
        super().__init__()
        self.temporal_attn1 = conv(features, features)
        self.temporal_attn2 = conv(features, features)
        self.feat_fusion = nn.Conv2d(frames * features, features, 1)
        # The end of each key, its inputs as a multiple of the width, and its kernel.
        spatial = [("1", frames, 1), ("2", 2, 1), ("3", 1, 3), ("4", 1, 1), ("5", 1, 3)]
        spatial += [("_l1", 1, 1), ("_l2", 2, 3), ("_l3", 1, 3), ("_add1", 1, 1), ("_add2", 1, 1)]
        for name, inputs, kernel in spatial:
            layer = nn.Conv2d(inputs * features, features, kernel, padding=kernel // 2)
            self.add_module(f"spatial_attn{name}", layer)

    def forward(self, aligned):
        def layer(name, x):
            return leaky(self.get_submodule(f"spatial_attn{name}")(x))

        centre = self.temporal_attn1(aligned[len(aligned) // 2])
        likenesses = [self.temporal_attn2(x).mul_(centre).sum(1, True).sigmoid_() for x in aligned]
        weighted = joined(*map(torch.Tensor.mul_, aligned, likenesses))

        half = layer("2", pools(layer("1", weighted)))
        quarter = layer("_l3", layer("_l2", pools(layer("_l1", half))))
        attention = self.spatial_attn5(doubled(layer("4", layer("3", half).add_(doubled(quarter)))))
        addend = self.spatial_attn_add2(layer("_add1", attention))
        return addend.addcmul_(leaky(self.feat_fusion(weighted)), attention.sigmoid_(), value=2)


class EDVR(Enlarging):
    def __init__(self, num_feat, num_frame, num_extract_block, num_reconstruct_block):
        super().__init__(num_feat)
        self.conv_first = conv(3, num_feat)
        self.feature_extraction = blocks(num_feat, num_extract_block)
        self.conv_l2_1, self.conv_l3_1 = (nn.Conv2d(num_feat, num_feat, 3, 2, 1) for _ in range(2))
        self.conv_l2_2, self.conv_l3_2 = conv(num_feat, num_feat), conv(num_feat, num_feat)
        self.pcd_align, self.fusion = Alignment(num_feat), Fusion(num_feat, num_frame)
        self.reconstruction = blocks(num_feat, num_reconstruct_block)

    def pyramid_of(self, frame):
        whole = self.feature_extraction(leaky(self.conv_first(frame)))
        half = leaky(self.conv_l2_2(leaky(self.conv_l2_1(whole))))
        return {"l1": whole, "l2": half, "l3": leaky(self.conv_l3_2(leaky(self.conv_l3_1(half))))}

    def forward(self, window):
        frames, centre = window.split(1), len(window) // 2
        pyramids = list(map(self.pyramid_of, frames))
        fused = self.fusion([self.pcd_align(pyramid, pyramids[centre]) for pyramid in pyramids])
        return self.enlarge(self.reconstruction(fused), frames[centre])
