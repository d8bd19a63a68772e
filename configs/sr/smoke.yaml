# Shows in a few seconds that training works. Run it from the root of the repository:
#   limpid train configs/sr/smoke.yaml
# It scores the three photos that it trains on, so its numbers say nothing about other photos.
_base_: [../_base_/runtime.yaml, ../_base_/sr-x4-metrics.yaml]

work_dir: work_dirs/sr-smoke

model:
  type: basicsr.SRModel
  network_g: { type: basicsr.MSRResNet, num_feat: 16, num_block: 2, upscale: 4 }
  pixel_opt: { type: L1Loss }
  ema_decay: 0.9

train_dataloader:
  batch_size: 8
  num_workers: 1
  sampler: { type: InfiniteSampler }
  dataset:
    type: DownscaledPhotoDataset
    folders: test-data/photos
    scale: 4
    gt_size: 64
    use_hflip: true
    use_rot: true
    jpeg: { prob: 0.2, quality: [70, 95] }
    noise: { prob: 0.2, sigma: [0, 3] }

val_dataloader: &photos
  dataset: { type: DownscaledPhotoDataset, folders: test-data/photos, scale: 4 }

test_dataloader: *photos

train_cfg: { type: IterBasedTrainLoop, max_iters: 200, val_interval: 100 }

optim_wrapper:
  optimizer: { type: Adam, lr: 2.0e-3, betas: [0.9, 0.99] }

param_scheduler:
  - { type: CosineAnnealingLR, by_epoch: false, eta_min: 1.0e-5 }

default_hooks:
  logger: { interval: 20 }
  checkpoint: { interval: 50 }
