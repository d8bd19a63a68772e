# The second of the three stages that train the bundled x4 model.
_base_: limpid-x4-stage1.yaml

work_dir: work_dirs/limpid-x4-stage2
load_from: work_dirs/limpid-x4-stage1/latest.safetensors

train_dataloader:
  dataset:
    # T91 is stored without compression and is full of clean edges, so it is drawn three times as often.
    folders: [datasets/T91, datasets/T91, datasets/T91, datasets/BSDS200]
    shrink: [1, 0.9, 0.8, 0.7, 0.6]
    jpeg: { prob: 0.08, quality: [60, 90] }
    noise: { prob: 0.02 }

train_cfg: { max_iters: 10000, val_interval: 1000 }

optim_wrapper:
  optimizer: { lr: 7.0e-4 }

param_scheduler:
  - { type: LinearLR, by_epoch: false, start_factor: 0.01, end: 100 }
  - { type: CosineAnnealingLR, by_epoch: false, begin: 100, eta_min: 2.0e-6 }
