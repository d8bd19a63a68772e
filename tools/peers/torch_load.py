"""Times one torch.load, in the mode that runs the pickle, which is the faster one."""
import torch
from side import best_time, job, report

loaded = {}
seconds = best_time(lambda: loaded.update(torch.load(job["path"], weights_only=False)), 0)
report(seconds, [tensor[-1].item() for tensor in loaded["params"].values()], torch.__version__)
