"""Times an ESRGAN iteration in PyTorch eager. Its result is the first steps' losses.

Like Limpid, it runs the discriminator four times an iteration, where BasicSR runs it five times.
"""
import itertools

import torch
from networks import MEMORY_FORMATS, conv, leaky, load_network
from safetensors.torch import load_file
from side import best_time, job, report
from torch import nn
from torch.nn import functional as F

IMAGENET_MEAN = torch.tensor([0.485, 0.456, 0.406]).view(3, 1, 1)
IMAGENET_STD = torch.tensor([0.229, 0.224, 0.225]).view(3, 1, 1)


class Discriminator(nn.Module):
    def __init__(self, features):
        super().__init__()
        self.conv0_0 = conv(3, features)
        self.blocks = []
        widths = [features * growth for growth in [1, 2, 4, 8, 8]]
        for stage, width in enumerate(widths):
            if stage > 0:
                self.add_block(f"{stage}_0", nn.Conv2d(widths[stage - 1], width, 3, 1, 1, bias=False))
            self.add_block(f"{stage}_1", nn.Conv2d(width, width, 4, 2, 1, bias=False))
        self.linear1, self.linear2 = nn.Linear(widths[-1] * 16, 100), nn.Linear(100, 1)

    def add_block(self, name, layer):
        norm = nn.BatchNorm2d(layer.out_channels)
        self.add_module(f"conv{name}", layer)
        self.add_module(f"bn{name}", norm)
        self.blocks.append((layer, norm))

    def forward(self, x):
        x = leaky(self.conv0_0(x))
        for layer, norm in self.blocks:
            x = leaky(norm(layer(x)))
        return self.linear2(leaky(self.linear1(x.flatten(1))))


class Vgg19(nn.Module):
    """Up to conv5_4, before its activation."""

    def __init__(self):
        super().__init__()
        layers, inputs = [], 3
        for width, depth in [(64, 2), (128, 2), (256, 4), (512, 4), (512, 4)]:
            for _ in range(depth):
                layers += [conv(inputs, width), nn.ReLU(inplace=True)]
                inputs = width
            layers.append(nn.MaxPool2d(2))
        self.features = nn.Sequential(*layers[:-2]).requires_grad_(False)

    def forward(self, x):
        return self.features((x - IMAGENET_MEAN) / IMAGENET_STD)


def loaded(network, path):
    network.load_state_dict(load_file(path), strict=True)
    return network.to(memory_format=memory_format)


torch.set_num_threads(job["threads"])
memory_format = MEMORY_FORMATS[job["memoryFormat"]]
generator = load_network(job, memory_format)
discriminator = loaded(Discriminator(job["discriminator"]["num_feat"]), job["discriminatorWeights"])
vgg = loaded(Vgg19(), job["vggWeights"])
optimizers = {
    network: torch.optim.Adam(network.parameters(), lr=job["lr"], fused=True)
    for network in [generator, discriminator]
}

inputs = load_file(job["inputs"])
batches = itertools.cycle(
    [tensor.contiguous(memory_format=memory_format) for tensor in pair]
    for pair in zip(inputs["images"], inputs["targets"])
)


def half_entropy(scores, label):
    return F.binary_cross_entropy_with_logits(scores, torch.full_like(scores, label)) / 2


def update(network, losses):
    optimizers[network].zero_grad()
    sum(losses).backward()
    optimizers[network].step()
    return [loss.item() for loss in losses]


def step():
    images, targets = next(batches)
    discriminator.requires_grad_(False)
    outputs = generator(images)
    pixel = 0.01 * F.l1_loss(outputs, targets)
    perceptual = F.l1_loss(vgg(outputs), vgg(targets))
    real, fake = discriminator(targets), discriminator(outputs)
    gan = 0.005 * (half_entropy(real - fake.mean(), 0) + half_entropy(fake - real.mean(), 1))
    logged = update(generator, [pixel, perceptual, gan])

    discriminator.requires_grad_(True)
    real, fake = discriminator(targets), discriminator(outputs.detach())
    on_real = half_entropy(real - fake.detach().mean(), 1)
    on_fake = half_entropy(fake - real.detach().mean(), 0)
    return logged + update(discriminator, [on_real, on_fake])


losses = [loss for _ in range(job["checkedSteps"]) for loss in step()]
report(best_time(step, job["seconds"]), losses, torch.__version__)
