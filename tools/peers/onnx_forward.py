"""Times a forward pass in ONNX Runtime, with all of its graph optimisations."""
import onnxruntime
from safetensors.numpy import load_file
from side import best_time, job, report, sample

options = onnxruntime.SessionOptions()
options.intra_op_num_threads = job["threads"]
session = onnxruntime.InferenceSession(job["onnx"], options, providers=["CPUExecutionProvider"])
inputs = load_file(job["inputs"])


def forward():
    global output
    output = None
    [output] = session.run(None, {"image": inputs["image"]})


session.run(None, {"image": inputs["small"]})
seconds = best_time(forward, job["seconds"])
report(seconds, sample(output), onnxruntime.__version__)
