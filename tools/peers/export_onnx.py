"""Writes a job's network as ONNX, in its own process so that ONNX Runtime's never holds PyTorch."""
import torch
from networks import load_network
from side import job

torch.onnx.export(
    load_network(job).eval(),
    (torch.zeros(1, 3, 16, 16),),
    job["onnx"],
    input_names=["image"],
    dynamic_axes={"image": {2: "height", 3: "width"}},
    dynamo=False,
)
