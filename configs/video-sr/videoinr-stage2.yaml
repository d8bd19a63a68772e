# VideoINR's second stage, in which each batch draws a scale from 2 to 4.
_base_: videoinr-stage1.yaml

work_dir: work_dirs/videoinr-stage2
load_from: work_dirs/videoinr-stage1/latest.safetensors

# A sum would weigh a batch by the size of its targets, so the authors advise the mean here.
model:
  pixel_opt: { reduction: mean }

train_dataloader:
  dataset: { scale: [2, 4], num_targets: 3 }

train_cfg: { max_iters: 150000 }

param_scheduler:
  - type: basicsr.CosineAnnealingRestartLR
    periods: [150000]
    restart_weights: [1]
    eta_min: 1.0e-7
