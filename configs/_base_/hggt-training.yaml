# What HGGT's recipes share. The defaults of the model and the datasets are its x4 degradation,
# which docs/hggt-training.md lists. Each batch is that of one GPU.
_base_: runtime.yaml

model:
  type: hggt.HGGTModel
  pixel_opt: { type: L1Loss }
  ema_decay: 0.999

train_dataloader:
  batch_size: 12
  num_workers: 4
  sampler: { type: InfiniteSampler }
  dataset: { use_hflip: true }

train_cfg: { type: IterBasedTrainLoop, max_iters: 300000 }

optim_wrapper:
  generator:
    optimizer: { type: Adam, lr: 1.0e-4, betas: [0.9, 0.99] }

param_scheduler:
  - { type: basicsr.MultiStepLR, milestones: [200000], gamma: 0.5 }
