"""Prints, as a JSON list, what Python's own readers make of each file named."""

import json
import pickle
import sys
import warnings
import zipfile
from pathlib import Path

import numpy as np
import yaml


def read_pth(path):
    import torch

    is_zip = zipfile.is_zipfile(path)
    assert not is_zip or zipfile.ZipFile(path).testzip() is None
    # PyTorch has no safe mode for the legacy format, so name only files that you trust.
    return torch.load(path, map_location="cpu", weights_only=is_zip)


def read_safetensors(path):
    import safetensors.torch

    return safetensors.torch.load_file(path)


READERS = {
    ".json": lambda path: json.loads(path.read_bytes()),
    ".yaml": lambda path: yaml.safe_load(path.read_bytes()),
    ".pkl": lambda path: pickle.loads(path.read_bytes()),
    ".npy": np.load,
    ".npz": lambda path: dict(np.load(path)),
    ".pt": read_pth,
    ".pth": read_pth,
    ".safetensors": read_safetensors,
}


def describe(value):
    """Arrays become their type, shape and values, and other leaves their repr."""
    if hasattr(value, "dtype"):
        dtype = str(value.dtype).removeprefix("torch.")
        return {"dtype": dtype, "shape": list(value.shape), "values": value.reshape(-1).tolist()}
    if isinstance(value, dict):
        return {str(key): describe(item) for key, item in value.items()}
    if isinstance(value, list):
        return [describe(item) for item in value]
    return repr(value)


if __name__ == "__main__":
    warnings.filterwarnings("error", module="__main__")
    paths = [Path(name) for name in sys.argv[1:]]
    print(json.dumps([describe(READERS[path.suffix](path)) for path in paths]))
