"""HINet's layers over a state dict, for square pictures whose tiles cut evenly into cells.

The encoder and the predictors run once a picture, and a cell's pixels are one matrix product. The
authors' scripts run the encoder again for each tile, and for other sizes copy an MLP to each pixel.
"""
from itertools import count, takewhile

import torch
from torch.nn import functional as F

HRNET = "backbone.backbone.hrnet"
ENCODER = "backbone.model.encoder"
DECODER = "backbone.model.decoder"
BASE, RANK, WIDTH = 256, 10, 32


def resize(x, side, corners=False):
    if x.shape[-1] == side:
        return x
    return F.interpolate(x, (side, side), mode="bilinear", align_corners=corners)


class HINet:
    def __init__(self, state):
        last = torch.channels_last
        self.state = {
            key: value.contiguous(memory_format=last) if value.dim() == 4 else value
            for key, value in state.items()
        }

    def pair(self, key):
        return self.state[f"{key}.weight"], self.state.get(f"{key}.bias")

    def conv(self, x, key, stride=1, padding=None):
        weight, bias = self.pair(key)
        padding = (weight.shape[-1] - 1) // 2 if padding is None else padding
        return F.conv2d(x, weight, bias, stride, padding)

    def norm(self, x, key):
        statistics = self.state[f"{key}.running_mean"], self.state[f"{key}.running_var"]
        return F.batch_norm(x, *statistics, *self.pair(key))

    def normed(self, x, key, stride=1):
        return self.norm(self.conv(x, f"{key}.0", stride), f"{key}.1")

    def residual(self, x, key, depth):
        y = x
        for n in range(1, depth + 1):
            y = self.norm(self.conv(y.relu_() if n > 1 else y, f"{key}.conv{n}"), f"{key}.bn{n}")
        skip = x if x.shape == y.shape else self.normed(x, f"{key}.downsample")
        return y.add_(skip).relu_()

    def exchange(self, branches, key):
        for index in range(len(branches)):
            for block in range(4):
                branches[index] = self.residual(branches[index], f"{key}.branches.{index}.{block}", 2)

        def link(target, source):
            x, name = branches[source], f"{key}.fuse_layers.{target}.{source}"
            if source > target:
                return resize(self.normed(x, name), branches[target].shape[-1], True)
            for step in range(target - source):
                x = self.normed(x.relu_() if step else x, f"{name}.{step}", 2)
            return x

        every = range(len(branches))
        return [sum(link(target, source) for source in every).relu_() for target in every]

    def hrnet(self, image, mask):
        hint = self.conv(mask, "backbone.mask_conv.0", 2) * self.state["backbone.mask_conv.1.scale"].abs()
        x = self.norm(self.conv(image, f"{HRNET}.conv1", 2), f"{HRNET}.bn1").relu_().add_(hint)
        x = self.norm(self.conv(x, f"{HRNET}.conv2", 2), f"{HRNET}.bn2").relu_()
        for block in range(4):
            x = self.residual(x, f"{HRNET}.layer1.{block}", 3)

        branches = [self.normed(x, f"{HRNET}.transition1.0").relu_()]
        for stage, modules in enumerate([1, 4, 3], 1):
            branches.append(self.normed(x, f"{HRNET}.transition{stage}.{stage}.0", 2).relu_())
            for module in range(modules):
                branches = self.exchange(branches, f"{HRNET}.stage{stage + 1}.{module}")
            x = branches[-1]
        return torch.cat([resize(branch, BASE // 4, True) for branch in branches], 1)

    def context(self, image, mask):
        def project(x, name, layers=1):
            key = f"{HRNET}.ocr_distri_head.{name}"
            for n in range(0, 2 * layers, 2):
                x = self.norm(self.conv(x, f"{key}.{n}"), f"{key}.{n + 1}.0").relu_()
            return x

        x = self.normed(self.hrnet(image, mask), f"{HRNET}.conv3x3_ocr").relu_()
        shares = resize(torch.cat([mask, 1 - mask], 1), BASE // 4, True).flatten(2).softmax(2)
        regions = (x.flatten(2) @ shares.mT)[..., None]
        queries = project(x, "object_context_block.f_pixel", 2)
        keys = project(regions, "object_context_block.f_object", 2).flatten(2)
        attention = (keys.mT @ queries.flatten(2) / keys.shape[1] ** 0.5).softmax(1)
        attended = project(regions, "object_context_block.f_down").flatten(2) @ attention
        told = project(attended.view(queries.shape), "object_context_block.f_up")
        return project(torch.cat([told, x], 1), "conv_bn_dropout")

    def layers(self, numbers, key):
        """The weights and biases of an MLP for each entry of the leading axes."""
        names = takewhile(self.state.__contains__, (f"{key}.basic_params.{n}" for n in count()))
        layers = []
        for base in map(self.state.get, names):
            n, m = base.shape[-2:]
            sizes = [n * RANK, RANK * m, m]
            a, b, bias, numbers = numbers.split([*sizes, numbers.shape[-1] - sum(sizes)], -1)
            weight = (a.unflatten(-1, (n, RANK)) @ b.unflatten(-1, (RANK, m))).tanh_()
            layers.append((weight.mul_(base.view(n, m)), bias[..., None, :]))
        return layers

    def predict(self, image, mask):
        def block(x, name, padding=1):
            key = f"{ENCODER}.blocks_connected.{name}.block"
            return F.elu_(self.norm(self.conv(x, f"{key}.0", 2, padding), f"{key}.1"))

        first = F.elu_(self.conv(torch.cat([image, mask], 1), f"{ENCODER}.block0.block.0", 2))
        second = F.elu_(self.conv(first, f"{ENCODER}.block1.block.0", 2))
        skips = [torch.cat([second, self.context(image, mask)], 1)]
        for n in range(2, 7):
            skips.append(block(skips[-1], f"block{n}", int(n < 6)))

        content = []
        for level, x in enumerate([first, second, block(second, "block2_decode")]):
            key = f"{DECODER}.content_mlp_blocks.block{level}"
            net = f"{key}.cont_extraction_net"
            x = self.conv(self.conv(x, f"{net}.0", 2).relu_(), f"{net}.2").relu_()
            content.append(self.layers(self.conv(x, f"{net}.4")[0].permute(1, 2, 0), key))

        x = skips.pop()
        for n in range(5):
            key = f"{DECODER}.deconv_blocks.{n}.block"
            x = F.conv_transpose2d(x, *self.pair(f"{key}.0"), 2, int(n > 0))
            x = F.elu_(self.norm(x, f"{key}.1"))
            x = x + skips.pop() if n < 4 else x

        key = f"{DECODER}.appearance_mlps"
        x = F.linear(x.flatten(2), *self.pair(f"{key}.compress_layer.0"))
        x = self.norm(x, f"{key}.compress_layer.1").relu_()
        x = F.linear(x, *self.pair(f"{key}.compress_layer.3")).flatten()
        for n in (0, 2, 4):
            x = F.linear(x.relu_() if n else x, *self.pair(f"{key}.app_extraction_net.{n}"))
        return content, self.layers(x, key)

    def embed(self, size, top, left, side, by_count):
        """The position channels of a square in a level of this size, channels last."""
        rows, columns = (2 * (torch.arange(at, at + side) / (size - 1)) - 1 for at in (top, left))
        points = torch.stack(torch.meshgrid(rows, columns, indexing="ij"), 2)
        sines = F.linear(points, *self.pair(f"{DECODER}.INR_encoding.predict_embed.ffm")).sin_()
        table = self.state[f"{DECODER}.INR_encoding.fourier_embed.input"].view(BASE, BASE, WIDTH)
        if not (by_count and side == BASE):
            planes = table.permute(2, 0, 1)[None]
            sampled = F.grid_sample(planes, points.flip(2)[None], "bilinear", "border", True)
            table = sampled[0].permute(1, 2, 0)
        return [points, sines, table]


def run_cells(inputs, layers, size, top, left):
    """Runs the MLPs of the cells under a square of `[side, side, channels]`."""
    x = torch.cat(inputs, 2)
    side, cell = len(x), size // len(layers[0][0])
    cells = side // cell
    under = slice(top // cell, top // cell + cells), slice(left // cell, left // cell + cells)

    x = x.view(cells, cell, cells, cell, -1).transpose(1, 2).reshape(cells**2, cell**2, -1)
    for weight, bias in layers:
        x = F.leaky_relu_(torch.baddbmm(bias[under].flatten(0, 1), x, weight[under].flatten(0, 1)))
    return x.view(cells, cells, cell, cell, -1).transpose(1, 2).reshape(side, side, -1)


def colours(features, layers):
    x = features.flatten(0, 1)
    for weight, bias in layers[:-1]:
        x = F.leaky_relu_(torch.addmm(bias, x, weight))
    return torch.addmm(layers[-1][1], x, layers[-1][0]).tanh_().view(*features.shape[:2], 3)
