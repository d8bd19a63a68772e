"""Times the two detail scores of each patch in OpenCV: by the calls that HGGT makes, or by its fastest ones."""
import cv2
import numpy as np
from PIL import Image

from side import best_time, job, report


def patches_of(image):
    size = job["size"]
    return [image[at["top"] : at["top"] + size, at["left"] : at["left"] + size] for at in job["corners"]]


def deviation(values):
    return float(cv2.meanStdDev(values)[1][0, 0])


def tuned():
    """One conversion to grey for all patches, and bytes throughout."""
    for grey in patches_of(cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)):
        yield deviation(grey)
        yield deviation(cv2.Laplacian(grey, cv2.CV_8U, borderType=cv2.BORDER_DEFAULT | cv2.BORDER_ISOLATED)) ** 2


def published():
    for patch in patches_of(pixels):
        grey = np.array(Image.fromarray(patch).convert("L"))
        yield deviation(grey.astype(np.float32))
        yield float(cv2.Laplacian(grey, cv2.CV_8U).var())


def work():
    result[:] = tuned() if job["isTuned"] else published()


cv2.setNumThreads(job["threads"])
pixels = np.fromfile(job["image"], np.uint8).reshape(job["shape"])
result = []
seconds = best_time(work, job["seconds"])
report(seconds, result, cv2.__version__)
