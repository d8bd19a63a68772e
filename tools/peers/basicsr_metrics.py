"""Times BasicSR's own calculate_psnr or calculate_ssim, from the installed package."""
import sys
from importlib import import_module, metadata
from types import ModuleType

import cv2
import numpy as np

# Its __init__ files import every model and dataset, so empty packages stand in their place.
for name in ("basicsr", "basicsr.utils", "basicsr.metrics"):
    sys.modules[name] = ModuleType(name)
    sys.modules[name].__path__ = [str(metadata.distribution("basicsr").locate_file(name.replace(".", "/")))]
sys.modules["basicsr.utils"].bgr2ycbcr = import_module("basicsr.utils.color_util").bgr2ycbcr
functions = import_module("basicsr.metrics.psnr_ssim")

from side import best_time, job, report


def read_bgr(path):
    return np.fromfile(path, np.uint8).reshape(job["shape"])[..., ::-1].copy()


def work():
    result[:] = [float(score(pred, gt, job["border"], test_y_channel=job["luma"]))]


cv2.setNumThreads(job["threads"])
pred, gt = read_bgr(job["pred"]), read_bgr(job["gt"])
score = getattr(functions, f"calculate_{job['metric']}")
result = []
seconds = best_time(work, job["seconds"])
report(seconds, result, f"{metadata.version('basicsr')}, OpenCV {cv2.__version__}")
