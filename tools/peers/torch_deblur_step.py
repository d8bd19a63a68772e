"""Times a step of generic deblurring in PyTorch eager. Its result is the first steps' losses."""
import torch
from deblur import BlurOperator, CodePrior, ImagePrior, Vgg
from networks import MEMORY_FORMATS
from safetensors.torch import load_file
from side import best_time, job, report
from torch.nn import functional as F

LAYER_WEIGHTS = [0.2, 0.4, 0.8, 1, 3]

torch.set_num_threads(job["threads"])
torch.set_flush_denormal(True)
memory_format = MEMORY_FORMATS[job["memoryFormat"]]
files = job["files"]
image_prior = ImagePrior(files["imageDip"], memory_format)
code_prior = CodePrior(files["kernelDip"], memory_format)
operator = BlurOperator(files["wizard"], memory_format)
vgg = Vgg(files["vgg"], memory_format)
inputs = {name: x.contiguous(memory_format=memory_format) for name, x in load_file(files["inputs"]).items()}
blurry = inputs["blurry"]

parameters = [each.requires_grad_() for each in image_prior.parameters() + code_prior.parameters()]
optimizer = torch.optim.Adam(parameters, 5e-4, fused=True)
# The original finds these at every step, and draws the noise anew. Limpid does neither.
target_features = vgg(blurry)
fresh = {name: torch.randn_like(inputs[name]) for name in ["imageNoise", "codeNoise"]}

taps = torch.exp(-0.5 * (torch.arange(-5, 6) / 1.5) ** 2)
taps = (taps / taps.sum()).view(1, 1, 1, 11).repeat(12, 1, 1, 1)
across = torch.tensor([[1.0, 0, -1], [2, 0, -2], [1, 0, -1]])
sobel = torch.stack([across, across.T]).unsqueeze(1)


def similarity(a, b):
    moments = torch.cat([a, b, a * a + b * b, a * b], 1)
    moments = F.conv2d(F.conv2d(moments, taps, padding=(0, 5), groups=12), taps.mT, padding=(5, 0), groups=12)
    mean_a, mean_b, mean_squares, mean_product = moments.chunk(4, 1)
    product, squares = mean_a * mean_b, mean_a.square() + mean_b.square()
    brightness = (2 * product + 1e-4) / (squares + 1e-4)
    return (brightness * (2 * (mean_product - product) + 9e-4) / (mean_squares - squares + 9e-4)).mean()


def sparsity(x):
    slopes = F.conv2d(x.sum(1, keepdim=True), sobel, padding=1)
    return (slopes.square().sum(1) + 1e-6).pow(0.33).mean()


def step():
    noise = {name: inputs[name].add(fresh[name], alpha=0.0) for name in fresh}
    sharp, code = image_prior(noise["imageNoise"]), code_prior(noise["codeNoise"])
    reblurred = operator(sharp, code)
    layers = zip(LAYER_WEIGHTS, vgg(reblurred), target_features)
    distance = sum(weight * F.l1_loss(features, target) for weight, features, target in layers)
    loss = 0.6 * distance + 1 - similarity(reblurred, blurry) + 5e-5 * code.norm() + 0.02 * sparsity(sharp)

    optimizer.zero_grad()
    loss.backward()
    optimizer.step()
    return loss.item()


losses = [step() for _ in range(job["checkedSteps"])]
report(best_time(step, job["seconds"]), losses, torch.__version__)
