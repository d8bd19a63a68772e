"""Times a StyleGAN2 iteration with R1 and path length in PyTorch eager. Its result is the first one's losses."""
import torch
from networks import MEMORY_FORMATS
from safetensors.torch import load_file
from side import best_time, job, report
from stylegan2 import Discriminator, Generator
from torch.nn import functional as F

R1_WEIGHT = 80
PATH_WEIGHT = 8
PATH_DECAY = 0.01
MIXING_ROW = 3

torch.set_num_threads(job["threads"])
memory_format = MEMORY_FORMATS[job["memoryFormat"]]
generator = Generator(job["weights"], memory_format)
discriminator = Discriminator(job["discriminatorWeights"], memory_format)
optimizers = {
    network: torch.optim.Adam(
        [each.requires_grad_() for each in network.parameters()], job["lr"], (0.0, 0.99), fused=True
    )
    for network in [generator, discriminator]
}
inputs = load_file(job["inputs"])
real = inputs["real"].contiguous(memory_format=memory_format)
batch = len(real)


def latents_of(pair, count):
    first, second = (generator.map(noise[:count]) for noise in inputs["noise"][2 * pair : 2 * pair + 2])
    return torch.cat([first[:, :MIXING_ROW], second[:, MIXING_ROW:]], 1)


def scores_of(images):
    return discriminator(images.contiguous(memory_format=memory_format))


def slope(output, source):
    return torch.autograd.grad(output.sum(), source, create_graph=True)[0]


def update(network, losses):
    optimizers[network].zero_grad()
    sum(losses).backward(inputs=network.parameters())
    optimizers[network].step()
    return [loss.item() for loss in losses]


def step(stored_noise):
    with torch.no_grad():
        fake = generator.synthesize(latents_of(0, batch), stored_noise)
    watched = real.detach().requires_grad_()
    r1 = slope(scores_of(watched), watched).square().sum([1, 2, 3]).mean()
    adversarial = [F.softplus(scores_of(fake)).mean(), F.softplus(-scores_of(real)).mean()]
    logged = update(discriminator, [*adversarial, R1_WEIGHT * r1])

    scores = scores_of(generator.synthesize(latents_of(1, batch), stored_noise))
    latents = latents_of(2, batch // 2)
    images = generator.synthesize(latents, stored_noise)
    lengths = slope(images * inputs["direction"] / images.shape[2], latents).square().sum(2).mean(1).sqrt()
    path = (lengths - PATH_DECAY * lengths.mean()).square().mean()
    return logged + update(generator, [F.softplus(-scores).mean(), PATH_WEIGHT * path])


losses = step(stored_noise=True)
report(best_time(lambda: step(stored_noise=False), job["seconds"]), losses, torch.__version__)
