"""Writes test-data/serialization with real Python: python serialization_fixtures.py FOLDER"""

import argparse
import json
import math
import pickle
import sys
from collections import OrderedDict, defaultdict
from pathlib import Path

import numpy as np
import yaml

GRID = np.arange(6).reshape(2, 3)

PLAIN = {
    "name": "café 😀\n\\",
    "integers": [0, -1, 255, 65535, -(2**31), 2**40],
    "floats": [0.5, 1e-7, 1e21, math.inf, -math.inf, math.nan],
    "flags": [True, False, None],
    "look-alikes": ["008", "010", "yes", "1_000", "1:30", "2024-01-02", "NaN", "~"],
    "nested": {"lists": [[1], []], "empty": {}},
}

ARRAYS = {
    "float32": GRID.astype("f4"),
    "float16": GRID.astype("f2"),
    "int64": GRID.astype("i8"),
    "fortran": np.asfortranarray(GRID.astype("f8")),
    "big_endian": GRID.astype(">i2"),
    "mask": GRID > 2,
    "permuted": np.arange(8, dtype="u1").reshape(2, 2, 2).transpose(1, 2, 0),
    "rank_0": np.array(7, "i4"),
    "empty": np.zeros((0, 3), "f4"),
    "text": np.array([["a", "é😀"]]),
    "objects": np.array([{"a": 1}, None]),
}


def python_values():
    shared = [1]
    loop = []
    loop.append(loop)
    return {
        "plain": PLAIN,
        "arrays": ARRAYS,
        "scalars": [np.float32(0.5), np.float16(1.5), np.int64(-3), np.bool_(True), np.str_("a")],
        "huge": [2**70, -(2**70)],
        "tuples": [(), (1,), (1, 2), (1, 2, 3), (1, 2, 3, 4)],
        "sets": [{1}, frozenset([2])],
        "bytes": [b"", b"\x00\xff", bytearray(b"a")],
        "dicts": [OrderedDict(a=1), defaultdict(list, b=[2]), {1: "one", (2, 3): "pair"}],
        "shared": [shared, shared],
        "loop": loop,
        "foreign": argparse.Namespace(lr=0.5),
    }


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    for protocol in range(6):
        (folder / f"protocol-{protocol}.pkl").write_bytes(pickle.dumps(python_values(), protocol))

    (folder / "plain.json").write_text(json.dumps(PLAIN, indent=2), encoding="utf-8")
    (folder / "plain.yaml").write_text(yaml.dump(PLAIN), encoding="utf-8")
    np.save(folder / "fortran.npy", ARRAYS["fortran"])
    np.save(folder / "complex.npy", np.ones(2, "c8"))
    np.savez(folder / "arrays.npz", **ARRAYS)
    np.savez_compressed(folder / "arrays-compressed.npz", **ARRAYS)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
