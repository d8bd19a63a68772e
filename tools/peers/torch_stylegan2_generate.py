"""Times one StyleGAN2 image in PyTorch eager, in the fastest of two memory formats and two modulations."""
import itertools

import torch
from networks import MEMORY_FORMATS
from safetensors.torch import load_file
from side import best_time, job, report, sample
from stylegan2 import Generator

torch.set_num_threads(job["threads"])
noise = load_file(job["inputs"])["noise"]


def trial(name, fused):
    generator = Generator(job["weights"], MEMORY_FORMATS[name], fused)
    result = sample(generator.synthesize(generator.map(noise), stored_noise=True).contiguous().numpy())
    seconds = best_time(lambda: generator.synthesize(generator.map(noise), stored_noise=False), job["seconds"] / 2)
    return seconds, result, f"{torch.__version__}, {name}, styles on the {'weights' if fused else 'activations'}"


with torch.inference_mode():
    report(*min(itertools.starmap(trial, itertools.product(MEMORY_FORMATS, [True, False]))))
