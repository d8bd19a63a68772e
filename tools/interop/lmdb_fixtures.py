"""Writes the databases in test-data/lmdb that stand for Python's, into the folder given."""
import sys
from pathlib import Path

import cv2
import lmdb
import numpy as np

folder = Path(sys.argv[1])

# Long keys give a tree of three levels. Later transactions leave stale pages and a stale meta page.
with lmdb.open(str(folder / "python-tree.lmdb"), lock=False) as env:
    key = lambda n: b"%03d" % n + b"k" * 400
    with env.begin(write=True) as txn:
        for n in range(120):
            txn.put(key(n), bytes([n]) * (9000 if n % 50 == 1 else n))
    with env.begin(write=True) as txn:
        for n in range(0, 120, 40):
            txn.delete(key(n))
    assert env.stat()["depth"] == 3

with lmdb.open(str(folder / "python-basicsr.lmdb"), lock=False) as env, env.begin(write=True) as txn:
    y, x, c = np.indices((6, 8, 3))
    lines = []
    for n, name in enumerate(["000/00000000", "001/00000000", "v1.2 crop"]):
        rgb = ((5 * y + 3 * x + 80 * c + 11 * n) % 256).astype(np.uint8)
        _, png = cv2.imencode(".png", rgb[..., ::-1], [cv2.IMWRITE_PNG_COMPRESSION, 1])
        txn.put(name.encode(), png.tobytes())
        lines.append(f"{name}.png (6,8,3) 1\n")
(folder / "python-basicsr.lmdb" / "meta_info.txt").write_text("".join(lines))
