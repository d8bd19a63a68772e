"""Times HINet in PyTorch eager, from a picture's bytes to its result's."""
from itertools import product

import torch
from hinet import BASE, WIDTH, HINet, colours, resize, run_cells
from safetensors.torch import load_file
from side import best_time, job, report, sample

SPLITS = 4
# Full-resolution mode takes one coarse cell at a time, which stays in the cache.
COARSE_CELLS = 16

torch.set_num_threads(job["threads"])
network = HINet(load_file(job["weights"]))
given = load_file(job["inputs"])
size = len(given["image"])


def planes(x):
    return x.permute(2, 0, 1)[None]


def scrambled(content, pixels, top, left):
    handed = []
    for level in (2, 1, 0):
        place, side = (size >> level, top >> level, left >> level), len(pixels) >> level
        small = resize(planes(pixels), side)[0].permute(1, 2, 0)
        inputs = [*network.embed(*place, side, by_count=True), small, *handed]
        features = run_cells(inputs, content[level], *place)
        if level:
            handed = [resize(planes(features), 2 * side).reshape(2 * side, 2 * side, WIDTH)]
    return features


def pixelwise(content, pixels, top, left):
    inputs, handed = [*network.embed(size, top, left, len(pixels), by_count=False), pixels], []
    for layers in reversed(content):
        handed = [run_cells(inputs + handed, layers, size, top, left)]
    return handed[0]


def predict():
    # As in the authors' script, the encoder's copy is rounded to bytes.
    image, mask = (resize(planes(given[name]).float(), BASE) for name in ("image", "mask"))
    image, mask = image.add_(0.5).floor_(), mask.add_(0.5).floor_()
    return network.predict(image / 127.5 - 1, mask / 255)


def harmonize():
    global result
    content, appearance = predict()
    decode, count = (scrambled, SPLITS) if job["mode"] == "tiles" else (pixelwise, COARSE_CELLS)
    side, result = size // count, given["image"].clone()

    for top, left in product(range(0, size, side), repeat=2):
        box = slice(top, top + side), slice(left, left + side)
        pixels = torch.cat([given["image"][box] / 127.5 - 1, given["mask"][box] / 255], 2)
        decoded = colours(decode(content, pixels, top, left), appearance)
        levels = decoded.mul_(127.5).add_(128).byte()
        result[box] = torch.where(given["mask"][box] > 100, levels, result[box])


with torch.inference_mode():
    predict()
    seconds = best_time(harmonize, job["seconds"])
report(seconds, sample(result.numpy()), f"{torch.__version__}, channels last")
