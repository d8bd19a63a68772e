"""StyleGAN2 in plain PyTorch, as functions of a state dict with MMagic's keys."""
import math

import torch
from safetensors.torch import load_file
from torch.nn import functional as F

TAPS = torch.tensor([1.0, 3.0, 3.0, 1.0]) / 8
BLUR = torch.outer(TAPS, TAPS)
MAPPING_RATE = 0.01
DEVIATION_GROUP = 4


class Blur(torch.autograd.Function):
    """Its gradient is itself. PyTorch's own second derivative of a grouped convolution is far slower."""

    @staticmethod
    def forward(ctx, x, padding, gain):
        ctx.padding, ctx.gain = padding, gain
        kernel = (BLUR * gain).expand(x.shape[1], 1, 4, 4)
        return F.conv2d(x, kernel, padding=padding, groups=x.shape[1])

    @staticmethod
    def backward(ctx, gradient):
        return Blur.apply(gradient, 3 - ctx.padding, ctx.gain), None, None


def activate(x):
    return F.leaky_relu(x, 0.2, inplace=True)


class Network:
    def __init__(self, path, memory_format):
        self.state, self.memory_format = load_file(path), memory_format
        for key, value in self.state.items():
            value = value[0] if value.ndim == 5 else value
            self.state[key] = value.contiguous(memory_format=memory_format) if value.ndim == 4 else value

    def parameters(self):
        return [value for key, value in self.state.items() if not key.startswith("injected_noise")]

    def linear(self, name, x, rate=1.0, gain=1.0):
        weight, bias = self.state[f"{name}.linear.weight_orig"], self.state[f"{name}.bias"]
        scale = gain * rate / math.sqrt(weight.shape[1])
        return torch.addmm(bias, x, weight.t(), beta=gain * rate, alpha=scale)


class Generator(Network):
    """With `fused`, styles go on the weight, which serves one image. Else they go on the activations."""

    def __init__(self, path, memory_format, fused=False):
        super().__init__(path, memory_format)
        self.fused = fused
        self.layers = sum(key.startswith("injected_noise") for key in self.state)

    def map(self, z):
        x = z / (z.square().mean(1, keepdim=True).sqrt() + 1e-6)
        for layer in range(1, 9):
            x = activate(self.linear(f"style_mapping.{layer}", x, MAPPING_RATE, math.sqrt(2)))
        return x[:, None].expand(-1, self.layers + 1, -1)

    def synthesize(self, latents, stored_noise):
        x = self.styled(0, self.state["constant_input.input"], latents, stored_noise)
        image = self.colours("to_rgb1", x, latents[:, 1])
        for stage in range(self.layers // 2):
            x = self.styled(2 * stage + 1, x, latents, stored_noise)
            x = self.styled(2 * stage + 2, x, latents, stored_noise)
            enlarged = F.conv_transpose2d(image, (4 * BLUR).expand(3, 1, 4, 4), None, 2, 1, groups=3)
            image = self.colours(f"to_rgbs.{stage}", x, latents[:, 2 * stage + 3]) + enlarged
        return image

    def styled(self, layer, x, latents, stored_noise):
        name = f"convs.{layer - 1}" if layer else "conv1"
        weight = self.state[f"{name}.conv.weight_orig"]
        styles = self.linear(f"{name}.conv.style_modulation", latents[:, layer])
        styles = styles / math.sqrt(weight[0].numel())
        norms = math.sqrt(2) * torch.rsqrt(styles.square() @ self.energies(name, weight).t() + 1e-8)

        if self.fused:
            weight = weight * (norms.t() @ styles)[:, :, None, None]
        else:
            x = x * styles[:, :, None, None]
        if layer % 2:
            x = Blur.apply(F.conv_transpose2d(x, weight.transpose(0, 1), stride=2), 1, 4)
        else:
            x = F.conv2d(x, weight, padding=1)

        noise = self.state[f"injected_noise_{layer}"] if stored_noise else torch.randn(len(x), 1, *x.shape[2:])
        noise = noise * (math.sqrt(2) * self.state[f"{name}.noise_injector.weight"])
        x = x.add_(noise) if self.fused else torch.addcmul(noise, x, norms[:, :, None, None])
        return activate(x.add_(math.sqrt(2) * self.state[f"{name}.activate.bias"][:, None, None]))

    def energies(self, name, weight):
        """Like Limpid, it keeps them while the weights stay as they are."""
        if weight.requires_grad:
            return weight.square().sum([2, 3])
        if f"{name}.energies" not in self.state:
            self.state[f"{name}.energies"] = weight.square().sum([2, 3])
        return self.state[f"{name}.energies"]

    def colours(self, name, x, latent):
        weight = self.state[f"{name}.conv.weight_orig"].flatten(1)
        styles = self.linear(f"{name}.conv.style_modulation", latent) / math.sqrt(weight.shape[1])
        pixels = (weight * styles[:, None]) @ x.flatten(2)
        return pixels.unflatten(2, x.shape[2:]) + self.state[f"{name}.bias"]


class Discriminator(Network):
    def __call__(self, image):
        x = self.conv("convs.0", 0, image, math.sqrt(2))
        for block in range(1, int(math.log2(image.shape[2])) - 1):
            skip = self.conv(f"convs.{block}.skip", 1, Blur.apply(x, 1, 1), math.sqrt(0.5), stride=2)
            x = self.conv(f"convs.{block}.conv1", 0, x, math.sqrt(2), padding=1)
            x = self.conv(f"convs.{block}.conv2", 1, Blur.apply(x, 2, 1), 1, stride=2) + skip

        deviation = (x.unflatten(0, (DEVIATION_GROUP, -1)).var(0, unbiased=False) + 1e-8).sqrt()
        x = torch.cat([x, deviation.mean([1, 2, 3], keepdim=True).repeat(DEVIATION_GROUP, 1, 4, 4)], 1)
        x = self.conv("final_conv", 0, x, math.sqrt(2), padding=1)
        x = activate(self.linear("final_linear.0", x.flatten(1), gain=math.sqrt(2)))
        return self.linear("final_linear.1", x)

    def conv(self, name, place, x, gain, **options):
        weight, bias = self.state[f"{name}.{place}.conv.weight_orig"], self.state.get(f"{name}.{place + 1}.bias")
        weight = weight * (gain / math.sqrt(weight[0].numel()))
        if bias is None:
            return F.conv2d(x, weight, **options)
        return activate(F.conv2d(x, weight, bias * gain, **options))
