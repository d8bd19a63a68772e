"""Writes the checkpoint that torch_load.py and Limpid then read."""
import torch
from side import job

torch.manual_seed(0)
weights = {f"body.{index}.weight": torch.randn(job["length"]) for index in range(job["tensors"])}
torch.save({"params": weights}, job["path"], _use_new_zipfile_serialization=job["format"] == "zip")
print(job["path"])
