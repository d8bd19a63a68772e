"""Prints as JSON what py-lmdb, pickle and OpenCV find in a database.

With --edit it first rewrites half of the values and deletes and restores the rest, which makes LMDB
itself split and merge the pages that Limpid laid out.
"""
import hashlib
import json
import pickle
import sys
from pathlib import Path

import cv2
import lmdb
import numpy as np

folder = Path(sys.argv[1])

if "--edit" in sys.argv:
    with lmdb.open(str(folder), map_size=1 << 30) as env:
        with env.begin(write=True) as txn:
            entries = list(txn.cursor())
            for key, _ in entries[::2]:
                assert txn.delete(key)
            for key, value in entries[1::2]:
                txn.put(key, value)
        with env.begin(write=True) as txn:
            for key, value in entries[::2]:
                txn.put(key, value)


def images(txn):
    """Each key with its BGR pixels, read as BasicSR or EDVR reads them."""
    if (folder / "meta_info.txt").exists():
        for line in (folder / "meta_info.txt").read_text().splitlines():
            key = line.split(".")[0]
            yield key, cv2.imdecode(np.frombuffer(txn.get(key.encode()), np.uint8), cv2.IMREAD_COLOR)
    elif (folder / "meta_info.pkl").exists():
        meta = pickle.loads((folder / "meta_info.pkl").read_bytes())
        channels, height, width = map(int, meta["resolution"].split("_"))
        for key in meta["keys"]:
            yield key, np.frombuffer(txn.get(key.encode()), np.uint8).reshape(height, width, channels)


def digest(data):
    return hashlib.sha256(data).hexdigest()


with lmdb.open(str(folder), readonly=True, lock=False) as env, env.begin() as txn:
    values = {key.decode(): digest(txn.get(key)) for key in txn.cursor().iternext(values=False)}
    pixels = {key: digest(bgr[..., ::-1].tobytes()) for key, bgr in images(txn)}
    print(json.dumps({"values": values, "pixels": pixels, **env.stat()}))
