"""Times a training step in PyTorch eager: L1 loss and fused Adam. Its result is the first losses."""
import itertools

import torch
from networks import MEMORY_FORMATS, load_network
from safetensors.torch import load_file
from side import best_time, job, report

torch.set_num_threads(job["threads"])
memory_format = MEMORY_FORMATS[job["memoryFormat"]]
network = load_network(job, memory_format)
optimizer = torch.optim.Adam(network.parameters(), lr=job["lr"], fused=True)

inputs = load_file(job["inputs"])
batches = itertools.cycle(
    [tensor.contiguous(memory_format=memory_format) for tensor in pair]
    for pair in zip(inputs["images"], inputs["targets"])
)


def step():
    images, targets = next(batches)
    optimizer.zero_grad()
    loss = torch.nn.functional.l1_loss(network(images), targets)
    loss.backward()
    optimizer.step()
    return loss.item()


losses = [step() for _ in range(job["checkedSteps"])]
report(best_time(step, job["seconds"]), losses, torch.__version__)
