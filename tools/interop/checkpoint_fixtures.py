"""Writes test-data/checkpoints with real PyTorch: python checkpoint_fixtures.py FOLDER

Values are small counts, so that the tests can state them.
"""

import argparse
import io
import os
import sys
import zipfile
from collections import OrderedDict
from pathlib import Path
from unittest import mock

import numpy as np
import safetensors.torch
import torch
from mmengine import ConfigDict
from mmengine.logging import HistoryBuffer
from torch import nn
from torch.jit._trace import trace

SIGNED = "int8 int16 int32 int64 float16 bfloat16 float32 float64".split()
UNSIGNED = "uint8 uint16 uint32 uint64".split()


class Trap:
    """Would leave a file behind if a loader ran it."""

    def __reduce__(self):
        return os.system, ("touch pickle-was-executed",)


def element_types(names):
    values = {name: [-2, 0, 3] if name in SIGNED else [2, 0, 3] for name in names}
    tensors = {name: torch.tensor(row, dtype=getattr(torch, name)) for name, row in values.items()}
    return tensors | {"bool": torch.tensor([True, False, True])}


def layouts():
    base = torch.arange(24.0).reshape(2, 3, 4)
    tagged = torch.ones(2)
    tagged.note = "an attribute"
    return OrderedDict(
        odd=torch.tensor([7], dtype=torch.uint8),
        base=base,
        same=base,
        row=base[1, 2],
        column=base[:, :, 1],
        transposed=base[0].t(),
        expanded=base[0, 0, 1:3].expand(2, 2),
        channels_last=torch.arange(8.0).reshape(1, 2, 2, 2).to(memory_format=torch.channels_last),
        scalar=torch.tensor(5.0, dtype=torch.float64),
        empty=torch.zeros(0, 3),
        parameter=nn.Parameter(torch.ones(2)),
        tagged=tagged,
    )


def training_run():
    return {
        "meta": {"cfg": ConfigDict(lr=1e-4), "best": np.float64(28.5), "seen": {1, 2}},
        "args": argparse.Namespace(device=torch.device("cpu"), trap=Trap()),
        "message_hub": {"loss": HistoryBuffer([0.5], [1])},
        "state_dict": OrderedDict({"generator.weight": torch.ones(2)}),
        "optimizer": {"state": {0: {"exp_avg": torch.zeros(2)}}, "groups": [{"params": [0]}]},
    }


def model():
    network = nn.Sequential(nn.Conv2d(1, 1, 1), nn.BatchNorm2d(1))
    nn.init.constant_(network[0].weight, 2)
    nn.init.constant_(network[0].bias, 3)
    network.register_buffer("cache", torch.ones(1), persistent=False)
    return network


def repack(source, target):
    """As a zip tool would: deflated, and with the zip64 records of a file over 4 GiB."""
    with mock.patch.object(zipfile, "ZIP64_LIMIT", 0), zipfile.ZipFile(source) as old:
        with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as new:
            for name in old.namelist():
                with new.open(name, "w", force_zip64=True) as entry:
                    entry.write(old.read(name))


def save_torchscript(path):
    """Leaves out the program's code, which quotes source files with their paths."""
    network = model().eval()
    del network.cache
    whole = io.BytesIO(trace(network, torch.zeros(1, 1, 1, 1)).save_to_buffer())
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(path, "w") as target:
        for entry in source.infolist():
            if "/code/" not in entry.filename:
                target.writestr(entry, source.read(entry))


def main(folder):
    legacy = {"_use_new_zipfile_serialization": False}
    folder.mkdir(parents=True, exist_ok=True)

    torch.save(element_types(SIGNED + UNSIGNED), folder / "types.pth")
    torch.save(element_types(SIGNED + ["uint8"]), folder / "types-legacy.pth", **legacy)
    safetensors.torch.save_file(
        element_types(SIGNED + UNSIGNED), folder / "types.safetensors", {"note": "café"}
    )

    torch.save(layouts(), folder / "layouts.pth")
    torch.save(layouts(), folder / "layouts-legacy.pth", **legacy)
    torch.save(layouts(), folder / "layouts-protocol-5.pth", pickle_protocol=5)
    repack(folder / "layouts.pth", folder / "layouts-zip64.pth")
    # The device's name is all that tells a file saved from a GPU.
    with mock.patch("torch.serialization.location_tag", return_value="cuda:0"):
        torch.save(layouts(), folder / "layouts-cuda.pth")

    torch.save(training_run(), folder / "training-run.pth")
    torch.save(model(), folder / "module.pth")
    # This format would embed each class's source code and its path.
    source = (["source"], 1, "model.py")
    with mock.patch("torch.serialization.get_source_lines_and_file", return_value=source):
        torch.save(model(), folder / "module-legacy.pth", **legacy)
    save_torchscript(folder / "torchscript.pt")
    torch.save(torch.ones(2), folder / "lone.pth")
    torch.save({"z": torch.ones(2, dtype=torch.complex64)}, folder / "complex.pth")
    torch.save({"vast": torch.ones(1).expand(2**20, 2**20)}, folder / "vast.pth")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
