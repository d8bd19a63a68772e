"""The networks of generic deblurring (Tran et al., 2021), as functions of their state dicts."""
import torch
from safetensors.torch import load_file
from torch.nn import functional as F

VGG_CONVS = [0, 2, 5, 7, 10, 12, 14, 16, 19, 21, 23, 25, 28]
VGG_TAPS = [0, 5, 10, 19, 28]


class Network:
    def __init__(self, path, memory_format):
        stored = load_file(path).items()
        self.state = {
            key: value.contiguous(memory_format=memory_format) if value.dim() == 4 else value
            for key, value in stored
        }

    def parameters(self):
        return [value for key, value in self.state.items() if key.endswith(("weight", "bias"))]

    def has(self, layer):
        return f"{layer}.weight" in self.state

    def conv(self, layer, x, stride=1, padding=None):
        weight = self.state[f"{layer}.weight"]
        padding = (weight.shape[2] - 1) // 2 if padding is None else padding
        return F.conv2d(x, weight, self.state.get(f"{layer}.bias"), stride, padding)


class ImagePrior(Network):
    def __call__(self, noise):
        return self.conv("model.9.0", self.level("model.", noise)).sigmoid()

    def norm(self, layer, x):
        names = ["running_mean", "running_var", "weight", "bias"]
        return F.batch_norm(x, *(self.state[f"{layer}.{name}"] for name in names), training=True)

    def unit(self, prefix, position, x, stride=1):
        x = self.conv(f"{prefix}{position}.0", x, stride)
        return F.leaky_relu_(self.norm(f"{prefix}{position + 1}", x), 0.2)

    def non_local(self, block, x):
        queries = self.conv(f"{block}.theta", x)
        keys, values = (F.max_pool2d(self.conv(f"{block}.{name}.0", x), 2).flatten(2) for name in ["phi", "g"])
        # In the cheaper order, as in Limpid.
        mixed = (values @ keys.mT / keys.shape[2]) @ queries.flatten(2)
        return x + self.norm(f"{block}.W.1", self.conv(f"{block}.W.0", mixed.view(queries.shape)))

    def level(self, prefix, x):
        inner, position = f"{prefix}1.1.", 4
        deep = self.unit(inner, 1, x, stride=2)
        if self.has(f"{inner}4.theta"):
            deep, position = self.non_local(f"{inner}4", deep), 5
        deep = self.unit(inner, position, deep)
        if self.has(f"{inner}{position + 3}.2"):
            deep = self.level(f"{inner}{position + 3}.", deep)

        deep = F.interpolate(deep, scale_factor=2, mode="bilinear")
        both = self.norm(f"{prefix}2", torch.cat([self.unit(f"{prefix}1.0.", 1, x), deep], 1))
        return self.unit(prefix, 6, self.unit(prefix, 3, both))


class CodePrior(Network):
    def __call__(self, noise):
        x = self.reflecting("model.1", noise, 3).relu_()
        for layer in range(4, 19, 3):
            x = self.conv(f"model.{layer}", x, stride=2).relu_()
        block = 19
        while self.has(f"model.{block}.conv_block.1"):
            inner = self.reflecting(f"model.{block}.conv_block.1", x, 1).relu_()
            x = x + self.reflecting(f"model.{block}.conv_block.5", inner, 1)
            block += 1
        return x

    def reflecting(self, layer, x, pixels):
        return self.conv(layer, F.pad(x, [pixels] * 4, mode="reflect"), padding=0)


class BlurOperator(Network):
    def __call__(self, sharp, code):
        x = sharp
        for layer, stride in [(0, 1), (2, 2), (4, 2)]:
            x = F.leaky_relu_(self.conv(f"feature_extractor.{layer}", x, stride), 0.1)
        x, _ = self.blocks("feature_extractor", 6, x)

        halved = self.conv("adapter.model.down.0", x, stride=2)
        x = self.up("adapter.model", self.level("adapter.model.submodule", halved, code)).tanh()
        x, layer = self.blocks("recon_trunk", 0, x)
        for offset in [0, 3]:
            x = F.pixel_shuffle(F.leaky_relu_(self.conv(f"recon_trunk.{layer + offset}", x), 0.1), 2)
        x = F.leaky_relu_(self.conv(f"recon_trunk.{layer + 6}", x), 0.1)
        return self.conv(f"recon_trunk.{layer + 8}", x) + sharp

    def blocks(self, name, index, x):
        while self.has(f"{name}.{index}.conv1"):
            x = x + self.conv(f"{name}.{index}.conv2", self.conv(f"{name}.{index}.conv1", x).relu_())
            index += 1
        return x, index

    def level(self, name, x, code):
        halved = self.conv(f"{name}.down.1", F.leaky_relu(x, 0.2), stride=2)
        is_innermost = not self.has(f"{name}.submodule.down.1")
        inner = torch.cat([halved, code], 1) if is_innermost else self.level(f"{name}.submodule", halved, code)
        return torch.cat([self.up(name, inner), x], 1)

    def up(self, name, x):
        weight, bias = self.state[f"{name}.up.1.weight"], self.state.get(f"{name}.up.1.bias")
        return F.conv_transpose2d(x.relu_(), weight, bias, stride=2, padding=1)


class Vgg(Network):
    def __call__(self, x):
        taps = []
        for layer in VGG_CONVS:
            x = self.conv(f"features.{layer}", F.max_pool2d(x, 2) if layer in VGG_TAPS[1:] else x).relu_()
            taps += [x] if layer in VGG_TAPS else []
        return taps
