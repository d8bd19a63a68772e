"""Decodes images without libvips, and can enlarge them with PyTorch.

usage: image_oracle.py OUT_DIR [--model COMPACT_X4.pth] FILE...

Writes each result to OUT_DIR/<name>.raw as interleaved samples, and prints their layouts as JSON.
PNG goes through PyPNG, which keeps 16 bits, and the rest through Pillow.
"""

import argparse
import json
from pathlib import Path

import numpy as np
import png
from PIL import Image, ImageOps


def decode_png(path):
    reader = png.Reader(filename=path)
    reader.preamble()
    # sBIT is only a remark on where the samples came from, but PyPNG would shift them by it.
    reader.sbit = None
    width, height, rows, info = reader.asDirect()
    samples = np.array([list(row) for row in rows]).reshape(height, width, -1)
    if info["bitdepth"] == 16:
        return samples.astype(np.uint16)
    return (samples * 255 // (2 ** info["bitdepth"] - 1)).astype(np.uint8)


def decode_other(path):
    image = ImageOps.exif_transpose(Image.open(path))
    return np.atleast_3d(image.convert("RGB") if image.mode in ("CMYK", "P") else image)


def enlarge(samples, weights):
    """SRVGGNetCompact on the colour channels, as Real-ESRGAN runs it."""
    import torch
    from torch.nn import functional

    white = np.iinfo(samples.dtype).max
    is_grey = samples.shape[2] < 3
    colours = samples[..., [0, 0, 0] if is_grey else [0, 1, 2]]
    source = x = torch.from_numpy(colours / np.float32(white)).permute(2, 0, 1)[None]

    for layer in sorted({int(key.split(".")[1]) for key in weights}):
        weight, bias = weights[f"body.{layer}.weight"], weights.get(f"body.{layer}.bias")
        x = functional.prelu(x, weight) if bias is None else functional.conv2d(x, weight, bias, 1, 1)
    x = functional.pixel_shuffle(x, 4) + functional.interpolate(source, scale_factor=4)

    result = x[0].clamp(0, 1).permute(1, 2, 0).numpy()
    if is_grey:
        result = result @ np.array([[0.299], [0.587], [0.114]])
    return (result * white).round().astype(samples.dtype)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("out", type=Path)
    parser.add_argument("--model")
    parser.add_argument("files", nargs="+", type=Path)
    args = parser.parse_intermixed_args()

    if args.model:
        import torch

        # On images this small, threads spend their time waiting for each other.
        torch.set_num_threads(1)
        weights = torch.load(args.model, map_location="cpu", weights_only=True)["params"]

    layouts = {}
    for path in args.files:
        samples = decode_png(path) if path.suffix == ".png" else decode_other(path)
        if args.model:
            samples = enlarge(samples, weights)
        samples.tofile(args.out / f"{path.name}.raw")
        height, width, channels = samples.shape
        layouts[path.name] = dict(width=width, height=height, channels=channels, depth=8 * samples.itemsize)
    print(json.dumps(layouts))


main()
