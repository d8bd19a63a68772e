"""Times faiss at building an index of unit-length features and searching it.

An approximate index gets the narrowest search that reaches the recall. Finding it is not timed.
"""
import json
import os
import sys
import time

os.environ["OPENBLAS_NUM_THREADS"] = str(json.loads(sys.argv[1])["threads"])

import faiss
import numpy as np

from side import best_time, job, report, sample

JUDGED_STEP = 100
TIE = 1e-5
# faiss's default of 256 spends longer on clustering than the search then saves.
TRAINING_POINTS_PER_LIST = 64

faiss.omp_set_num_threads(job["threads"])
source, target = (np.load(path)["crops"].astype(np.float32) for path in job["files"])
k = job["k"]
found = {}


def build():
    faiss.normalize_L2(source)
    faiss.normalize_L2(target)
    index = faiss.index_factory(target.shape[1], job["index"])
    if not index.is_trained:
        index.cp.max_points_per_centroid = TRAINING_POINTS_PER_LIST
        index.train(target)
    index.add(target)
    return index


def tune(index):
    if job["index"] == "Flat":
        return "exact"
    queries = source[::JUDGED_STEP].copy()
    farthest = faiss.knn(queries, target, k)[0][:, -1:]
    name, value = ("efSearch", k) if job["index"].startswith("HNSW") else ("nprobe", 1)
    while value <= len(target):
        faiss.ParameterSpace().set_index_parameter(index, name, value)
        recall = np.mean(index.search(queries, k)[0] <= farthest + TIE)
        if recall >= job["leastRecall"]:
            return f"{name} {value}, recall {recall:.3f}"
        value += 1 + value // 10
    raise RuntimeError(f"{job['index']} cannot reach the recall")


start = time.perf_counter()
index = build()
building = time.perf_counter() - start
note = tune(index)
searching = best_time(lambda: found.update(distances=index.search(source, k)[0]), job["seconds"])
note = f"faiss {faiss.__version__}, {note}, {building:.1f} s of it building"
report(building + searching, sample(found["distances"]), note)
