"""Times a forward pass in PyTorch eager, in the memory format that is faster on a small input."""
import torch
from networks import MEMORY_FORMATS, load_network
from safetensors.torch import load_file
from side import best_time, job, report, sample

torch.set_num_threads(job["threads"])
inputs = load_file(job["inputs"])


def trial(name):
    network = load_network(job, MEMORY_FORMATS[name]).eval()
    small = inputs["small"].contiguous(memory_format=MEMORY_FORMATS[name])
    network(small)
    return best_time(lambda: network(small), job["seconds"] / 10), name, network


def forward():
    global output
    output = None
    output = network(image)


with torch.inference_mode():
    _, chosen, network = min(map(trial, MEMORY_FORMATS))
    image = inputs["image"].contiguous(memory_format=MEMORY_FORMATS[chosen])
    seconds = best_time(forward, job["seconds"])
report(seconds, sample(output.numpy()), f"{torch.__version__}, {chosen}")
