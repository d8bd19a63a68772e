"""Times reading every image of an LMDB into RGB pixels, on as many threads as Limpid has."""
from concurrent.futures import ThreadPoolExecutor

import cv2
import lmdb
import numpy as np
from side import best_time, job, report, sample

cv2.setNumThreads(1)
env = lmdb.open(job["database"], readonly=True, lock=False, readahead=False)
threads = job["threads"]


def read(key):
    with env.begin() as txn:
        value = np.frombuffer(txn.get(key.encode()), np.uint8)
    if job["layout"] == "edvr":
        bgr = value.reshape(job["side"], job["side"], 3)
    else:
        bgr = cv2.imdecode(value, cv2.IMREAD_COLOR)
    return cv2.cvtColor(bgr, cv2.COLOR_BGR2RGB)


def read_share(first):
    for key in job["keys"][first::threads]:
        read(key)


last = read(job["keys"][-1])
with ThreadPoolExecutor(threads) as pool:
    seconds = best_time(lambda: list(pool.map(read_share, range(threads))), job["seconds"])
report(seconds, sample(last), f"py-lmdb {lmdb.__version__}, OpenCV {cv2.__version__}")
