"""Times FID from feature rows, with NumPy's covariance and SciPy's matrix root."""
import json
import os
import sys

os.environ["OPENBLAS_NUM_THREADS"] = str(json.loads(sys.argv[1])["threads"])

import numpy as np
import scipy.linalg

from side import best_time, job, report


def statistics(path):
    windows = np.lib.stride_tricks.sliding_window_view(np.fromfile(path, np.float32), job["width"])
    rows = windows[:: job["step"]][: job["count"]].copy()
    return rows.mean(0, dtype=np.float64), np.cov(rows, rowvar=False)


def work():
    (mean_a, cov_a), (mean_b, cov_b) = map(statistics, job["files"])
    root = scipy.linalg.sqrtm(cov_a @ cov_b).real
    result[:] = [float(np.square(mean_a - mean_b).sum() + np.trace(cov_a + cov_b - 2 * root))]


result = []
seconds = best_time(work, job["seconds"])
report(seconds, result, f"NumPy {np.__version__}, SciPy {scipy.__version__}")
